import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  Changed,
  Despawn,
  Enter,
  Exit,
  World,
  component,
  entityEvent,
  index,
  mut,
  undoHistory,
} from 'knockon';
import { ChildOf, Gold, Health, Ping, Position, on } from '../support';

// Nothing here is timed. A cost that is quadratic in this many would not finish, and recursion would overflow.
const MANY = 100_000;

afterEach(() => vi.restoreAllMocks());

describe('at 100,000', () => {
  test('the children of one parent are unlinked one by one, or each asked once and despawned', () => {
    let runs = 0;
    const world = new World({ systems: [on(Despawn, () => runs++)] });
    const parent = world.spawn();
    world.spawnMany(MANY, ChildOf(parent));
    const left = world.simulate(() => {
      for (const child of world.related(parent, ChildOf)) world.remove(child, ChildOf);
      return world.related(parent, ChildOf);
    });
    world.despawn(parent);
    expect([left, runs, world.size]).toEqual([[], MANY + 1, 0]);
  });

  test('a chain is built, an event bubbles up it, and it is despawned', () => {
    const Rise = entityEvent('Rise', { bubbles: ChildOf });
    let hops = 0;
    const world = new World({ systems: [on(Rise, () => hops++)] });
    const root = world.spawn();
    let leaf = root;
    for (let depth = 1; depth < MANY; depth++) leaf = world.spawn(ChildOf(leaf));
    world.sendTo(leaf, Rise);
    world.despawn(root);
    expect([hops, world.size]).toEqual([MANY, 0]);
  });

  test('one step sends that many events, and changes that many values', () => {
    let runs = 0;
    const world = new World({ systems: [on(Ping, () => runs++), on(Changed(Gold), () => runs++)] });
    const all = world.spawnMany(MANY, Gold(0));
    world.run((ctx) => all.forEach((entity) => [ctx.send(Ping), ctx.set(entity, Gold, 1)]));
    expect(runs).toBe(2 * MANY);
  });

  test('a simulation costs what it changes, and an index computes only the keys that were written', () => {
    let keys = 0;
    const By = index('By', Position, ({ x }) => (keys++, x));
    const world = new World();
    const all = world.spawnMany(MANY, (at) => Position({ x: at }));
    expect([world.find(By, 5), keys]).toEqual([all[5], MANY]);
    keys = 0;
    const trials = 10_000;
    const found = all.slice(0, trials).map((entity) =>
      world.simulate(() => {
        world.run((ctx) => (ctx.mut(entity, Position).x = -1));
        return world.find(By, -1);
      }),
    );
    expect(found).toEqual(all.slice(0, trials));
    expect(keys).toBeLessThanOrEqual(2 * trials);
  });
});

test('find does not sort all that share a key each time that one joins them', () => {
  const Team = component<string>('Team');
  const By = index('By', Team, (team) => team);
  const world = new World();
  const count = 1000;
  const { sort } = Array.prototype;
  let sorted = 0;
  const spy = vi.spyOn(Array.prototype, 'sort').mockImplementation(function (this: unknown[], compare) {
    sorted += this.length;
    return sort.call(this, compare);
  });
  const firsts = new Set(
    Array.from({ length: count }, () => world.spawn(Team('red')) && world.find(By, 'red')),
  );
  spy.mockRestore();
  expect(firsts).toEqual(new Set([1]));
  expect(sorted).toBeLessThan(count * 20);
});

describe('memory', () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  function bytesInUse() {
    // The second pass counts the buffers that the first let go.
    collect();
    collect();
    return getHeapStatistics().used_heap_size + process.memoryUsage().arrayBuffers;
  }

  test('follows what is alive through 100,000 rounds of spawn, despawn, subscribe and unsubscribe', () => {
    const By = index('By', Gold, (gold) => gold);
    const world = new World({ systems: [on(Exit(Gold), () => {})] });
    const parent = world.spawn();
    const alive = world.spawnMany(9);
    function churn(rounds: number) {
      for (let round = 0; round < rounds; round++) {
        const stop = world.on(Enter(Gold), () => {});
        world.despawn(alive.shift()!);
        alive.push(world.spawn(Gold(round), Position(), ChildOf(parent)));
        world.unschedule(world.schedule({ frames: 1 }, Ping));
        if (round < 1000) world.find(By, round);
        stop();
      }
    }
    churn(5000);
    const before = bytesInUse();
    churn(MANY);
    // Keeping even one number for each round would go over this.
    expect(bytesInUse() - before).toBeLessThan(MANY * 8);
    expect(world.stats()).toMatchObject({ entities: 10, tables: 2, timers: 0 });
  });

  test('of an undo history follows the rows that were written, not the room that their table once needed', () => {
    const world = new World({ strict: false });
    const spawned = world.spawnMany(MANY, Position());
    world.run((ctx) => spawned.slice(10).forEach((entity) => ctx.despawn(entity)));
    const history = undoHistory(world);
    const before = bytesInUse();
    for (let move = 0; move < 100; move++)
      world.run((ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x[0]++));
    expect(bytesInUse() - before).toBeLessThan(10e6);
    while (history.undo());
    expect(world.get(spawned[0], Position).x).toBe(0);
  });

  test('does not grow when two systems write one column through chunks, frame after frame', () => {
    const push = () => on(Ping, (_, ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x[0]++));
    const world = new World({ systems: [push(), push()] });
    const [first] = world.spawnMany(MANY, Position());
    world.send(Ping);
    bytesInUse();
    const before = process.memoryUsage().arrayBuffers;
    for (let frame = 0; frame < 10; frame++) {
      world.send(Ping);
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MANY);
    }
    expect(world.get(first, Position).x).toBe(22);
  });

  test('is given back by compact', () => {
    const By = index('By', Health, ({ hp }) => hp);
    const world = new World({ strict: false });
    const before = bytesInUse();
    world.spawnMany(MANY / 2, (hp) => [Position(), Health({ hp })]);
    world.run((ctx) => ctx.query(mut(Position), mut(Health)).each(() => {}));
    world.find(By, 0);
    const full = bytesInUse() - before;
    world.clear();
    world.compact();
    expect(bytesInUse() - before).toBeLessThan(full / 10);
    expect(world.size).toBe(0);
  });
});
