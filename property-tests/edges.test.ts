import fc from 'fast-check';
import { Name, World, checksum, fork, load, save, tag, undoHistory, watch } from 'knockon';
import { createDisplay } from 'knockon/client';
import { share } from 'knockon/server';
import { expect } from 'vitest';
import { Knows, Threat } from '../tests/edges/support';
import { table } from '../tests/server/table';
import { property } from './check';

const KINDS = [Threat, Knows];
const Hidden = tag('Hidden');

/** The plain version. People go by number, and each kind has a map of pairs, which keeps the order of insertion. */
class Model {
  pairs = KINDS.map(() => new Map());
  hidden = new Set();

  constructor(readonly people: number) {}

  copy() {
    return Object.assign(new Model(this.people), structuredClone({ pairs: this.pairs, hidden: this.hidden }));
  }

  apply({ verb, kind, a, b, value }) {
    const pairs = this.pairs[kind];
    const key = String(KINDS[kind].symmetric && a > b ? [b, a] : [a, b]);
    const old = pairs.get(key) ?? { a, b, value: 0 };
    if (verb === 'set') pairs.set(key, { ...old, value });
    if (verb === 'update') pairs.set(key, { ...old, value: old.value + value });
    if (verb === 'delete') pairs.delete(key);
    if (verb === 'hide') this.hidden.add(a);
    if (verb === 'show' || verb === 'replace') this.hidden.delete(a);
    if (verb !== 'replace') return;
    for (const map of this.pairs)
      for (const [key, edge] of map) if (edge.a === a || edge.b === a) map.delete(key);
  }

  /** For each kind and person: the edges from them, those to them, and the value for each other person. */
  picture(hidden = new Set()) {
    const all = [...Array(this.people).keys()].filter((one) => !hidden.has(one));
    return KINDS.map(({ symmetric }, kind) => {
      const edges = [...this.pairs[kind].values()].filter(({ a, b }) => !hidden.has(a) && !hidden.has(b));
      const list = (one, near, far) =>
        edges
          .filter((edge) => edge[near] === one || (symmetric && edge[far] === one))
          .map((edge) => [edge[near] === one ? edge[far] : edge[near], edge.value]);
      const rows = all.map((one) => {
        const values = new Map(list(one, 'a', 'b'));
        return [list(one, 'a', 'b'), list(one, 'b', 'a'), all.map((other) => values.get(other))];
      });
      return { count: edges.length, rows };
    });
  }
}

const numberIn = (value) => value?.weight ?? value;

function pictureOf(reader) {
  const all = [...reader.query(Name)].sort((a, b) => a[1] - b[1]).map(([entity]) => entity);
  const named = (list) => list.map(([other, value]) => [Number(reader.get(other, Name)), numberIn(value)]);
  return KINDS.map((kind) => ({
    count: reader.query(kind).size,
    rows: all.map((one) => [
      named(kind.from(reader, one)),
      named(kind.to(reader, one)),
      all.map((other) => numberIn(kind.get(reader, one, other))),
    ]),
  }));
}

function populate(ctx, people) {
  for (let one = 0; one < people; one++) ctx.spawn(Name(`${one}`));
}

/** Queues the writes. `replace` despawns a person, and spawns another with the same number. */
function write(ctx, writes) {
  const replaced = new Map();
  const idOf = (one) => replaced.get(one) ?? ctx.named(`${one}`);
  for (const { verb, kind, a, b, value } of writes) {
    const [edge, from, to] = [KINDS[kind], idOf(a), idOf(b)] as any[];
    const wrap = (weight) => (edge === Knows ? { weight } : weight);
    if (verb === 'set') edge.set(ctx, from, to, wrap(value));
    if (verb === 'update') edge.update(ctx, from, to, (old) => wrap((numberIn(old) ?? 0) + value));
    if (verb === 'delete') edge.delete(ctx, from, to);
    if (verb === 'hide') ctx.insert(from, Hidden);
    if (verb === 'show') ctx.remove(from, Hidden);
    if (verb === 'replace') [ctx.despawn(from), replaced.set(a, ctx.spawn(Name(`${a}`)))];
  }
}

function writesAmong(people) {
  const person = fc.nat(people - 1);
  const verb = fc.constantFrom(
    'set',
    'set',
    'set',
    'update',
    'update',
    'delete',
    'delete',
    'hide',
    'show',
    'replace',
  );
  const one = fc.record({ verb, kind: fc.nat(1), a: person, b: person, value: fc.nat(2) });
  // The same write for many pairs, so that it is applied as a batch and makes long lists.
  const series = fc.tuple(one, fc.nat(people * people)).map(([first, length]) =>
    Array.from({ length }, (_, at) => ({
      ...first,
      a: (first.a + Math.floor(at / people)) % people,
      b: (first.b + at) % people,
    })),
  );
  return fc.oneof({ weight: 3, arbitrary: fc.array(one, { minLength: 1, maxLength: 8 }) }, series);
}

const programs = (sizes, ...ways) =>
  fc.constantFrom(...sizes).chain((people) =>
    fc.record({
      people: fc.constant(people),
      steps: fc.array(
        fc.record({ way: fc.constantFrom(...ways), writes: writesAmong(people), reads: fc.boolean() }),
        { minLength: 8, maxLength: 16 },
      ),
    }),
  );

property(
  'edges behave like a map of pairs, through rollback, undo, saves and forks',
  [
    programs(
      [4, 4, 19],
      'run',
      'run',
      'run',
      'run',
      'reject',
      'simulate',
      'undo',
      'redo',
      'load',
      'fork',
      'compact',
    ),
    fc.boolean(),
  ],
  ({ people, steps }, strict) => {
    const world = new World({ seed: 1, strict, definitions: [...KINDS, Hidden] });
    world.run((ctx) => populate(ctx, people));
    const history = undoHistory(world);
    let model = new Model(people);
    // The model for each state that the world has had, by its checksum.
    const models = new Map([[checksum(world), model]]);
    let watched = pictureOf(world);
    if (strict) watch(world, pictureOf, (picture) => (watched = picture));
    for (const { way, writes, reads } of steps) {
      const next = model.copy();
      for (const one of writes) next.apply(one);
      const attempt = (on = world) => {
        on.run((ctx) => write(ctx, writes));
        if (reads) expect(pictureOf(on)).toEqual(next.picture());
      };
      if (way === 'run') [attempt(), models.set(checksum(world), next)];
      if (way === 'reject') world.transaction(() => [attempt(), world.run((ctx) => ctx.reject('no'))]);
      if (way === 'simulate') world.simulate(attempt);
      if (way === 'undo' && history.canUndo) history.undo();
      if (way === 'redo' && history.canRedo) history.redo();
      if (way === 'load') load(world, save(world));
      if (way === 'fork') attempt(fork(world));
      if (way === 'compact') world.compact();
      model = models.get(checksum(world))!;
      expect(strict ? watched : reads && pictureOf(world)).toEqual((strict || reads) && model.picture());
    }
    expect(pictureOf(world)).toEqual(model.picture());
  },
);

/** Plays the steps on a host, and gives what ann and a late spectator were sent. */
async function host({ people, steps }, secret: (ctx) => void, check?) {
  const at = await table({
    definitions: [Hidden],
    shares: [share(Name), ...KINDS.map((kind) => share(kind))],
    hides: ({ entity, world }) => world.has(entity, Hidden),
    setup: (ctx) => populate(ctx, people),
  });
  const [ann, model] = [await at.join('ann'), new Model(people)];
  const display = createDisplay(ann);
  for (const { way, writes, reads } of steps) {
    await at.act((ctx) => [reads && secret(ctx), write(ctx, writes), way === 'reject' && ctx.reject('no')]);
    if (way !== 'reject') for (const one of writes) model.apply(one);
    if (way === 'restart') await at.restart();
    for (const reader of [ann, display]) check?.(reader, model);
  }
  const late = await at.join(null);
  check?.(late, model);
  at.close();
  expect(at.errors).toEqual([]);
  return [ann.wire.received, late.wire.received];
}

const hosted = programs([3, 5], 'run', 'run', 'run', 'run', 'reject', 'restart');

property(
  'a replica has the edges whose ends it sees, in order',
  [hosted],
  async (program) => {
    await host(
      program,
      () => {},
      (reader, model) => expect(pictureOf(reader)).toEqual(model.picture(model.hidden)),
    );
  },
  20,
);

property(
  'edges to hidden entities do not change the bytes that a viewer is sent',
  [hosted],
  async (program) => {
    const secret = (ctx) => {
      const spy = ctx.spawn();
      for (const person of ctx.query(Name).entities())
        [Threat.set(ctx, person, spy, 1), Knows.set(ctx, spy, person, { weight: 1 })];
    };
    expect(await host(program, secret)).toEqual(await host(program, () => {}));
  },
  20,
);
