import { array, assert, constantFrom, integer, option, property, record as recordOf } from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Halt,
  type System,
  type TimerId,
  World,
  advance,
  exponential,
  fork,
  globalEvent,
  load,
  nextDue,
  record,
  replay,
  resource,
  save,
  system,
  undoHistory,
} from 'knockon';
import { Damage, Ping, Say, failure, on, stateOf, valueOf } from '../support';

/** A world that logs each `Say` with the frame in which it came. */
function clocked(...systems: System[]) {
  const log: string[] = [];
  const world = new World({ systems });
  world.on(Say, (word) => log.push(`${word}@${world.frame}`));
  return { log, world };
}

function tick(world: World, count: number, dt = 0): void {
  for (let ticks = 0; ticks < count; ticks++) world.tick(dt);
}

describe('a repeating timer', () => {
  test('of 1 s fires 60 times in a minute of ticks of 0.75, under one id', () => {
    const { log, world } = clocked();
    const id = world.schedule({ time: 1, every: 1 }, Say, 'beat');
    tick(world, 80, 0.75);
    expect(log).toHaveLength(60);
    expect(world.timers()).toMatchObject([{ id, due: 61, every: 1, first: 1, fired: 60 }]);
  });

  test('is due at a product, and not at a running sum', () => {
    const times: number[] = [];
    const world = new World({ systems: [on(Ping, (_, ctx) => times.push(ctx.elapsed))] });
    world.schedule({ time: 0.3, every: 0.1 }, Ping);
    advance(world, { to: Infinity, maxFrames: 1000 });
    expect(times).toEqual(Array.from({ length: 1000 }, (_, at) => 0.3 + at * 0.1));
  });

  test('fires once for each period of a long tick, in order with other timers', () => {
    const { log, world } = clocked();
    world.schedule({ time: 4 }, Say, 'once');
    world.schedule({ time: 2, every: 2 }, Say, 'two');
    world.schedule({ time: 3, every: 3 }, Say, 'three');
    world.tick(7);
    expect(log.join(' ')).toBe('two@1 three@1 once@1 two@1 two@1 three@1');
  });

  test.each([
    [{ frames: 2, every: 3 }, [2, 5]],
    [{ frames: 0, every: 3 }, [1, 4, 7]],
  ])('set with %o fires in frames %o', (delay, frames) => {
    const { log, world } = clocked();
    world.schedule(delay, Say, '');
    tick(world, 7, 100);
    expect(log).toEqual(frames.map((frame) => `@${frame}`));
  });

  test('can stop itself, in the middle of a long tick', () => {
    let firings = 0;
    const world = new World({ systems: [on(Ping, (_, ctx) => ++firings === 3 && ctx.unschedule(id))] });
    const id: TimerId = world.schedule({ time: 1, every: 1 }, Ping);
    world.tick(100);
    expect([firings, world.timers()]).toEqual([3, []]);
  });

  test('goes on after a firing that is rejected, even one that stopped it', () => {
    const { log, world } = clocked(
      on(Say, (_, ctx) => ctx.frame === 2 && [ctx.unschedule(id), ctx.reject('no')]),
    );
    const id: TimerId = world.schedule({ time: 1, every: 1 }, Say, '');
    tick(world, 3, 1);
    expect(log).toEqual(['@1', '@3']);
  });

  test('stops when its entity is dead', () => {
    const world = new World({ systems: [on(Damage, (_, ctx) => ctx.despawn(ctx.entity))] });
    const [dead, dying] = world.spawnMany(2);
    for (const entity of [dead, dying]) world.schedule({ time: 1, every: 1 }, Damage, { amount: 1 }, entity);
    world.despawn(dead);
    advance(world, { to: Infinity, maxFrames: 5 });
    expect([world.elapsed, world.timers()]).toEqual([1, []]);
  });

  test.each([
    [1, 1e-6, 1e6],
    [1, 1e-300, 0],
    [100, 1e-5, 1],
  ])('%d with a period of %d in a tick of %d is a runaway before most of the work', (count, every, dt) => {
    let firings = 0;
    const world = new World({ systems: [on(Ping, () => firings++)] });
    world.tick(1);
    for (let at = 0; at < count; at++) world.schedule({ time: 0, every }, Ping);
    const before = stateOf(world);
    expect(failure('runaway', () => world.tick(dt)).message).toContain(`Ping every ${every}`);
    expect(firings).toBeLessThanOrEqual(count);
    expect(stateOf(world)).toEqual(before);
  });

  test('goes on in the same way after undo, in a fork, and when loaded or replayed', () => {
    const world = new World();
    const recorder = record(world);
    world.schedule({ time: 0.3, every: 0.1 }, Ping);
    const history = undoHistory(world);
    world.tick(1);
    const twin = fork(world);
    world.tick(5);
    history.undo();
    const [loaded, replayed] = [1, 2].map(() => new World({ definitions: [Ping] }));
    load(loaded, save(world));
    replay(replayed, recorder.text());
    for (const each of [world, twin, loaded, replayed]) {
      each.tick(2);
      expect(nextDue(each)).toBe(0.3 + 28 * 0.1);
    }
  });
});

describe('in a long run of ticks', () => {
  test('timers fire in the right frame, though the clock has gathered rounding errors', () => {
    const { log, world } = clocked();
    world.schedule({ time: 420, every: 420 }, Say, 'repeat');
    world.schedule({ time: 1260 }, Say, 'once');
    world.schedule({ time: 1260 - 0.99 / 144 }, Say, 'between');
    tick(world, 1260 * 144, 1 / 144);
    // Further short than a fixed relative tolerance of 1e-12 would allow.
    expect(world.elapsed * (1 + 1e-12)).toBeLessThan(1260);
    expect(log).toEqual(['repeat@60480', 'repeat@120960', 'between@181440', 'repeat@181440', 'once@181440']);
  });

  test.each([
    [1.7e9, 0.001],
    [1.7e12, 1],
    [1e9, 0.1],
  ])('a clock at %d fires no timer early or late, with ticks of %d', (start, dt) => {
    const { log, world } = clocked();
    world.tick(start);
    for (const ticks of [1, 10, 100]) world.schedule({ time: ticks * dt }, Say, '');
    world.tick(0);
    tick(world, 101, dt);
    expect(log).toEqual(['@3', '@12', '@102']);
  });
});

test.each([
  [{ time: -1e-17 }, 'but is -1e-17.'],
  [{ time: Infinity }, 'but is Infinity.'],
  [{ time: '5' }, 'but is "5".'],
  [{ frames: 1.5 }, 'whole number that is not negative, but is 1.5.'],
  [{ frames: 1, time: 1 }, 'not both'],
  [{ seconds: 5 }, 'but is { seconds }.'],
  [{ every: 5 }, 'but is { every }.'],
  [5, 'but is 5.'],
  [undefined, 'but is undefined.'],
  [{ time: 1, every: 0 }, 'every must be a finite number above 0, but is 0.'],
  [{ time: 1, every: -1 }, 'but is -1.'],
  [{ time: 1, every: NaN }, 'but is NaN.'],
  [{ frames: 1, every: 0.5 }, 'every must be a whole number above 0, but is 0.5.'],
])('the delay %o is refused with what was wrong', (delay, message) => {
  expect(failure('bad-argument', () => new World().schedule(delay as never, Ping)).message).toContain(
    message,
  );
});

test('timers fire as a plain list says, whatever is set, stopped, simulated or undone', () => {
  const Fired = globalEvent<number>('Fired');
  const move = recordOf({
    kind: constantFrom('schedule', 'schedule', 'unschedule', 'tick', 'advance'),
    amount: integer({ min: 0, max: 6 }),
    every: option(integer({ min: 1, max: 4 }), { nil: undefined }),
    undone: constantFrom('no', 'no', 'simulate', 'undo'),
  });
  const holds = property(array(move, { maxLength: 40, size: 'max' }), (moves) => {
    const seen: number[][] = [];
    const world = new World({ systems: [on(Fired, (key, ctx) => seen.push([key, ctx.elapsed]))] });
    const history = undoHistory(world);
    let model: { id: number; key: number; due: number; every?: number }[] = [];
    moves.forEach(({ kind, amount, every, undone }, key) => {
      const end = world.elapsed + amount;
      const stopped = model[amount]?.id as TimerId;
      const play = () => {
        if (kind === 'schedule') return world.schedule({ time: amount, every }, Fired, key);
        if (kind === 'unschedule') return world.unschedule(stopped);
        return kind === 'tick' ? world.tick(amount) : advance(world, amount);
      };
      history.clear();
      if (undone === 'simulate') world.simulate(play);
      if (undone === 'undo') for (play(); history.canUndo;) history.undo();
      seen.length = 0;
      const expected: number[][] = [];
      const result = undone === 'no' ? play() : undefined;
      if (typeof result === 'number') model.push({ id: result, key, due: end, every });
      else if (result && kind === 'unschedule') model = model.filter(({ id }) => id !== stopped);
      else if (result) {
        while (model.sort((a, b) => a.due - b.due || a.id - b.id)[0]?.due <= end) {
          const timer = model.shift()!;
          expected.push([timer.key, kind === 'tick' ? end : timer.due]);
          if (timer.every) model.push({ ...timer, due: timer.due + timer.every });
        }
      }
      expect(seen).toEqual(expected);
      expect(nextDue(world) ?? Infinity).toBe(Math.min(...model.map(({ due }) => due)));
    });
  });
  assert(holds, { seed: 1, numRuns: 50 });
});

test(
  'a queue with three servers, 2.4 arrivals and 1 service per unit of time has a mean wait of 1.079',
  { tags: 'long' },
  () => {
    const [Arrive, Leave] = [globalEvent('Arrive'), globalEvent('Leave')];
    const Shop = resource('Shop', { default: { busy: 0, line: [] as number[], served: 0, waited: 0 } });
    const serve = system({
      name: 'serve',
      on: [Arrive, Leave],
      run(_, ctx) {
        const shop = ctx.mutResource(Shop);
        if (ctx.event === Leave) shop.busy--;
        else {
          shop.line.push(ctx.elapsed);
          ctx.schedule({ time: exponential(ctx.random, 2.4) }, Arrive);
        }
        if (shop.busy === 3 || shop.line.length === 0) return;
        shop.busy++;
        shop.waited += ctx.elapsed - shop.line.shift()!;
        ctx.schedule({ time: exponential(ctx.random, 1) }, Leave);
        if (++shop.served === 100_000) ctx.send(Halt);
      },
    });
    const world = new World({ seed: 1, systems: [serve], strict: false });
    world.send(Arrive);
    valueOf(advance(world, Infinity));
    const { waited, served } = world.resource(Shop);
    // Erlang's C formula gives 1.079. The standard error of so many customers is about 0.04.
    expect(Math.abs(waited / served - 1.079)).toBeLessThan(0.12);
  },
);
