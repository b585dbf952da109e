import { World, advance, checksum, fork, load, resource, save } from 'knockon';
import {
  acquire,
  act,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseNumber,
  flow,
  flows,
  pool,
  poolState,
  prompts,
  race,
  sleep,
  start,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, Notes, Pass, Pick, note, table, thrown } from './support';

const Amount = choice<number>('Amount');
const Coins = resource('Coins', { default: 0 });
const players = (count: number) => Array.from({ length: count }, (_, at) => `p${at}`);

describe('a long log', () => {
  /** How often the body of a loop goes round, while `play` is called so many times. */
  function roundsFor(mode, steps: number, stepOf, play, more = []) {
    let rounds = 0;
    const loop = flow('loop', function* () {
      for (; ; rounds++) yield* stepOf();
    });
    const game = table(mode, [loop, Amount, ...more]);
    game.start(loop());
    for (let step = 0; step < steps; step++) play(game);
    return rounds;
  }
  const ask = () => choose(Pick, { by: 'ann', options: ['a'] });

  test('is replayed a bounded number of times for each step in a strict world', { tags: 'long' }, () => {
    expect(roundsFor('strict', 5000, ask, (game) => game.pick('ann', 'a'))).toBeLessThan(12 * 5000);
  });

  test('is not replayed after an answer whose effect was rejected', () => {
    const bid = () =>
      chooseNumber(Amount, { by: 'ann', min: 0, max: 1, effect: (ctx, bid) => bid || ctx.reject('low') });
    const play = (game) => expect([game.pick('ann', 0).ok, game.pick('ann', 1).ok]).toEqual([false, true]);
    expect(roundsFor('not strict', 500, bid, play)).toBeLessThan(1100);
  });

  test('is not replayed for trials, or after a simulation that stayed inside a call', () => {
    const twice = flow('twice', function* () {
      yield* race({ pick: choose(Pick, { by: 'ann', options: ['a'], effect() {} }), other: wait() });
      yield* ask();
    });
    const wait = flow('wait', function* () {
      yield* sleep({ time: 1 });
    });
    const play = (game) => {
      game.world.simulate(() => game.pick('ann', 'a'));
      game.pick('ann', 'a');
      game.pick('ann', 'a');
    };
    expect(roundsFor('not strict', 300, twice, play, [twice, wait])).toBeLessThan(2000);
  });

  test('goes on rightly after a simulation has taken it another way', () => {
    const sum = flow('sum', function* () {
      let total = 0;
      for (let round = 0; round < 60; round++)
        total += yield* chooseNumber(Amount, { by: 'ann', min: 0, max: 9 });
      yield* note(total);
    });
    const game = table('not strict', [sum, Amount]);
    game.start(sum());
    for (let round = 0; round < 60; round++) {
      game.world.simulate(() => game.pick('ann', 9));
      game.pick('ann', 1);
    }
    expect(game.notes).toEqual([60]);
  });

  test('still shows a body that is not pure, in a strict world', () => {
    let runs = 0;
    const impure = flow('impure', function* () {
      const run = runs++;
      for (let round = 0; ; round++) {
        yield* round === 200 && run % 2 ? sleep({ frames: 1 }) : act(() => {});
        yield* sleep({ time: 1 });
      }
    });
    const game = table('strict', [impure]);
    game.start(impure());
    const play = () => {
      for (let frame = 0; frame < 240; frame++) game.world.tick(1);
    };
    expect(thrown(play).code).toBe('flow/diverged');
  });

  test('holds more than 10,000 steps, and opens from a save', { tags: 'long' }, () => {
    const count = flow('count', function* () {
      let rounds = 0;
      while (++rounds < 30_000) yield* sleep({ time: 1 });
      yield* note(rounds);
    });
    const game = table('reloaded at every call', [count]);
    game.start(count());
    advance(game.world, 20_000);
    advance(game.world, Infinity);
    expect(game.notes).toEqual([30_000]);
  });

  test('refuses to save a result that is nested too deep to load', () => {
    const deep = flow('deep', function* () {
      yield* act(() => Array.from({ length: 199 }).reduce((inner) => [inner], 0));
      yield* sleep({ time: 1 });
    });
    const game = table('not strict', [deep]);
    game.start(deep());
    expect(thrown(() => save(game.world)).code).toBe('bad-value');
  });
});

describe('a wide all', () => {
  let bodies = 0;
  let effects = 0;
  const bid = flow('bid', function* (by: string) {
    bodies++;
    const amount = yield* chooseNumber(Amount, { by, min: 0, max: 3 });
    yield* act((ctx) =>
      amount > 0 ? ctx.setResource(Coins, ctx.resource(Coins) + amount) : ctx.reject('low'),
    );
    return yield* choose(Pick, { by, options: ['a', 'b'], fallback: 'b', effect: () => void effects++ });
  });
  const oneClock = flow('oneClock', function* (count: number) {
    yield* note(yield* autoAnswer({ time: 1 }, all(players(count).map((by) => bid(by)))));
  });
  const manyClocks = flow('manyClocks', function* (count: number) {
    yield* note(yield* all(players(count).map((by) => autoAnswer({ time: 1 }, bid(by)))));
  });
  const listed = [oneClock, manyClocks, bid, Amount];

  test.each([oneClock, manyClocks])(
    'under $name, costs the same for each branch',
    { tags: 'long' },
    (main) => {
      const game = table('strict', listed, [], { definitions: [Coins] });
      game.start(main(2000));
      bodies = effects = 0;
      advance(game.world, 1);
      expect([game.notes, game.world.resource(Coins)]).toEqual([[Array(2000).fill('b')], 2000]);
      expect(game.held()).toEqual(NOTHING);
      expect(Math.max(bodies, effects)).toBeLessThan(30 * 2000);
    },
  );

  test(
    'has the same state after answers, rejections and simulations as one that is loaded each time',
    { tags: 'long' },
    () => {
      const sums = MODES.map((mode) => {
        const game = table(mode, listed, [], { definitions: [Coins] });
        game.start(oneClock(130));
        const seen: string[] = [];
        for (let step = 1; step <= 40; step++) {
          const by = `p${(step * step * 7) % 130}`;
          const [prompt] = prompts(game.world, by);
          if (prompt === undefined) continue;
          const { world } = game;
          if (step % 5 === 0) world.simulate(() => advance(world, 1));
          answer(world, prompt, prompt.kind === 'choose' ? 'a' : step % 3);
          seen.push(checksum(world));
        }
        advance(game.world, 1);
        return [seen, game.notes, game.held()];
      });
      expect(sums).toEqual([
        sums[2],
        sums[2],
        [expect.anything(), [expect.arrayContaining(['a', 'b'])], NOTHING],
      ]);
    },
  );

  test('under a clock, has its fallbacks given first and the rest in order', () => {
    const main = flow('main', function* () {
      const ask = (by: string, at: number) =>
        choose(Pick, {
          by,
          options: ['a'],
          fallback: at % 50 === 49 ? 'a' : undefined,
          effect: (ctx) => ctx.mutResource(Notes).push(at),
        });
      yield* autoAnswer({ time: 1 }, all(players(120).map(ask)));
    });
    const game = table('not strict', [main]);
    game.start(main());
    advance(game.world, 1);
    expect(game.notes).toEqual([49, 99, ...[...Array(120).keys()].filter((at) => at % 50 !== 49)]);
  });
});

test('a pool with many priorities serves them in order, and is saved as a plain list of them', () => {
  const Till = pool('Till', { capacity: 1 });
  const job = flow('job', function* (priority: number) {
    const { key } = yield* race({
      served: acquire(Till, { priority }),
      left: sleep({ time: priority % 3 ? 999 : 0.5 }),
    });
    if (key === 'left') return;
    yield* note(priority);
    yield* sleep({ time: 1 });
  });
  const game = table('not strict', [job, Till]);
  const priorities = Array.from({ length: 400 }, (_, at) => (at * 37) % 301);
  for (const priority of priorities) game.start(job(priority));
  const loaded = new World({ systems: flows([job, Till, Pick, Pass]), definitions: [Notes] });
  load(loaded, save(game.world));
  const served = [0, ...priorities.filter((priority) => priority % 3).sort((a, b) => b - a)];
  for (const world of [game.world, loaded]) {
    expect(poolState(world, Till)).toEqual({ held: 1, waiting: 399 });
    advance(world, 100);
    expect(poolState(world, Till).waiting).toBe(served.length - 101);
  }
  expect(checksum(loaded)).toBe(checksum(game.world));
  advance(loaded, Infinity);
  expect([loaded.resource(Notes), poolState(loaded, Till)]).toEqual([served, { held: 0, waiting: 0 }]);
});

describe('trials in a transaction', () => {
  function shop() {
    const tried: number[] = [];
    const main = flow('main', function* () {
      for (;;) {
        const effect = (ctx, price) => (tried.push(price), price > ctx.resource(Coins) && ctx.reject('dear'));
        yield* choose(Amount, { by: 'ann', options: [0, 1, 2], effect });
      }
    });
    const game = table('strict', [main, Amount], [], { definitions: [Coins] });
    game.start(main());
    tried.length = 0;
    return { world: game.world, tried };
  }

  test('run once, however many calls it has', () => {
    const { world, tried } = shop();
    const [prompt] = prompts(world);
    world.transaction(() => {
      world.tick(1);
      world.setResource(Coins, 1);
      answer(world, prompt, 0);
    });
    expect([tried, prompts(world)[0].options]).toEqual([
      [0, 0, 1, 2],
      [0, 1],
    ]);
  });

  test('run sooner for a reader, whether it is the world or a ctx', () => {
    const { world, tried } = shop();
    world.transaction(() => {
      world.setResource(Coins, 1);
      expect([prompts(world)[0].options, prompts(world)[0].options, tried]).toEqual([
        [0, 1],
        [0, 1],
        [0, 1, 2],
      ]);
      world.setResource(Coins, 2);
      expect(world.run((ctx) => prompts(ctx)[0].options).value).toEqual([0, 1, 2]);
    });
  });

  test('run sooner for an answer that was not on offer before', () => {
    const { world } = shop();
    const [prompt] = prompts(world);
    const buy = (price: number) =>
      world.transaction(() => [world.setResource(Coins, 1), answer(world, prompt, price)]);
    expect([buy(2), buy(1)]).toMatchObject([{ reason: 'knockon:wrong-pick' }, { ok: true }]);
  });
});

test.each([
  ['fork', (world) => fork(world)],
  ['save', (world, copy) => (load(copy, save(world)), copy)],
])('a %s in the middle of a transaction has the options as they are then', (_, copyOf) => {
  const Gold = resource('Gold', { default: 1 });
  const Buy = choice('Buy');
  const effect = (ctx, price) => void (price > ctx.resource(Gold) && ctx.reject('too dear'));
  const shop = flow('shop', function* () {
    yield* choose(Buy, { by: 'ann', options: [1, 2, 3], effect });
  });
  const [world, empty] = [0, 1].map(() => new World({ systems: flows([shop, Buy]), definitions: [Gold] }));
  world.run((ctx) => void start(ctx, shop()));
  const { value: copy } = world.transaction(() => (world.setResource(Gold, 2), copyOf(world, empty)));
  expect([copy, world].map((one) => prompts(one)[0].options)).toEqual([
    [1, 2],
    [1, 2],
  ]);
});
