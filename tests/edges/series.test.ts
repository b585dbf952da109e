// A long series of writes or despawns is applied at once if nothing observes it. A trace makes each a step.
import {
  Changed,
  Despawn,
  Enter,
  Exit,
  Insert,
  Spawn,
  World,
  checksum,
  onPatch,
  onTrace,
  undoHistory,
} from 'knockon';
import { expect, test } from 'vitest';
import { ChildOf, Ghost, Likes, failure, modes, on } from '../support';
import { Knows, Threat } from './support';

const SIZE = 30;
const pairs = Array.from({ length: 200 }, (_, at) => [
  1 + ((at * 7) % SIZE),
  1 + ((at * at + (at >> 3)) % (SIZE + 1)),
]) as any[];

function crowd(options = {}) {
  const world = new World({ seed: 1, ...options });
  world.spawnMany(SIZE);
  return world;
}

const setAll = (ctx) => {
  pairs.forEach(([a, b], at) => Threat.set(ctx, a, b, at));
  pairs.forEach(([a, b]) => Knows.update(ctx, a, b, (old) => ({ weight: (old?.weight ?? 0) + 1 })));
};
const despawnMany = (ctx) => [...pairs.slice(0, 20), ...pairs.slice(10, 14)].forEach(([a]) => ctx.despawn(a));
const listsOf = (world) =>
  pairs.map(([a, b]) => [
    Threat.from(world, a),
    Threat.to(world, b),
    Knows.from(world, a),
    Threat.get(world, a, b),
  ]);
const firstEdges = (world) => world.query(Threat).entities().slice(0, 40);

const VARIANTS = {
  'plain edges': () => {},
  'edges with other components': (world) => firstEdges(world).forEach((one) => world.insert(one, Ghost)),
  'one edge with another component': (world) =>
    world.insert(Threat.find(world, ...(pairs[19] as [any, any])), Ghost),
  'edges of edges': (world) =>
    firstEdges(world).forEach((one, at) => Threat.set(world, 1 + (at % SIZE), one, 0)),
  'links to ends': (world) => [world.insert(2, ChildOf(15)), world.insert(3, Likes(22))],
  'links to edges': (world) => firstEdges(world).forEach((one) => world.spawn(ChildOf(one))),
};

test.each(modes.flatMap((mode) => Object.keys(VARIANTS).map((name) => [name, mode] as const)))(
  'a series gives the same world as single steps, for %s and %o',
  (name, mode) => {
    const [fast, slow] = [false, true].map((isTraced) => {
      const world = crowd(mode);
      if (isTraced) onTrace(world, () => {});
      world.run(setAll);
      VARIANTS[name](world);
      const before = [checksum(world), listsOf(world)];
      world.simulate(() => [world.run(despawnMany), listsOf(world)]);
      expect([checksum(world), listsOf(world)]).toEqual(before);
      world.run(despawnMany);
      return [before, checksum(world), listsOf(world)];
    });
    expect(fast).toEqual(slow);
  },
);

test('a series is undone, redone and patched as single steps are', () => {
  const [fast, slow] = [false, true].map((isTraced) => {
    const world = crowd();
    const [history, seen] = [undoHistory(world), [] as unknown[]];
    if (isTraced) onTrace(world, () => {});
    onPatch(world, (patch) => seen.push(patch));
    const calls = [
      () => world.run(setAll),
      () => world.run(despawnMany),
      history.undo,
      history.undo,
      history.redo,
      history.redo,
    ];
    for (const call of calls) seen.push((call.call(history), checksum(world)), listsOf(world));
    return seen;
  });
  expect(fast).toEqual(slow);
});

test.each(
  [Insert(Threat), Spawn, Enter(Threat), Changed(Threat), Despawn, Exit(Threat)].map((event) => [
    event.name,
    event,
  ]),
)('no %s is lost in a series', (_, event: any) => {
  const [fast, slow] = [false, true].map((isTraced) => {
    const [world, heard] = [crowd(), [] as unknown[]];
    if (isTraced) onTrace(world, () => {});
    world.addSystem(
      on(event, (payload, ctx: any) => heard.push([ctx.entity, payload, Threat.ends(ctx, ctx.entity)])),
    );
    world.run(setAll);
    world.run((ctx) => pairs.forEach(([a, b]) => Threat.update(ctx, a, b, (old) => old! + 1)));
    world.run(despawnMany);
    return heard;
  });
  expect(fast.length).toBeGreaterThan(50);
  expect(fast).toEqual(slow);
});

test('each write and despawn of a series counts towards maxEvents', () => {
  expect(crowd({ maxEvents: 401 }).run(setAll).ok).toBe(true);
  failure('runaway', () => crowd({ maxEvents: 400 }).run(setAll));
  const attempt = (maxEvents) => {
    const world = new World({ maxEvents });
    for (let count = 0; count < SIZE; count++) world.spawn();
    for (const [a, b] of pairs) Threat.set(world, a, b, 1);
    return world.run(despawnMany);
  };
  expect(attempt(25).ok).toBe(true);
  failure('runaway', () => attempt(24));
});

test('long series of updates do not mix, even if one runs in a simulation inside another', () => {
  const world = crowd();
  const add = (ctx, from, to) => {
    for (let count = 0; count < 1000; count++) Threat.update(ctx, from, to, (old = 0) => old + 1);
  };
  for (let round = 0; round < 2; round++) {
    world.run((ctx) => {
      add(ctx, 1, 2);
      ctx.simulate(() => world.run((inner) => add(inner, 3, 4)));
      add(ctx, 2, 1);
    });
  }
  expect([...world.query(Threat, Threat.source)].map(([, ...row]) => row)).toEqual([
    [2000, 1],
    [2000, 2],
  ]);
});

test('an update that throws in the middle of a series undoes all of it', () => {
  const world = crowd();
  const before = checksum(world);
  const write = (ctx) =>
    pairs.forEach(([a, b], at) => Threat.update(ctx, a, b, () => (at === 150 ? expect.fail('no luck') : at)));
  expect(() => world.run(write)).toThrow(/Threat\.update.*no luck/);
  expect([checksum(world), Threat.from(world, pairs[0][0])]).toEqual([before, []]);
});
