import fc from 'fast-check';
import { component, entityEvent, globalEvent, index, relation, resource, system, tag } from 'knockon';
import { command, share } from 'knockon/server';
import { expect, vi } from 'vitest';
import { z } from 'zod';
import { Add, Face, Touch, add, reaches, table } from '../tests/server/table';

// A game of random moves on cards. Bob sees them all, and the other viewers only some.

const CARDS = 6;
const KEYS = Array.from({ length: CARDS }, (_, key) => key);

// Keys from CARDS up belong to cards that are never visible.
export const Key = component('Key');
export const ByKey = index('ByKey', Key, (key) => key);
export const Hidden = tag('Hidden');
export const FaceUp = tag('FaceUp');
export const Secret = component('Secret');
const Note = component('Note');
export const Points = component('Points');
export const In = relation('In');
const Under = relation('Under', { onTargetDespawn: 'despawn' });
export const Focus = resource('Focus');
export const Shown = entityEvent('Shown');
export const Whisper = globalEvent('Whisper');
export const Shuffled = entityEvent('Shuffled');

// A model of stale references. An event is queued next to each store, so the model runs in the order written.
const Stored = entityEvent('Stored');
export const References = resource('References', { default: {} });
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

export const rules = (order) => ({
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
export const moves = {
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

export const key = fc.constantFrom(...KEYS);
const move = fc.tuple(fc.constantFrom(...Object.keys(moves)), key, key, fc.nat(2));
const secretMove = fc.tuple(fc.constantFrom(...Object.keys(secretMoves)), key, fc.nat(3));
const fault = fc.constantFrom('none', 'none', 'none', 'wait', 'probe', 'cut', 'restart');
const STEPS = 10;
export const history = fc.array(fc.tuple(fc.array(move, { minLength: 1, maxLength: 5 }), fault), {
  minLength: 3,
  maxLength: STEPS,
});
export const secrets = fc.record({
  order: fc.shuffledSubarray([...KEYS, CARDS, CARDS + 1], { minLength: CARDS + 2 }),
  seed: fc.nat(),
  between: fc.array(fc.array(secretMove, { maxLength: 3 }), { minLength: STEPS, maxLength: STEPS }),
});

export function playBatch(ctx, batch, secret, known) {
  for (const [name, a, b, open] of batch) {
    const cards = [a, b].map((one) => ctx.find(ByKey, one));
    if (cards.every(Boolean)) known[name](ctx, ...cards, open, secret());
  }
}

export async function playSecrets(at, list) {
  for (const [name, a, secret] of list)
    await at.act((ctx) => ctx.find(ByKey, a) && secretMoves[name](ctx, ctx.find(ByKey, a), secret));
}

/** Plays a history, with secret commands in between, and calls `check` after each step. */
export async function play(
  steps,
  { order, seed, between },
  { check = async () => {}, open = (cards, seed) => table(cards, { seed }), moves: known = moves } = {},
) {
  const at = await open(rules(order), seed);
  const viewers = [await at.join('ann'), await at.join('bob'), await at.join(null)];
  const [ann] = viewers;
  for (const [turn, [batch, fault]] of steps.entries()) {
    await playSecrets(at, between[turn]);
    const run = (ctx) => playBatch(ctx, batch, () => ctx.random.float(), known);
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
export const runs = (count) => ({
  seed: PROPERTY_SEED === 'random' ? undefined : Number(PROPERTY_SEED),
  numRuns: Number(PROPERTY_RUNS ?? count),
  path: PROPERTY_PATH,
  unbiased: true,
});
if (PROPERTY_RUNS !== undefined) vi.setConfig({ testTimeout: 0 });

/** What a reader holds of the cards that `sees` lets through, by key. It knows nothing of aliases or patches. */
export function picture(reader, sees = () => true, seesFace = () => true, isStale = () => false) {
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

/** What a viewer should hold, worked out from the world itself. */
export function pictureFor(viewer, world) {
  const all = viewer === 'bob';
  return picture(
    world,
    (card) => all || !world.has(card, Hidden),
    (card) => all || world.has(card, FaceUp),
    (definition, entity) => world.resource(References)[holderOf(definition, entity)]?.stale,
  );
}
