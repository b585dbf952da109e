import fc from 'fast-check';
import {
  Enter,
  component,
  defer,
  entityEvent,
  globalEvent,
  index,
  relation,
  resource,
  system,
  tag,
} from 'knockon';
import { choice, choose, flow, prompts, race, start } from 'knockon/flow';
import { command, share } from 'knockon/server';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { Add, Face, Touch, add, reaches, table } from '../tests/server/table';

const CARDS = 6;
const KEYS = Array.from({ length: CARDS }, (_, key) => key);

// Keys from CARDS up belong to cards that are never visible.
const Key = component('Key');
const ByKey = index('ByKey', Key, (key) => key);
const Hidden = tag('Hidden');
const FaceUp = tag('FaceUp');
const Secret = component('Secret');
const Note = component('Note');
const Points = component('Points');
const In = relation('In');
const Under = relation('Under', { onTargetDespawn: 'despawn' });
const Focus = resource('Focus');
const Shown = entityEvent('Shown');
const Whisper = globalEvent('Whisper');
const Shuffled = entityEvent('Shuffled');

// A model of stale references. An event is queued next to each store, so the model runs in the order written.
const Stored = entityEvent('Stored');
const References = resource('References', { default: {} });
const holderOf = (definition, entity) => `${definition.name} ${definition === Focus ? '' : entity}`;
const stored = (ctx, definition, source, target) => ctx.sendTo(target, Stored, { definition, source });
const model = [
  system({
    name: 'stored',
    on: Stored,
    run({ definition, source }, ctx) {
      const own = definition !== Focus && source === ctx.entity;
      ctx.mutResource(References)[holderOf(definition, source)] = { target: ctx.entity, own, stale: false };
    },
  }),
  system({
    name: 'shuffled',
    on: Shuffled,
    run(_, ctx) {
      for (const reference of Object.values(ctx.mutResource(References)))
        reference.stale ||= reference.target === ctx.entity && !reference.own;
    },
  }),
];

const rules = (order) => ({
  systems: [add, ...model],
  definitions: [Hidden, FaceUp, Secret, Shuffled, References],
  commands: [command(Touch, z.object({}))],
  shares: [
    ...[Key, In, Under].map((one) => share(one)),
    share(Face, { to: ({ viewer, entity, world }) => viewer === 'bob' || world.has(entity, FaceUp) }),
    share(Note, { redact: ({ value }) => ({ open: value.open }) }),
    share(Points, { entities: { one: true, set: [true] } }),
    share(Focus, { entities: true }),
    share(Shown, { entities: [true] }),
    share(Whisper, { to: ({ viewer }) => viewer === 'bob' }),
  ],
  hides: ({ viewer, entity, world }) => viewer !== 'bob' && world.has(entity, Hidden),
  forgetOn: [Shuffled],
  setup: (ctx) => order.forEach((key) => ctx.spawn(Key(key), Face(0), key % 2 || key >= CARDS ? Hidden : [])),
});

/** Each takes two cards, a number that ann may come to see, and one that she never may. */
const moves = {
  hide: (ctx, a) => ctx.insert(a, Hidden),
  show: (ctx, a, b) => [a, b].forEach((card) => ctx.remove(card, Hidden)),
  faceUp: (ctx, a, _, open) => ctx.insert(a, Face(open), FaceUp),
  faceDown: (ctx, a, _, __, secret) => [ctx.remove(a, FaceUp), ctx.insert(a, Face(secret))],
  note: (ctx, a, _, open, secret) => ctx.insert(a, Note({ open, secret })),
  point: (ctx, a, b) => [ctx.insert(a, Points({ one: b, set: new Set([b, a]) })), stored(ctx, Points, a, b)],
  link: (ctx, a, b) => [ctx.insert(a, In(b)), stored(ctx, In, a, b)],
  stack: (ctx, a, b) => a !== b && [ctx.remove(b, Under), ctx.insert(a, Under(b)), stored(ctx, Under, a, b)],
  strip: (ctx, a) => ctx.remove(a, In, Under, Note),
  focus: (ctx, a, _, open) =>
    open ? [ctx.setResource(Focus, a), stored(ctx, Focus, a, a)] : ctx.removeResource(Focus),
  announce: (ctx, a, b) => ctx.sendTo(a, Shown, [b, a]),
  shuffle: (ctx, a) => ctx.sendTo(a, Shuffled),
  destroy: (ctx, a, _, open) => open === 0 && ctx.despawn(a),
};

const secretMoves = {
  mark: (ctx, a, secret) => ctx.insert(a, Secret(secret)),
  unmark: (ctx, a) => ctx.remove(a, Secret),
  spawn: (ctx, a) => stored(ctx, In, ctx.spawn(Key(CARDS), Hidden, In(a)), a),
  whisper: (ctx, _, secret) => ctx.send(Whisper, secret),
  roll: (ctx, a) => ctx.insert(a, Secret(ctx.random.float())),
  wait: (ctx, _, secret) => ctx.schedule({ time: secret }, Whisper, secret),
  relabel: (ctx, a, secret) => ctx.has(a, FaceUp) || ctx.insert(a, Face(secret)),
};

const key = fc.constantFrom(...KEYS);
const move = fc.tuple(fc.constantFrom(...Object.keys(moves)), key, key, fc.nat(2));
const secretMove = fc.tuple(fc.constantFrom(...Object.keys(secretMoves)), key, fc.nat(3));
const fault = fc.constantFrom('none', 'none', 'none', 'wait', 'probe', 'cut', 'restart');
const STEPS = 10;
const history = fc.array(fc.tuple(fc.array(move, { minLength: 1, maxLength: 5 }), fault), {
  minLength: 3,
  maxLength: STEPS,
});
const secrets = fc.record({
  order: fc.shuffledSubarray([...KEYS, CARDS, CARDS + 1], { minLength: CARDS + 2 }),
  seed: fc.nat(),
  between: fc.array(fc.array(secretMove, { maxLength: 3 }), { minLength: STEPS, maxLength: STEPS }),
});

/** Plays a history, with secret commands in between, and calls `check` after each step. */
async function play(steps, { order, seed, between }, check = async () => {}) {
  const at = await table(rules(order), { seed });
  const viewers = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  const [ann] = viewers;
  for (const [turn, [batch, fault]] of steps.entries()) {
    for (const [name, a, secret] of between[turn])
      await at.act((ctx) => ctx.find(ByKey, a) && secretMoves[name](ctx, ctx.find(ByKey, a), secret));
    const run = (ctx) => {
      for (const [name, a, b, open] of batch) {
        const cards = [a, b].map((one) => ctx.find(ByKey, one));
        if (cards.every(Boolean)) moves[name](ctx, ...cards, open, ctx.random.float());
      }
    };
    if (fault === 'cut') {
      ann.wire.down = true;
      ann.wire.cut();
    }
    expect(await at.act(run)).toEqual({ ok: true });
    if (fault === 'cut') await ((ann.wire.down = false), reaches(ann, 'connected'));
    if (fault === 'wait') await at.clock.advance(1500);
    if (fault === 'restart') await at.restart();
    if (fault === 'probe')
      await Promise.all([ann.sendTo(turn + 1, Touch), ann.send(Add, { amount: turn - 2 })]);
    await check(at, viewers);
  }
  at.close();
  expect(at.errors).toEqual([]);
  return viewers;
}

const { PROPERTY_SEED = '1', PROPERTY_RUNS, PROPERTY_PATH } = process.env;
const runs = (count) => ({
  seed: PROPERTY_SEED === 'random' ? undefined : Number(PROPERTY_SEED),
  numRuns: Number(PROPERTY_RUNS ?? count),
  path: PROPERTY_PATH,
  unbiased: true,
});
if (PROPERTY_RUNS !== undefined) vi.setConfig({ testTimeout: 0 });

test('two matches that differ only in what a viewer may not see send that viewer identical bytes', async () => {
  let bobSawADifference = false;
  const property = fc.asyncProperty(history, secrets, secrets, async (steps, one, other) => {
    const sent = async (hidden) => (await play(steps, hidden)).map(({ wire }) => wire.received);
    const [[ann, bob, fan], twins] = [await sent(one), await sent(other)];
    expect([ann, fan]).toEqual([twins[0], twins[2]]);
    bobSawADifference ||= bob.join() !== twins[1].join();
  });
  await fc.assert(property, runs(15));
  expect(bobSawADifference).toBe(true);
});

test('no reference tells whether a card that is drawn face down is the one that was shuffled away', async () => {
  const Pile = resource('Pile', { default: { cards: [] } });
  const [PLAYED, IN_DECK, BOARD] = [1, 2, 3];
  const stores = [
    (ctx, card) => ctx.setResource(Focus, card),
    (ctx, card) => ctx.insert(BOARD, Points({ one: card })),
    (ctx, card) => ctx.insert(BOARD, In(card)),
    (ctx, card) => ctx.schedule({ time: 1 }, Whisper, card),
    (ctx, card) => ctx.schedule({ time: 1, every: 1 }, Shown, 'hit', card),
  ];
  const some = (more) => fc.subarray([...stores, ...more]);
  const before = some([(ctx, card) => ctx.mutResource(Pile).cards.push(card)]);
  const after = some([
    (ctx) => ctx.mutResource(Pile),
    (ctx) => ctx.has(BOARD, Points) && ctx.mut(BOARD, Points),
  ]);
  const ends = fc.array(fc.constantFrom('go on', 'go on', 'commit', 'restart'), {
    minLength: 3,
    maxLength: 3,
  });
  const property = fc.asyncProperty(before, after, ends, async (before, after, ends) => {
    const sent = async (drawn) => {
      const at = await table({
        definitions: [Hidden],
        shares: [
          share(Key),
          share(In),
          share(Shown),
          share(Points, { entities: { one: true } }),
          share(Pile, { entities: { cards: [true] } }),
          ...[Focus, Whisper].map((one) => share(one, { entities: true })),
        ],
        hides: ({ entity, world }) => world.has(entity, Hidden),
        forgetOn: [Enter(Hidden)],
        setup: (ctx) => [ctx.spawn(Key(0)), ctx.spawn(Key(0), Hidden), ctx.spawn(Key(1))],
      });
      const ann = await at.join('ann');
      const parts = [
        (ctx) => before.forEach((store) => store(ctx, PLAYED)),
        (ctx) => ctx.insert(PLAYED, Hidden),
        (ctx) => ctx.remove(drawn, Hidden),
        (ctx) => after.forEach((store) => store(ctx, drawn)),
      ];
      let command = [];
      for (const [index, part] of parts.entries()) {
        command.push(part);
        if (ends[index] === 'go on') continue;
        expect(await at.act((ctx) => command.forEach((run) => run(ctx)))).toEqual({ ok: true });
        command = [];
        if (ends[index] === 'restart') await at.restart();
      }
      await at.clock.advance(2000);
      at.close();
      return ann.wire.received;
    };
    expect(await sent(PLAYED)).toEqual(await sent(IN_DECK));
  });
  await fc.assert(property, runs(25));
});

test('no prompt tells where a card went, however its options come and go', async () => {
  const Ready = resource('Ready', { default: true });
  const React = choice('React', { aboutEntities: [true] });
  const Pass = choice('Pass');
  const react = flow('react', function* (about) {
    yield* race({
      react: choose(React, { by: 'ann', about, options: (world) => (world.resource(Ready) ? [1] : []) }),
      pass: choose(Pass, { by: 'ann', options: [1] }),
    });
  });
  // Cards look alike but for their place, which is their Key. Only where a shuffle puts them is secret.
  const cards = [1, 2, 3];
  const mix = (ctx, shift) =>
    cards.forEach((card) => ctx.insert(card, Key((ctx.get(card, Key) + shift) % 3)));
  const moves = {
    ask: (ctx, place) => start(ctx, react([ctx.find(ByKey, place), ctx.find(ByKey, (place + 1) % 3)])),
    pause: (ctx) => ctx.setResource(Ready, false),
    resume: (ctx) => ctx.setResource(Ready, true),
    shuffle: (ctx, _, shift) => [cards.forEach((card) => ctx.sendTo(card, Shuffled)), mix(ctx, shift)],
  };
  const move = fc.tuple(fc.constantFrom(...Object.keys(moves)), fc.nat(2), fc.tuple(fc.nat(2), fc.nat(2)));
  const step = fc.record({
    batch: fc.array(move, { minLength: 1, maxLength: 3 }),
    then: fc.constantFrom('go on', 'go on', 'restart', 'hide', 'unseat'),
  });
  let shown = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 6 }), async (steps) => {
    const sent = async (side) => {
      const at = await table({
        flows: [react, React, Pass],
        definitions: [Hidden, Ready],
        shares: [share(Key)],
        hides: ({ entity, world }) => world.has(entity, Hidden),
        forgetOn: [Shuffled],
        setup: (ctx) => cards.forEach((_, place) => ctx.spawn(Key(place))),
      });
      const visits = [await at.join('ann')];
      for (const { batch, then } of steps) {
        const play = (world) => {
          for (const [name, place, shifts] of batch)
            world.run((ctx) => moves[name](ctx, place, shifts[side]));
        };
        await at.act((ctx) => defer(ctx, play));
        shown += prompts(visits.at(-1)).filter(({ about }) => about?.[0] > 0).length;
        if (then === 'restart') await at.restart();
        if (then === 'hide') {
          await at.act((ctx) => cards.forEach((card) => ctx.insert(card, Hidden)));
          await at.act((ctx) => [mix(ctx, side), cards.forEach((card) => ctx.remove(card, Hidden))]);
        }
        if (then === 'unseat') {
          await at.host.unseat('m', 'ann');
          await at.act((ctx) => moves.shuffle(ctx, 0, side));
          await at.host.seat('m', 'ann');
          visits.push(await at.join('ann'));
        }
      }
      await at.act(moves.resume);
      at.close();
      expect(at.errors).toEqual([]);
      return visits.map(({ wire }) => wire.received);
    };
    expect(await sent(0)).toEqual(await sent(1));
  });
  await fc.assert(property, runs(20));
  expect(shown).toBeGreaterThan(0);
});

test('entities that look alike get aliases that do not tell in which order they were made', async () => {
  const node = fc.record({ face: fc.nat(1), parent: fc.option(fc.nat(), { freq: 3 }), linked: fc.boolean() });
  const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 8 });
  const property = fc.asyncProperty(
    fc.array(node, { minLength: 8, maxLength: 8 }),
    order,
    order,
    async (nodes, ...orders) => {
      const [first, second] = await Promise.all(
        orders.map(async (made) => {
          const setup = (ctx) => {
            const ids = new Map(made.map((at) => [at, ctx.spawn(Face(nodes[at].face))]));
            nodes.forEach(({ parent, linked }, at) => {
              if (parent !== null && at > 0)
                ctx.insert(ids.get(at), (linked ? In : Points)(ids.get(parent % at)));
            });
          };
          const at = await table({
            setup,
            shares: [share(Face), share(In), share(Points, { entities: true })],
          });
          return (await at.join('ann')).wire.received;
        }),
      );
      expect(first).toEqual(second);
    },
  );
  await fc.assert(property, runs(50));
});

/** What a reader holds of the cards that `sees` lets through, by key. It knows nothing of aliases or patches. */
function picture(reader, sees = () => true, seesFace = () => true, isStale = () => false) {
  const cards = reader.query(Key).entities().filter(sees);
  const keyOf = (entity) => (cards.includes(entity) ? reader.get(entity, Key) : undefined);
  const unlessStale = (definition, entity, target) => (isStale(definition, entity) ? undefined : target);
  const rows = cards.map((card) => {
    const points = reader.get(card, Points);
    return JSON.stringify({
      key: keyOf(card),
      face: seesFace(card) ? reader.get(card, Face) : undefined,
      note: reader.get(card, Note)?.open,
      points: points && [
        keyOf(unlessStale(Points, card, points.one)),
        [...points.set]
          .filter((one) => cards.includes(one) && (one === card || !isStale(Points, card)))
          .map(keyOf),
      ],
      links: [In, Under].map((link) => [
        keyOf(unlessStale(link, card, reader.get(card, link))),
        reader
          .related(card, link)
          .filter((source) => sees(source) && !isStale(link, source))
          .map(keyOf),
      ]),
    });
  });
  return {
    rows: rows.sort(),
    focus: reader.hasResource(Focus) && keyOf(unlessStale(Focus, undefined, reader.resource(Focus))),
  };
}

test('after any history, each replica equals a view computed again from the store', async () => {
  async function check(at, viewers) {
    const world = await at.host.read('m');
    for (const replica of viewers) {
      const all = replica.viewer === 'bob';
      const expected = picture(
        world,
        (card) => all || !world.has(card, Hidden),
        (card) => all || world.has(card, FaceUp),
        (definition, entity) => world.resource(References)[holderOf(definition, entity)]?.stale,
      );
      expect(picture(replica)).toEqual(expected);
      expect(replica.size).toBe(expected.rows.length);
    }
  }
  await fc.assert(
    fc.asyncProperty(history, secrets, async (steps, hidden) => void (await play(steps, hidden, check))),
    runs(15),
  );
});
