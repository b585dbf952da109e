import {
  World,
  component,
  despawnAll,
  globalEvent,
  insertAll,
  packed,
  relation,
  removeAll,
  save,
  spawnAll,
  system,
  tag,
} from 'knockon';
import { describe, expect, test } from 'vitest';

const Position = packed('Position', { x: 'f32' });
const Health = component('Health', { default: { hp: 1 } });
const Frozen = tag('Frozen');

describe('bulk changes', () => {
  test('are queued, and apply to the entities that matched at the call', () => {
    const world = new World();
    const { value: ids } = world.run((ctx) => spawnAll(ctx, 20, Position({ x: 3 })));
    world.run((ctx) => {
      ctx.spawn(Position());
      insertAll(ctx, ctx.query(Position), Frozen, Health({ hp: 7 }));
      expect(ctx.query(Frozen).size).toBe(0);
    });
    expect([...world.query(Frozen, Position, Health)]).toEqual(ids.map((id) => [id, { x: 3 }, { hp: 7 }]));
    world.run((ctx) => removeAll(ctx, ctx.query(Frozen), Health, Position));
    expect(world.componentsOf(ids[19])).toEqual([Frozen]);
    world.run((ctx) => despawnAll(ctx, ctx.query(Frozen)));
    expect(world.query().entities()).toEqual([21]);
  });

  test('keep the order of a large table, and are rolled back', () => {
    const world = new World();
    const { value: ids } = world.run((ctx) => spawnAll(ctx, 5000, Position({ x: 3 })));
    world.run((ctx) => insertAll(ctx, ctx.query(Position), Frozen));
    world.simulate(() => world.run((ctx) => despawnAll(ctx, ctx.query(Frozen))));
    expect(world.query(Frozen).entities()).toEqual(ids);
    expect(world.get(5000, Position)).toEqual({ x: 3 });
  });

  test('are not affected by a change to the ids that spawnAll returned', () => {
    const world = new World();
    world.run((ctx) => spawnAll(ctx, 10, Frozen).fill(1));
    expect(world.query(Frozen).entities()).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  });

  test('let a child name an owner that spawnAll has yet to spawn', () => {
    const Owner = relation('Owner', { onTargetDespawn: 'despawn' });
    const Adopt = globalEvent('Adopt');
    const adopt = system({
      name: 'adopt',
      on: Adopt,
      run: (ids, ctx) => void ctx.spawn(Frozen, Owner(ids[9])),
    });
    const world = new World({ systems: [adopt] });
    world.run((ctx) => {
      const ids = [];
      ctx.send(Adopt, ids);
      ids.push(...spawnAll(ctx, 10));
    });
    expect(world.query(Frozen).entities()).toEqual([11]);
  });

  test.each([
    ['a count past maxEvents', (ctx) => spawnAll(ctx, 1e15, Frozen)],
    [
      'an endless loop of them',
      (ctx) => {
        for (;;) insertAll(ctx, ctx.query(), Frozen);
      },
    ],
  ])('refuse %s as a runaway', (_, body) => {
    const world = new World({ maxEvents: 10_000 });
    world.run((ctx) => spawnAll(ctx, 100));
    const before = save(world);
    expect(() => world.run(body)).toThrow(expect.objectContaining({ code: 'runaway' }));
    expect(save(world)).toBe(before);
  });

  test.each([
    ['bad-argument', (ctx) => spawnAll(ctx, -1)],
    ['bad-argument', (ctx) => spawnAll(ctx, 1.5)],
    ['bad-argument', (ctx) => despawnAll(ctx, Frozen)],
    ['wrong-kind', (ctx) => insertAll(ctx, ctx.query(), Health)],
    ['wrong-kind', (ctx) => removeAll(ctx, ctx.query(), Health())],
  ])('refuse a wrong argument with %s', (code, body) => {
    expect(() => new World().run(body)).toThrow(expect.objectContaining({ code }));
  });

  test('refuse a ctx whose step has ended', () => {
    const { value: ctx } = new World().run((ctx) => ctx);
    expect(() => spawnAll(ctx, 10)).toThrow(expect.objectContaining({ code: 'stale-context' }));
  });
});

test('a fetcher of another world is refused', () => {
  const [world, other] = [new World(), new World()];
  for (const one of [world, other]) one.spawn(Frozen);
  for (const term of [Frozen, relation('Holds')(other.spawn())])
    expect(() => world.run((ctx) => despawnAll(ctx, other.query(term)))).toThrow('another world');
  expect(world.size).toBe(1);
});
