import { build } from 'esbuild';
import fc from 'fast-check';
import { Despawn, Enter, encodeValue, tag } from 'knockon';
import { connect } from 'knockon/client';
import {
  act,
  again,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  flow,
  flows,
  prompts,
  race,
  sleep,
  start,
} from 'knockon/flow';
import { createHost, game, memoryStore, share } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { Add, Face, Owner, Score, rawClient, settle, table, toOwner } from '../table';

const Pick = choice('Pick');
const Other = choice('Other');
const Card = choice('Card', { entities: true, aboutEntities: true });
const Move = choice('Move', { entities: { card: true } });
const CHOICES = [Pick, Other, Card, Move];
const Back = tag('Back');

const score = (amount) => act((ctx) => ctx.send(Add, { amount }));
const cards = (world) => world.query(Face).entities();
const deal = (...faces) => act((ctx) => faces.map((face) => ctx.spawn(Face(face))));

/** The rules of a game whose setup starts one flow. */
function rulesOf(body, rules = {}) {
  const main = flow('main', body);
  return { flows: [main, ...CHOICES], setup: (ctx) => void start(ctx, main()), ...rules };
}

function* askAnn() {
  yield* score(yield* choose(Pick, { by: 'ann', options: [1, 2, -1], about: 'how much' }));
  return yield* again();
}

test('a game of flows needs no systems and no commands', async () => {
  const rules = game({
    name: 'bare',
    shares: [share(Score)],
    ...rulesOf(function* () {
      const number = yield* chooseNumber(Pick, { by: 'ann', min: 1, max: 1e9 });
      yield* act((ctx) => ctx.setResource(Score, number));
    }),
  });
  const host = createHost(rules, { store: memoryStore() });
  onTestFinished(() => host.close());
  await host.create('m', { players: ['ann'] });
  const ann = await connect(host.connection('m', 'ann'), { definitions: rules.shared });
  onTestFinished(ann.close);
  expect(await answer(ann, prompts(ann)[0], 77)).toEqual({ ok: true });
  expect([ann.resource(Score), prompts(ann)]).toEqual([77, []]);
});

test.each([[[]], [[Pick]], ['main'], [null]])('the flows of a game must hold a flow: %j', (flows) => {
  expect(() => game({ name: 'g', setup() {}, systems: [], commands: [], shares: [], flows })).toThrow(
    'at least one flow',
  );
});

test('a server or a client that uses no flow does not bundle the code that runs them', async () => {
  const { metafile } = await build({
    stdin: {
      contents: "export * from './src/server/index'; export * from './src/client/index';",
      resolveDir: '.',
    },
    bundle: true,
    platform: 'node',
    packages: 'external',
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).filter((file) => file.includes('/flow/'))).toEqual([
    'src/flow/received.ts',
  ]);
});

test('only the player who is asked sees a prompt, and a rejected answer leaves it open', async () => {
  const at = await table(rulesOf(askAnn));
  const [ann, bob, spectator] = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  const [prompt] = prompts(ann, 'ann');
  const fields = { kind: 'choose', by: 'ann', options: [1, 2, -1], min: 1, max: 1, about: 'how much' };
  expect(prompt).toEqual({ id: 1, choice: Pick, ...fields });
  expect([prompts(ann, 'bob'), prompts(bob), prompts(spectator), ann.size]).toEqual([[], [], [], 0]);
  expect(await answer(bob, prompt, 1)).toEqual({ ok: false, reason: 'knockon:closed-prompt' });
  expect(await answer(spectator, prompt, 1)).toEqual({ ok: false, reason: 'knockon:spectator' });
  expect(await answer(ann, prompt, -1)).toEqual({ ok: false, reason: 'negative' });
  expect(await answer(ann, prompt, 2)).toEqual({ ok: true });
  expect(bob.resource(Score)).toBe(2);
  expect(ann.wire.received.join()).not.toContain('main');
});

test("another player's prompt is closed, even if it has the id of one's own", async () => {
  const at = await table(
    rulesOf(function* () {
      yield* all(['ann', 'bob'].map((by) => choose(Pick, { by, options: [1] })));
    }),
  );
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  expect(prompts(ann)[0].id).toBe(prompts(bob)[0].id);
  expect(await answer(bob, prompts(ann)[0], 1)).toEqual({ ok: false, reason: 'knockon:closed-prompt' });
  expect(prompts(bob)).toHaveLength(1);
});

test('a choice that is only in the systems of a game is refused, since nobody could answer it', () => {
  const { flows: listed, setup } = rulesOf(askAnn);
  const rules = { name: 'wrong', shares: [], setup, systems: flows(listed) };
  expect(() => game(rules)).toThrow('The choice Pick is only in the systems of wrong');
  expect(() => game({ ...rules, commands: [], flows: listed.slice(0, 2) })).toThrow('The choice Other');
  expect(game({ ...rules, flows: listed }).systems).toEqual(rules.systems);
});

test('a late answer never reaches a newer prompt, even after a restart', async () => {
  const at = await table(rulesOf(askAnn));
  const ann = await at.join('ann');
  const answered = [];
  for (let round = 1; round <= 4; round++) {
    const [prompt] = prompts(ann);
    if (round % 2 === 0) await at.restart();
    for (const old of answered) expect((await answer(ann, old, 1)).reason).toBe('knockon:closed-prompt');
    expect(await answer(ann, prompt, 1)).toEqual({ ok: true });
    answered.push(prompt);
  }
  expect(ann.resource(Score)).toBe(4);
});

test('hides and forgetOn do not concern the entities of flows', async () => {
  const asked = [];
  const hides = ({ entity }) => asked.push(entity) > 0;
  const at = await table(rulesOf(askAnn, { hides, forgetOn: [Despawn] }));
  const ann = await at.join('ann');
  expect(await answer(ann, prompts(ann)[0], 1)).toEqual({ ok: true });
  expect([prompts(ann).length, asked]).toEqual([1, []]);
});

test('entities travel as aliases, and options are sent in the order of those', async () => {
  const at = await table(
    rulesOf(
      function* () {
        const [c, a, b] = yield* deal('c', 'a', 'b');
        yield* choose(Other, { by: 'ann', options: ['go'] });
        const moves = [{ card: c }, { card: b, up: 'y' }, { card: 0 }, { card: b, up: 'x' }, { card: a }];
        const [picked, move] = yield* all([
          chooseMany(Card, { by: 'ann', options: [b, c, a, b], about: c }),
          choose(Move, { by: 'ann', options: moves }),
        ]);
        yield* act((ctx) =>
          ctx.setResource(
            Score,
            [...picked, move.card].map((one) => ctx.get(one, Face)),
          ),
        );
      },
      { shares: [share(Face)] },
    ),
  );
  const ann = await at.join('ann');
  await answer(ann, prompts(ann)[0], 'go');
  const [many, move] = prompts(ann);
  expect([1, 2, 3].map((alias) => ann.get(alias, Face))).toEqual(['a', 'b', 'c']);
  expect([many.options, many.about]).toEqual([[1, 2, 2, 3], 3]);
  expect(move.options).toEqual([
    { card: 0 },
    { card: 1 },
    { card: 2, up: 'x' },
    { card: 2, up: 'y' },
    { card: 3 },
  ]);
  expect((await answer(ann, many, 4)).reason).toBe('knockon:wrong-pick');
  await answer(ann, many, 2, 3, 2);
  await answer(ann, move, { card: 1 });
  expect(ann.resource(Score)).toEqual(['b', 'c', 'b', 'a']);
});

test('which of several like cards is on offer does not show in its alias', async () => {
  const offered = new Set();
  for (let secret = 0; secret < 8; secret++) {
    function* body() {
      const backs = yield* act((ctx) => Array.from({ length: 8 }, () => ctx.spawn(Back)));
      yield* choose(Card, { by: 'ann', options: [backs[secret]] });
    }
    const at = await table(rulesOf(body, { shares: [share(Back)] }));
    offered.add(prompts(await at.join('ann'))[0].options[0]);
  }
  expect(offered.size).toBe(1);
});

test('about does not follow an entity that is forgotten', async () => {
  function* body() {
    const [card] = yield* deal('a');
    yield* choose(Card, { by: 'ann', options: [0], about: card });
  }
  const at = await table(
    rulesOf(body, { shares: [share(Face)], forgetOn: [Enter(Back)], definitions: [Back] }),
  );
  const ann = await at.join('ann');
  expect(prompts(ann)[0].about).toBe(1);
  await at.act((ctx) => ctx.insert(cards(ctx)[0], Back));
  expect([cards(ann), prompts(ann)[0].about]).toEqual([[2], 0]);
  await at.restart();
  expect(prompts(ann)[0].about).toBe(0);
});

test('offering an unseen entity is an error that names it, and a share can reveal what is on offer', async () => {
  function* body() {
    yield* choose(Pick, { by: 'ann', options: ['search'] });
    yield* choose(Card, { by: 'ann', options: yield* deal('a') });
  }
  const at = await table(rulesOf(body, { shares: [share(Face, { to: toOwner })] }));
  const [ann, bob] = [await at.join('ann'), await at.join('bob')];
  const [search] = prompts(ann);
  expect((await answer(ann, search, 'search')).reason).toBe('knockon:error');
  expect(at.errors).toMatchObject([{ code: 'server/unseen-option' }]);
  expect(at.errors[0].message).toContain('Card offers #3 to ann');

  const onOffer = ({ viewer, entity, world }) =>
    prompts(world, viewer).some(({ options }) => options.includes(entity));
  expect([ann.wire.opened, bob.wire.opened]).toEqual([1, 1]);
  await at.restart(rulesOf(body, { shares: [share(Face, { to: onOffer })] }));
  expect(await answer(ann, search, 'search')).toEqual({ ok: true });
  expect([ann.get(prompts(ann)[0].options[0], Face), bob.size]).toEqual(['a', 0]);
  await answer(ann, prompts(ann)[0], ...prompts(ann)[0].options);
  expect(ann.size).toBe(0);
});

test('a prompt that gets its options late keeps its place in the list', async () => {
  function* body() {
    yield* race({
      late: choose(Pick, { by: 'ann', options: (world) => (world.resource(Score) > 0 ? [Face] : []) }),
      early: choose(Other, { by: 'ann', options: [true] }),
    });
  }
  const at = await table(rulesOf(body, { shares: [share(Face)] }));
  const ann = await at.join('ann');
  const choices = (source) => prompts(source).map(({ choice }) => choice);
  expect(choices(ann)).toEqual([Other]);
  await ann.send(Add, { amount: 1 });
  expect([choices(ann), choices(await at.host.read('m'))]).toEqual([
    [Pick, Other],
    [Pick, Other],
  ]);
  expect(await answer(ann, prompts(ann)[0], Face)).toEqual({ ok: true });
});

test.each([
  [null, 'invalid'],
  [[1], 'invalid'],
  [{ prompt: '1', picks: [1] }, 'invalid'],
  [{ prompt: 1, picks: { length: 1, 0: 1 } }, 'invalid'],
  [{ prompt: 2, picks: [1] }, 'closed-prompt'],
  [{ prompt: NaN, picks: [1] }, 'closed-prompt'],
  [{ prompt: 1, picks: [] }, 'wrong-count'],
  [{ prompt: 1, picks: [1, 1] }, 'wrong-count'],
  [{ prompt: 1, picks: ['1'] }, 'wrong-pick'],
  [{ prompt: 1, picks: [{ valueOf: 1 }] }, 'wrong-pick'],
  [{ prompt: 1, picks: JSON.parse('['.repeat(30) + ']'.repeat(30)) }, 'too-large'],
])('the answer %j is refused as %s', async (payload, reason) => {
  const at = await table(rulesOf(askAnn));
  const raw = await rawClient(at.host.connection('m', 'ann'));
  raw.say({ type: 'command', id: 1, name: 'knockon/Answer' }, encodeValue(payload));
  await settle();
  expect(raw.headers.at(-1).outcome.reason).toBe(`knockon:${reason}`);
  expect(at.errors).toEqual([]);
});

test('a long answer is refused as too large, until the host raises its limit', async () => {
  const options = Array.from({ length: 400 }, (_, at) => at);
  const rules = rulesOf(function* () {
    yield* chooseMany(Pick, { by: 'ann', options });
  });
  const outcomeOf = async (count, limits) => {
    const ann = await (await table(rules, { limits })).join('ann');
    return answer(ann, prompts(ann)[0], ...options.slice(0, count));
  };
  expect(await outcomeOf(100)).toEqual({ ok: true });
  expect(await outcomeOf(400)).toEqual({ ok: false, reason: 'knockon:too-large' });
  expect(await outcomeOf(400, { maxLength: 8192 })).toEqual({ ok: true });
});

test('a deadline is on the clock of the replica', async () => {
  const at = await table(
    rulesOf(function* () {
      yield* sleep({ time: 5 });
      yield* score(
        yield* autoAnswer({ time: 30 }, choose(Pick, { by: 'ann', options: [1, 2], fallback: 2 })),
      );
    }),
  );
  await at.clock.advance(12_000);
  const ann = await at.join('ann');
  expect(prompts(ann)[0].deadline - ann.elapsed).toBe(23);
  await at.clock.advance(23_000);
  expect([prompts(ann), ann.resource(Score)]).toEqual([[], 2]);
});

const sleepThen = (amount) =>
  rulesOf(function* () {
    yield* sleep({ time: 5 });
    yield* score(amount);
  });

test.each([
  [-1, 'was "negative"'],
  [13, 'secret detail'],
])(
  'a timer of a flow that fails (%i) is kept for the fixed game, and not tried in a loop',
  async (amount, text) => {
    const at = await table(sleepThen(amount));
    const ann = await at.join('ann');
    await at.clock.advance(5000);
    await at.clock.advance(60_000);
    expect(at.errors.map(({ message }) => message)).toEqual([expect.stringContaining(text)]);
    expect((await ann.send(Add, { amount: 1 })).reason).toBe('knockon:error');
    await at.restart(sleepThen(3));
    expect(ann.resource(Score)).toBe(3);
  },
);

test(
  'a flow that sleeps for no time without end is stopped, and keeps its timer',
  { tags: 'long' },
  async () => {
    function* body() {
      yield* sleep({ time: 1 });
      return yield* spin();
    }
    const spin = flow('spin', function* () {
      yield* sleep({ time: 0 });
      return yield* again();
    });
    const rules = rulesOf(body);
    const at = await table({ ...rules, flows: [...rules.flows, spin] }, { world: { strict: false } });
    await at.join('ann');
    await at.clock.advance(1000);
    const reported = at.errors.length;
    await at.clock.advance(60_000);
    expect([at.errors[0].code, at.errors.length]).toEqual(['runaway', reported]);
    expect((await at.host.read('m')).timers()).toHaveLength(1);
  },
);

test('afterMigration starts a flow in an old match, once', async () => {
  const at = await table();
  const ann = await at.join('ann', { definitions: [Score, Pick] });
  const { setup, flows } = rulesOf(askAnn);
  const calls = [];
  const afterMigration = (ctx, match) => (calls.push(match), setup(ctx));
  const rules = { flows, migrations: { 2() {} }, afterMigration };
  await at.restart(rules);
  await answer(ann, prompts(ann)[0], 2);
  await at.restart(rules);
  expect([ann.resource(Score), prompts(ann).length]).toEqual([2, 1]);
  expect(calls).toEqual([{ from: 1, players: ['ann', 'bob', 'dealer'] }]);
});

test('a host without flows does not support answers, and shows no prompts', async () => {
  const at = await table(rulesOf(askAnn));
  const plain = await (await table()).join('ann');
  const [prompt] = prompts(await at.join('ann'));
  expect(await answer(plain, prompt, 1)).toEqual({ ok: false, reason: 'knockon:unsupported' });
  expect(prompts(plain)).toEqual([]);
});

test('a client may list choices by hand, and one that lists none still sees the shares', async () => {
  const at = await table(rulesOf(askAnn));
  const [listed, unlisted] = [
    await at.join('ann', { definitions: [Score, Pick] }),
    await at.join('ann', { definitions: [Score] }),
  ];
  await answer(listed, prompts(listed).find(Pick.is), 2);
  expect(unlisted.resource(Score)).toBe(2);
  expect(() => prompts(unlisted)).toThrow('the choice Pick, which this client does not know');
});

/** Bob's answers decide how many prompts, cards and timers he gets, and none of that is shared with ann. */
const ponder = flow('ponder', function* () {
  for (let more = true; more;) {
    const count = yield* autoAnswer({ time: 1000 }, chooseNumber(Pick, { by: 'bob', min: 0, max: 3 }));
    const options = yield* act((ctx) =>
      Array.from({ length: count }, () => ctx.spawn(Face('his'), Owner('bob'))),
    );
    more = (yield* chooseMany(Card, { by: 'bob', options, min: count })).length > 0;
  }
});

function* rounds() {
  const options = yield* act((ctx) => ['a', 'b'].map((face) => ctx.spawn(Face(face), Owner('ann'))));
  yield* all([chooseNumber(Other, { by: 'bob', min: 0, max: 3 }), choose(Card, { by: 'ann', options })]);
  yield* score(1);
  return yield* again();
}

const secret = fc.record({ ponders: fc.array(fc.nat(3), { maxLength: 3 }), sealed: fc.nat(3) });
const round = fc.record({ secrets: fc.tuple(secret, secret), restart: fc.boolean(), guess: fc.nat(12) });

async function bytesOf(script, side) {
  const { flows, setup } = rulesOf(rounds);
  const at = await table({
    flows: [...flows, ponder],
    shares: [share(Face, { to: toOwner })],
    setup: (ctx) => [start(ctx, ponder()), setup(ctx)],
  });
  const [ann, bob, spectator] = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  for (const { secrets, restart, guess } of script) {
    const { ponders, sealed } = secrets[side];
    for (const count of ponders) {
      const prompt = prompts(bob).find((one) => !Other.is(one));
      if (prompt)
        expect((await answer(bob, prompt, ...(Pick.is(prompt) ? [count] : prompt.options))).ok).toBe(true);
    }
    expect((await answer(bob, prompts(bob).find(Other.is), sealed)).ok).toBe(true);
    if (restart) await at.restart();
    const [prompt] = prompts(ann);
    await answer(ann, { ...prompt, id: guess }, -1);
    expect((await answer(ann, prompt, prompt.options[0])).ok).toBe(true);
  }
  at.close();
  return [ann.wire.received, spectator.wire.received];
}

test(
  "a viewer's bytes do not depend on other players' prompts or sealed answers",
  { tags: 'long' },
  async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(round, { minLength: 1, maxLength: 4 }), async (script) => {
        expect(await bytesOf(script, 0)).toEqual(await bytesOf(script, 1));
      }),
      { seed: 7, numRuns: 8 },
    );
  },
);

test('an answer that would overfill a log is refused, and the clock and an answer that ends the call still work', async () => {
  const turn = flow('turn', function* () {
    while ((yield* choose(Pick, { by: 'ann', options: ['build', 'end'], fallback: 'end' })) === 'build')
      yield* choose(Other, { by: 'ann', options: ['back'] });
    yield* score(1);
  });
  const rules = rulesOf(function* () {
    yield* autoAnswer({ time: 30 }, turn());
    return yield* again();
  });
  rules.flows.push(turn);
  const at = await table(rules, { limits: { maxFlowSteps: 7 } });
  const ann = await at.join('ann');
  const give = (pick) => answer(ann, prompts(ann)[0], pick);
  const fill = async () => {
    for (const pick of Array(3).fill(['build', 'back']).flat())
      expect(await give(pick)).toEqual({ ok: true });
    expect(await give('build')).toEqual({ ok: false, reason: 'knockon:log-too-long' });
  };
  await fill();
  expect([await give('end'), ann.resource(Score)]).toEqual([{ ok: true }, 1]);
  await fill();
  await at.clock.advance(30_000);
  await settle();
  expect([ann.resource(Score), at.errors]).toEqual([2, []]);
});

test('a clock may take a log past the limit, to get out of a menu', async () => {
  const turn = flow('turn', function* () {
    for (const _ of [1, 2, 3, 4]) yield* choose(Pick, { by: 'ann', options: ['next'] });
    yield* sleep({ time: 1 });
    yield* score(1);
  });
  const rules = rulesOf(function* () {
    yield* autoAnswer({ time: 30 }, turn());
  });
  rules.flows.push(turn);
  const at = await table(rules, { limits: { maxFlowSteps: 2 } });
  const ann = await at.join('ann');
  await at.clock.advance(31_000);
  await settle();
  expect([ann.resource(Score), at.errors]).toEqual([1, []]);
});

test('a log holds 10,000 steps on a host, unless limits raises that', { tags: 'long' }, async () => {
  const rules = rulesOf(function* () {
    for (let step = 0; step <= 10_000; step++) yield* act(() => {});
  });
  await expect(table(rules)).rejects.toMatchObject({ code: 'flow/log-too-long' });
  await table(rules, { limits: { maxFlowSteps: 10_001 } });
});

test('a hosted answer tries each option once', async () => {
  const tried = [];
  const at = await table(
    rulesOf(function* () {
      for (;;)
        yield* choose(Pick, { by: 'ann', options: [1, 2], effect: (_, pick) => void tried.push(pick) });
    }),
  );
  const ann = await at.join('ann');
  await at.clock.advance(1000);
  tried.length = 0;
  await answer(ann, prompts(ann)[0], 2);
  expect(tried).toEqual([2, 1, 2]);
});

test.each([196, 197, 200])(
  'a result that is nested %i deep is refused, or else the match still opens',
  async (depth) => {
    let deep = [];
    for (let level = 1; level < depth; level++) deep = [deep];
    function* body() {
      yield* choose(Pick, { by: 'ann', options: [1] });
      yield* act(() => deep);
      yield* choose(Pick, { by: 'ann', options: [2] });
    }
    const at = await table(rulesOf(body));
    const ann = await at.join('ann');
    const { ok } = await answer(ann, prompts(ann)[0], 1);
    await at.restart();
    expect([ok, prompts(ann)[0].options]).toEqual(depth === 196 ? [true, [2]] : [false, [1]]);
  },
);
