import fc from 'fast-check';
import { decodeValue, encodeValue } from 'knockon';
import { randomBot } from 'knockon/bots';
import {
  act,
  again,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseValue,
  flow,
  prompts,
  race,
  sleep,
  start,
} from 'knockon/flow';
import { share } from 'knockon/server';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { Add, Face, Owner, Score, rawClient, settle, table, toOwner } from '../table';

const Pick = choice('Pick');
const Pass = choice('Pass');
const Card = choice('Card', { entities: true });
const Gift = choice('Gift', { entities: { card: true } });

function rulesOf(body, ...others) {
  const main = flow('main', body);
  return {
    flows: [main, Pick, Pass, Card, Gift, ...others],
    shares: [share(Face, { to: toOwner })],
    setup: (ctx) => void start(ctx, main()),
  };
}

const pass = (by = 'ann') => choose(Pass, { by, options: [true] });
/** Each card is its owner and its face. */
const deal = (cards) => act((ctx) => cards.map(([owner, face]) => ctx.spawn(Owner(owner), Face(face))));
const aliasOf = (replica, face) => [...replica.query(Face)].find(([, one]) => one === face)[0];

describe('race', () => {
  /** The prompts as they were sent to a replica when it joined. */
  function sentPrompts({ wire }) {
    const [, body] = wire.received[0].split(/\n(.*)/s);
    return decodeValue(decodeValue(body).prompts);
  }

  test('the prompts that close together are marked with the id of the first', async () => {
    const inner = flow('inner', function* () {
      yield* pass();
    });
    const body = function* () {
      yield* all([
        pass(),
        race({ a: pass(), b: autoAnswer({ time: 9 }, race({ c: pass(), d: pass('bob') })), e: inner() }),
        race({ a: pass(), b: choose(Pick, { by: 'ann', options: [] }), c: sleep({ time: 9 }) }),
        race({ a: pass(), b: pass() }),
      ]);
    };
    const at = await table(rulesOf(body, inner));
    const [ann, bob] = [await at.join('ann'), await at.join('bob')];
    const none = undefined;
    expect(sentPrompts(ann).map(({ race }) => race)).toEqual([none, 2, 2, none, none, 6, 6]);
    expect(sentPrompts(bob)[0]).not.toHaveProperty('race');
    expect(prompts(ann).filter((prompt) => 'race' in prompt)).toEqual([]);
  });
});

describe('showRefused', () => {
  const onlyAces = (ctx, card) => ctx.get(card, Face) !== 'ace' && ctx.reject(`No ${ctx.get(card, Face)}`);
  const playing = (cards, showRefused = true) =>
    rulesOf(function* () {
      const options = yield* deal(cards);
      yield* race({
        card: choose(Card, { by: 'ann', options, effect: onlyAces, showRefused }),
        pass: pass(),
      });
    });
  const hand = [
    ['ann', 'two'],
    ['bob', 'king'],
    ['ann', 'ace'],
  ];

  test('a replica has the refused options that it can see, also after a restart', async () => {
    const at = await table(playing(hand));
    const ann = await at.join('ann');
    await at.restart();
    const [prompt] = prompts(ann);
    const [ace, two] = [aliasOf(ann, 'ace'), aliasOf(ann, 'two')];
    expect(prompt).toMatchObject({ options: [ace], refused: [{ option: two, reason: 'No two' }] });
    expect(await answer(ann, prompt, two)).toEqual({ ok: false, reason: 'No two' });
    for (const guess of [0, 3, 4, 5])
      expect(await answer(ann, prompt, guess)).toEqual({ ok: false, reason: 'knockon:wrong-pick' });
    expect(await answer(ann, prompt, ace)).toEqual({ ok: true });
    expect(ann.wire.received.join()).not.toContain('king');
  });

  test('without it, no reason is sent', async () => {
    const ann = await (await table(playing(hand, false))).join('ann');
    expect(await answer(ann, prompts(ann)[0], aliasOf(ann, 'two'))).toMatchObject({
      reason: 'knockon:wrong-pick',
    });
    expect(ann.wire.received.join()).not.toMatch(/refused|No two/);
  });

  test('the bytes do not depend on hidden refused cards, or on the order of the cards', async () => {
    const bytesFor = async (cards) => {
      const at = await table(playing(cards), { seed: 1 });
      const ann = await at.join('ann');
      for (const prompt of prompts(ann)) for (const guess of [4, 3, 2]) await answer(ann, prompt, guess);
      at.close();
      return ann.wire.received;
    };
    const cardsOf = (owner, faces) => fc.subarray(faces.map((face) => [owner, face]));
    const deals = fc
      .tuple(cardsOf('ann', ['ace', 'two', 'six']), cardsOf('bob', ['king', 'jack']))
      .chain(([own, hidden]) =>
        fc.tuple(
          fc.constant(own),
          fc.shuffledSubarray([...own, ...hidden], { minLength: own.length + hidden.length }),
        ),
      );
    const same = fc.asyncProperty(deals, async ([own, mixed]) => {
      expect(await bytesFor(mixed)).toEqual(await bytesFor(own));
    });
    await fc.assert(same, { seed: 1, numRuns: 15, examples: [[[[], [['bob', 'king']]]]] });
  });

  test('cards that look alike get their aliases by their reasons', async () => {
    const reasonsFor = async (order) => {
      const body = function* () {
        const options = yield* deal(order.map(() => ['ann', 'same']));
        const effect = (ctx, card) => ctx.reject(order[options.indexOf(card)]);
        yield* race({ card: choose(Card, { by: 'ann', options, effect, showRefused: true }), pass: pass() });
      };
      return prompts(await (await table(rulesOf(body))).join('ann'))[0].refused;
    };
    expect(await reasonsFor(['d', 'b', 'a', 'c'])).toEqual(await reasonsFor(['a', 'b', 'c', 'd']));
  });

  test('a bot is not asked while all its options are refused', async () => {
    const bot = { decide: vi.fn(randomBot().decide) };
    const body = function* () {
      const effect = (ctx) =>
        ctx.resource(Score) === 0 ? ctx.reject('Not yet') : ctx.send(Add, { amount: 10 });
      yield* race({
        pick: choose(Pick, { by: 'bob', options: [1], effect, showRefused: true }),
        late: sleep({ time: 99 }),
      });
    };
    const at = await table(rulesOf(body), { bots: { bot } });
    await at.host.unseat('m', 'bob');
    await at.host.seat('m', 'bob', { bot: 'bot' });
    const ann = await at.join('ann');
    await settle();
    expect(bot.decide).not.toHaveBeenCalled();
    await ann.send(Add, { amount: 1 });
    await vi.waitFor(() => expect(ann.resource(Score)).toBe(11));
    expect(at.errors).toEqual([]);
  });
});

test('a replica is not offered an option that looks ahead to a dead end', async () => {
  const body = function* () {
    const amount = yield* choose(Pick, {
      by: 'ann',
      options: [-1, 0, 1],
      lookAhead: true,
      showRefused: true,
    });
    yield* act((ctx) => ctx.send(Add, { amount }));
    yield* choose(Pass, { by: 'bob', options: amount === 0 ? [] : [true] });
  };
  const ann = await (await table(rulesOf(body))).join('ann');
  const [prompt] = prompts(ann);
  expect(prompt.refused.map(({ reason }) => reason)).toEqual(['negative', 'knockon:dead-end']);
  expect([await answer(ann, prompt, 1), ann.resource(Score)]).toEqual([{ ok: true }, 1]);
});

describe('chooseValue', () => {
  const giving = (schema) =>
    rulesOf(function* () {
      const [, ace] = yield* deal([
        ['bob', 'king'],
        ['ann', 'ace'],
      ]);
      const effect = (ctx, { card }) => ctx.insert(card, Owner('bob'));
      yield* chooseValue(Gift, { by: 'ann', schema, samples: [{ card: ace }], effect });
    });
  const gift = z.object({ card: z.number(), note: z.string().max(5).optional() });

  test('the entities in samples and in a value are aliases, which the sender must see', async () => {
    const at = await table(giving(gift));
    const [ann, bob] = [await at.join('ann'), await at.join('bob')];
    const [prompt] = prompts(ann);
    expect(prompt).toMatchObject({ kind: 'choose', anyValue: true, options: [{ card: 1 }] });
    for (const card of [0, 2, 3, '2', [2], true])
      expect(await answer(ann, prompt, { card })).toEqual({ ok: false, reason: 'knockon:unseen' });
    expect(await answer(ann, prompt, { card: 1, note: 'too long' })).toMatchObject({
      reason: 'knockon:invalid',
    });
    await at.restart();
    expect(await answer(ann, prompt, { card: 1, note: 'hi' })).toEqual({ ok: true });
    await settle();
    expect([...bob.query(Face)].map(([, face]) => face)).toEqual(['king', 'ace']);
    expect(at.errors).toEqual([]);
  });

  test('a schema that renames a field does not let a real id in', async () => {
    const at = await table(giving(z.object({ id: z.number() }).transform(({ id }) => ({ card: id }))));
    const ann = await at.join('ann');
    const outcomes = [];
    for (const id of [1, 2, 3, 99]) outcomes.push(await answer(ann, prompts(ann)[0], { id }));
    expect(outcomes).toEqual(Array(4).fill(outcomes[0]));
    expect(outcomes[0]).toMatchObject({ reason: 'knockon:invalid' });
  });

  test('the issues reach the client, and quote its aliases and not the real ids', async () => {
    const validate = (value) => ({ issues: [{ message: `Got ${JSON.stringify(value)}`, path: ['card'] }] });
    const ann = await (await table(giving({ '~standard': { validate } }))).join('ann');
    expect(await answer(ann, prompts(ann)[0], { card: 1 })).toEqual({
      ok: false,
      reason: 'knockon:invalid',
      issues: ['card: Got {"card":1}'],
    });
  });

  test("a rule's own issues stay on the server, even under the reason knockon:invalid", async () => {
    const rules = rulesOf(function* () {
      yield* chooseValue(Pick, {
        by: 'ann',
        schema: z.number(),
        samples: [],
        effect: (ctx) => ctx.reject('knockon:invalid', { issues: ['the secret is 7'] }),
      });
    });
    const ann = await (await table(rules)).join('ann');
    expect(await answer(ann, prompts(ann)[0], 4)).toEqual({ ok: false, reason: 'knockon:invalid' });
  });

  const counting = (schema, samples = []) =>
    rulesOf(function* () {
      yield* chooseValue(Pick, {
        by: 'ann',
        schema,
        samples,
        effect: (ctx, amount) => ctx.send(Add, { amount }),
      });
      return yield* again();
    });

  test('a value is transformed once, and needs no samples', async () => {
    const ann = await (await table(counting(z.number().transform((one) => one * 2)))).join('ann');
    expect([await answer(ann, prompts(ann)[0], 4), ann.resource(Score)]).toEqual([{ ok: true }, 8]);
  });

  test('an async schema is an error for the server, and the prompt stays open', async () => {
    const at = await table(counting(z.number().refine(async () => true)));
    const ann = await at.join('ann');
    expect(await answer(ann, prompts(ann)[0], 4)).toEqual({ ok: false, reason: 'knockon:error' });
    expect([prompts(ann).length, at.errors]).toMatchObject([1, [{ code: 'async' }]]);
  });

  test('what a client sends is limited, and cannot skip the schema', async () => {
    const at = await table(counting(z.number().max(5)));
    const raw = await rawClient(at.host.connection('m', 'ann'));
    const nested = Array.from({ length: 40 }).reduce((inner) => [inner], 1);
    const bodies = [
      encodeValue({ prompt: 1, picks: [9], isChecked: true }),
      encodeValue({ prompt: 1, picks: [nested] }),
      encodeValue({ prompt: 1, picks: [] }),
      '[{"prompt":1,"picks":2},1,[3],["RegExp","a"]]',
      `[{"prompt":1,"picks":2},1,[3],${Array.from({ length: 12 }, (_, at) => `[${Array(9).fill(at + 4)}]`)},1]`,
    ];
    bodies.forEach((body, at) => raw.say({ type: 'command', id: at + 1, name: 'knockon/Answer' }, body));
    const outcomes = () => raw.headers.flatMap(({ outcome }) => outcome ?? []);
    await vi.waitFor(() => expect(outcomes()).toHaveLength(bodies.length));
    const notPlain = { reason: 'knockon:invalid', issues: ['The payload is not plain data.'] };
    expect(outcomes()).toMatchObject([
      { reason: 'knockon:invalid', issues: [expect.stringContaining('<=5')] },
      { reason: 'knockon:too-large' },
      { reason: 'knockon:wrong-count' },
      notPlain,
      notPlain,
    ]);
    expect([(await at.join('ann')).resource(Score), at.errors]).toEqual([0, []]);
  });
});
