import { Changed, type Entity, advance, derivedResource } from 'knockon';
import {
  acquire,
  act,
  again,
  all,
  flow,
  pool,
  poolState,
  preempted,
  race,
  release,
  setCapacity,
  sleep,
  start,
  waitFor,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, note, table, thrown } from './support';

const Till = pool('Till', { capacity: 1 });

const shop = flow('shop', function* (name: string, priority?: number) {
  yield* acquire(Till, { priority });
  yield* note(`${name} at ${yield* act((ctx) => ctx.elapsed)}`);
  yield* sleep({ time: 1 });
});

describe.each(MODES)('%s', (mode) => {
  test('places go by priority and then by arrival, and come back when a flow ends', () => {
    const game = table(mode, [shop, Till]);
    for (const [name, priority] of [
      ['a', 0],
      ['b', 0],
      ['c', 5],
      ['d', 0],
      ['e', 5],
    ] as const)
      game.start(shop(name, priority));
    expect(poolState(game.world, Till)).toEqual({ held: 1, waiting: 4 });
    advance(game.world, Infinity);
    expect(game.notes).toEqual(['a at 0', 'c at 1', 'e at 2', 'b at 3', 'd at 4']);
    expect([poolState(game.world, Till), game.held()]).toEqual([{ held: 0, waiting: 0 }, NOTHING]);
  });

  test('a flow that gives up or is stopped leaves the queue, and one that is stopped gives its place back', () => {
    const impatient = flow('impatient', function* () {
      yield* note((yield* race({ served: acquire(Till), left: sleep({ time: 0.5 }) })).key);
    });
    const game = table(mode, [shop, impatient, Till]);
    const owner = game.world.spawn();
    game.start(shop('a'), { owner });
    game.start(impatient());
    game.start(shop('b'), { owner });
    game.start(shop('c'));
    advance(game.world, 0.75);
    expect(poolState(game.world, Till)).toEqual({ held: 1, waiting: 2 });
    game.world.despawn(owner);
    expect(game.notes).toEqual(['a at 0', 'left', 'c at 0.75']);
    game.world.clear();
    expect([poolState(game.world, Till), game.held()]).toEqual([{ held: 0, waiting: 0 }, NOTHING]);
  });

  test('again keeps a place, release passes it on, and a second release is an error', () => {
    const hold = flow('hold', function* (round: number) {
      if (round === 0) yield* acquire(Till);
      yield* sleep({ time: 1 });
      if (round < 2) return yield* again(round + 1);
      yield* release(Till);
      yield* note(yield* act((ctx) => poolState(ctx, Till)));
      yield* sleep({ time: 5 });
      yield* release(Till);
    });
    const game = table(mode, [hold, shop, Till]);
    game.start(hold(0));
    game.start(shop('b'));
    advance(game.world, 4);
    expect(game.notes).toEqual([{ held: 1, waiting: 0 }, 'b at 3']);
    expect(thrown(() => advance(game.world, 9)).message).toContain(
      'Flow hold, step 6 (release Till): It holds no place',
    );
  });

  test('a long queue of flows that do not wait drains without using the call stack', { tags: 'long' }, () => {
    const quick = flow('quick', function* () {
      yield* acquire(Till);
    });
    const game = table(mode, [shop, quick, Till]);
    game.start(shop('a'));
    game.world.run((ctx) => Array.from({ length: 3000 }, () => start(ctx, quick())));
    game.world.tick(1);
    expect(game.held()).toEqual(NOTHING);
  });
});

test.each([1, 2])('a pool of %i never seems to grow while it hands a place over', (capacity) => {
  const Desks = pool('Desks', { capacity });
  const visit = flow('visit', function* () {
    yield* acquire(Desks);
    yield* sleep({ time: 1 });
  });
  const Queue = derivedResource('Queue', (world) => poolState(world, Desks));
  const game = table('strict', [visit, Desks], [], { definitions: [Queue] });
  for (let count = 0; count < capacity + 3; count++) game.start(visit());
  const seen = [];
  game.world.on(Changed(Queue), ({ value }) => seen.push(`${value.held} ${value.waiting}`));
  advance(game.world, Infinity);
  const emptying = capacity === 1 ? ['0 0'] : ['1 0', '0 0'];
  expect(seen).toEqual([`${capacity} 2`, `${capacity} 1`, `${capacity} 0`, ...emptying]);
});

describe.each(MODES)('%s, with entities, shifts and pre-emption', (mode) => {
  const Crew = pool('Crew', { capacity: 2 });
  const work = flow('work', function* (name: string, options: object, before = 0) {
    yield* acquire(Crew, options);
    if (before > 0) yield* sleep({ time: before });
    const end = yield* race({ done: sleep({ time: 10 }), lost: preempted(Crew) });
    yield* note(`${name} ${end.key} at ${yield* act((ctx) => ctx.elapsed)}`);
  });
  const dock = flow('dock', function* (name: string, of: Entity) {
    yield* acquire(Till, { of });
    yield* note(name);
    yield* sleep({ time: 1 });
  });

  test('each entity has its own places, and the queue of a dead one is never served', () => {
    const game = table(mode, [dock, Till]);
    const [one, two] = game.world.spawnMany(2);
    for (const [name, of] of Object.entries({ a: one, b: one, c: two, d: two })) game.start(dock(name, of));
    expect([poolState(game.world, Till, one), poolState(game.world, Till)]).toEqual([
      { held: 1, waiting: 1 },
      { held: 0, waiting: 0 },
    ]);
    game.world.despawn(two);
    advance(game.world, Infinity);
    expect([game.notes, poolState(game.world, Till, two)]).toEqual([
      ['a', 'c', 'b'],
      { held: 0, waiting: 1 },
    ]);
    game.world.clear();
    expect(game.held()).toEqual(NOTHING);
  });

  test('a lower capacity removes nobody, and a higher one serves the queue', () => {
    const game = table(mode, [shop, Till]);
    for (const name of 'abcd') game.start(shop(name));
    game.world.run((ctx) => setCapacity(ctx, Till, 0));
    expect(poolState(game.world, Till)).toEqual({ held: 1, waiting: 3 });
    advance(game.world, 5);
    game.world.run((ctx) => setCapacity(ctx, Till, 2));
    advance(game.world, Infinity);
    expect(game.notes).toEqual(['a at 0', 'b at 5', 'c at 5', 'd at 6']);
  });

  test('the latest to get its place loses it, whenever it began to wait on preempted', () => {
    const game = table(mode, [work, Crew]);
    game.start(work('early', {}, 2));
    game.start(work('late', {}, 1));
    advance(game.world, 3);
    game.start(work('equal', { preempt: true }));
    game.start(work('urgent', { priority: 1, preempt: true }));
    expect([game.notes, poolState(game.world, Crew)]).toEqual([['late lost at 3'], { held: 2, waiting: 1 }]);
  });

  test('a holder loses its place only once it waits on preempted', () => {
    const game = table(mode, [work, Crew]);
    game.start(work('high', { priority: 5 }));
    game.start(work('low', { priority: 1 }, 4));
    game.start(work('urgent', { priority: 2, preempt: true }));
    advance(game.world, Infinity);
    expect([game.notes, game.held()]).toEqual([
      ['low lost at 4', 'high done at 10', 'urgent done at 14'],
      NOTHING,
    ]);
  });

  test('a call inside the holder can wait for it, and every such wait ends', () => {
    const inner = flow('inner', function* (name: string) {
      yield* preempted(Crew);
      yield* note(name);
    });
    const outer = flow('outer', function* () {
      yield* all([acquire(Crew, { priority: 3 }), acquire(Crew)]);
      yield* all([inner('a'), inner('b')]);
      yield* inner('c');
    });
    const game = table(mode, [work, inner, outer, Crew]);
    game.start(outer());
    for (const name of 'xy') game.start(work(name, { priority: 2, preempt: true }));
    expect([game.notes, poolState(game.world, Crew)]).toEqual([['a', 'b'], { held: 2, waiting: 1 }]);
  });

  test('a place that another branch gave back cannot be lost, and one that it takes can', () => {
    const swap = flow('swap', function* () {
      yield* release(Till);
      yield* sleep({ time: 2 });
    });
    const holder = flow('holder', function* () {
      yield* acquire(Till);
      yield* all([preempted(Till), swap(), acquire(Till, { priority: -1 })]);
      yield* note('holder lost');
    });
    const rush = flow('rush', function* () {
      yield* acquire(Till, { preempt: true });
      yield* note('rush');
    });
    const game = table(mode, [holder, swap, rush, Till]);
    game.start(holder());
    game.start(rush());
    advance(game.world, Infinity);
    expect([game.notes, game.held()]).toEqual([['rush', 'holder lost'], NOTHING]);
  });

  test('a flow can wait for the state of a pool', () => {
    const manager = flow('manager', function* (of: Entity) {
      yield* waitFor((world) => poolState(world, Till, of).waiting >= 2);
      yield* act((ctx) => setCapacity(ctx, Till, 3, of));
    });
    const game = table(mode, [dock, manager, Till]);
    const quay = game.world.spawn();
    game.start(manager(quay));
    for (const name of 'abcd') game.start(dock(name, quay));
    expect(game.notes).toEqual(['a', 'b', 'c']);
    advance(game.world, Infinity);
    game.world.despawn(quay);
    expect(game.held()).toEqual(NOTHING);
  });
});

test.each([
  [preempted(Till), /holds no place in that pool. Use acquire first. A place that was lost/],
  [acquire(Till, { of: undefined }), /of must be an entity/],
  [acquire(Till, { preempt: 1 as never }), /preempt must be true or false/],
  [release(Till, { priority: 1 } as never), /priority/],
  [act((ctx) => setCapacity(ctx, Till, -1)), /whole number from 0 up/],
  [act((ctx) => setCapacity(ctx, Till, 1, {} as never)), /must be an entity/],
  [act((ctx) => setCapacity(ctx, pool('Other', { capacity: 1 }), 1)), /Other is not listed/],
])('a wrong use of a pool names its cause: %#', (step, message) => {
  const wrong = flow('wrong', function* () {
    yield* step;
  });
  expect(thrown(() => table('strict', [wrong, Till]).start(wrong())).message).toMatch(message);
});

test('a release that lacks the of of its acquire names that entity', () => {
  const wrong = flow('wrong', function* () {
    yield* acquire(Till, { of: yield* act((ctx) => ctx.spawn()) });
    yield* release(Till);
  });
  expect(thrown(() => table('strict', [wrong, Till]).start(wrong())).message).toMatch(
    /acquired with of: #\d/,
  );
});
