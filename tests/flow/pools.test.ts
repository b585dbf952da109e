import { Changed, advance, derivedResource } from 'knockon';
import { acquire, act, again, flow, pool, poolState, race, release, sleep, start } from 'knockon/flow';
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
