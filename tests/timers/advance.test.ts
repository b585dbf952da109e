import { describe, expect, test } from 'vitest';
import {
  Halt,
  type System,
  Tick,
  World,
  advance,
  checksum,
  exponential,
  fork,
  formatTrace,
  nextDue,
  onTimerRejected,
  record,
  replay,
  trace,
  undoHistory,
} from 'knockon';
import { Damage, Ping, Pong, Say, Score, failure, on, stateOf, valueOf } from '../support';

/** A world that logs each `Say` with the time at which it came. */
function clocked(...systems: System[]) {
  const log: string[] = [];
  const say = on(Say, (word, ctx) => log.push(`${word}@${ctx.elapsed}`));
  return { log, world: new World({ systems: [say, ...systems] }) };
}

describe('advance', () => {
  test('runs a frame at each due time, those set on the way included, and one at the end', () => {
    const { log, world } = clocked(on(Ping, (_, ctx) => ctx.schedule({ time: 1 }, Say, 'defuse')));
    const ticks: number[][] = [];
    world.on(Tick, ({ dt, elapsed }) => ticks.push([dt, elapsed]));
    world.schedule({ time: 5 }, Say, 'explode');
    world.schedule({ time: 5 }, Say, 'echo');
    world.schedule({ time: 1 }, Ping);
    expect(valueOf(advance(world, 10))).toEqual({ dt: 5, elapsed: 10, frame: 4 });
    expect(log).toEqual(['defuse@2', 'explode@5', 'echo@5']);
    expect(ticks.join(' ')).toBe('1,1 1,2 3,5 5,10');
  });

  test('runs no frame that is not needed', () => {
    const { log, world } = clocked();
    expect(valueOf(advance(world, 0))).toEqual({ dt: 0, elapsed: 0, frame: 0 });
    world.schedule({ time: 2 }, Say, 'last');
    advance(world, 2);
    advance(world, Infinity);
    expect([log, world.frame, world.elapsed]).toEqual([['last@2'], 1, 2]);
  });

  test('sets the clock exactly, however it got there', () => {
    const world = new World();
    advance(world, { to: 14.9 });
    advance(world, { to: 31.7 });
    expect([world.elapsed, 14.9 + (31.7 - 14.9) === 31.7]).toEqual([31.7, false]);
  });

  test('fires no timer before its time, even by the last bit', () => {
    const { log, world } = clocked();
    world.schedule({ time: 0.1 + 0.2 }, Say, 'late');
    world.schedule({ time: 0.3 }, Say, 'early');
    advance(world, 0.3);
    expect(log).toEqual(['early@0.3']);
  });

  test('with Infinity stops at the last timer in time, and fires those in frames on the way', () => {
    const { log, world } = clocked();
    for (const time of [3, 7]) world.schedule({ time }, Say, 'time');
    for (const frames of [2, 3]) world.schedule({ frames }, Say, 'frames');
    advance(world, Infinity);
    expect([log, world.timers().length]).toEqual([['time@3', 'time@7', 'frames@7'], 1]);
  });

  test('stops at a rejected frame, and keeps the frames before it', () => {
    const { world } = clocked(on(Tick, ({ elapsed }, ctx) => elapsed === 2 && ctx.reject('no')));
    world.schedule({ time: 1, every: 1 }, Ping);
    expect(advance(world, 5)).toMatchObject({ ok: false, reason: 'no' });
    expect([world.elapsed, nextDue(world)]).toEqual([1, 2]);
  });

  test('stops when a listener disposes the world', () => {
    const world = new World();
    world.schedule({ time: 1, every: 1 }, Ping);
    world.on(Ping, () => world.dispose());
    expect(valueOf(advance(world, 5)).elapsed).toBe(1);
  });

  test.each<[string, (world: World, run: () => number[]) => number[]]>([
    ['on its own', (_, run) => run()],
    ['in a transaction', (world, run) => valueOf(world.transaction(run))],
    ['in a simulation', (world, run) => world.simulate(run)],
  ])('%s stops at Halt, but not at one that was rolled back', (_, within) => {
    const { world } = clocked(
      on(Ping, (__, ctx) => [ctx.simulate((trial) => trial.send(Halt)), ctx.send(Halt), ctx.send(Pong)]),
      on(Pong, (__, ctx) => ctx.reject('no')),
    );
    world.schedule({ time: 1 }, Ping);
    world.schedule({ time: 2 }, Halt);
    const stops = within(world, () => [1, 2].map(() => valueOf(advance(world, { to: 9 })).elapsed));
    expect(stops).toEqual([2, 9]);
  });

  test.each([
    ['set themselves again', [0]],
    ['multiply', [0, 0]],
    ['have a delay too small to move the clock', [1e-30]],
  ])('refuses timers that %s at one instant for ever', (_, delays) => {
    const again = on(Ping, (__, ctx) => delays.forEach((time) => ctx.schedule({ time }, Ping)));
    const world = new World({ systems: [again], maxDepth: 100 });
    world.schedule({ time: 1 }, Ping);
    expect(failure('runaway', () => advance(world, 2)).message).toMatch(/time 1: .*Ping/);
    expect(world.stats().timers).toBeLessThan(5000);
  });

  test('allows any number of short chains with no delay', () => {
    const world = new World({
      systems: [on(Ping, (_, ctx) => ctx.schedule({ time: 0 }, Pong))],
      maxDepth: 5,
    });
    world.schedule({ time: 1, every: 1 }, Ping);
    expect(valueOf(advance(world, 100)).frame).toBe(200);
  });

  test('in slices of maxFrames ends as it does in one call', () => {
    const [whole, sliced] = [clocked(), clocked()];
    for (const { world } of [whole, sliced]) world.schedule({ time: 1, every: 1 }, Say, 'beat');
    advance(whole.world, 7.5);
    const stops = [1, 2, 3].map(() => valueOf(advance(sliced.world, { to: 7.5, maxFrames: 3 })).elapsed);
    expect([stops, sliced.log, sliced.world.frame]).toEqual([[3, 6, 7.5], whole.log, 8]);
  });

  test('with singleFrame runs exactly one frame, in which all that is due fires', () => {
    const { log, world } = clocked();
    world.schedule({ time: 1, every: 2 }, Say, 'a');
    world.schedule({ time: 2 }, Say, 'b');
    world.transaction(() => advance(world, { to: 3.5, singleFrame: true }));
    advance(world, { to: 3.5, singleFrame: true });
    expect([log, world.frame]).toEqual([['a@3.5', 'b@3.5', 'a@3.5'], 2]);
  });

  test.each([
    [-1, /dt .* -1/],
    [NaN, /NaN/],
    ['5', /"5"/],
    [null, /null/],
    [{}, /to .* undefined/],
    [{ to: 0.5 }, /elapsed \(1\).* 0.5/],
    [{ until: 5 }, /"until"/],
    [{ to: 5, maxFrames: 0 }, /maxFrames/],
    [{ to: 5, singleFrame: 1 }, /singleFrame/],
    [{ to: Infinity, singleFrame: true }, /finite/],
  ])('refuses %o', (target, message) => {
    const world = new World();
    world.tick(1);
    expect(failure('bad-argument', () => advance(world, target as never)).message).toMatch(message);
  });

  test('cannot be called from a system', () => {
    const world = new World();
    failure('inside-system', () => world.run(() => advance(world, 1)));
  });
});

describe('frames run by advance', () => {
  const score = on(Ping, (_, ctx) => {
    ctx.mutResource(Score).points += ctx.elapsed;
    ctx.schedule({ time: exponential(ctx.random, 1) }, Ping);
  });
  function busy(): World {
    const world = new World({ seed: 1, systems: [score] });
    world.schedule({ time: 0.1 }, Ping);
    return world;
  }

  test('roll back with a transaction, and leave no mark in a simulation', () => {
    const world = busy();
    const before = stateOf(world);
    world.transaction(() => [advance(world, 20), world.run((ctx) => ctx.reject('no'))]);
    const simulated = world.simulate(() => [advance(world, 20), stateOf(world)][1]);
    expect(stateOf(world)).toEqual(before);
    advance(world, 20);
    expect(stateOf(world)).toEqual(simulated);
  });

  test('are undone one at a time', () => {
    const world = busy();
    const history = undoHistory(world);
    advance(world, 5);
    const after = stateOf(world);
    while (world.frame > 1) history.undo();
    expect(world.elapsed).toBe(0.1);
    advance(world, { to: 5 });
    expect(stateOf(world)).toEqual(after);
  });

  test('replay with the exact clock, and go the same way in a fork', () => {
    const world = busy();
    const twin = fork(world);
    const recorder = record(world);
    for (const each of [world, twin]) {
      advance(each, { to: 14.9 });
      each.transaction(() => [advance(each, { to: 31.7, singleFrame: true }), advance(each, 3)]);
    }
    const replayed = new World({ systems: [score] });
    replay(replayed, recorder.text());
    expect(recorder.text()).not.toContain('"changes"');
    expect([replayed, twin].map((each) => checksum(each))).toEqual([checksum(world), checksum(world)]);
  });

  test('show in a trace as ticks', () => {
    const world = new World();
    const set = trace(world, () => world.run((ctx) => ctx.schedule({ time: 1, every: 5 }, Ping)));
    expect(formatTrace(set)).toContain('scheduled Ping for time 1, then every 5');
    const traced = trace(world, () => advance(world, 2));
    expect(traced.calls.map(({ name }) => name)).toEqual(['tick', 'tick']);
    expect(formatTrace(traced)).toContain('Ping (from a timer)');
  });
});

test('nextDue follows timers as they are set, stopped, fired and rolled back', () => {
  const world = new World();
  world.schedule({ frames: 1 }, Ping);
  expect(nextDue(world)).toBeUndefined();
  const [first] = [2, 9, 4].map((time) => world.schedule({ time }, Ping));
  expect(world.simulate(() => [world.unschedule(first), nextDue(world)][1])).toBe(4);
  expect(world.simulate(() => [world.tick(9), nextDue(world)][1])).toBeUndefined();
  expect(nextDue(world)).toBe(2);
  world.tick(4);
  expect(nextDue(world)).toBe(9);
});

describe('onTimerRejected', () => {
  function refusing() {
    const refuse = on(Damage, ({ amount }, ctx) => ctx.reject('immune', amount));
    const world = new World({ systems: [refuse] });
    const id = world.schedule({ time: 1, every: 1 }, Damage, { amount: 3 }, world.spawn());
    const reports: unknown[] = [];
    const stop = onTimerRejected(world, (rejection, timer) => reports.push([rejection, timer.id, timer.due]));
    return { world, reports, stop, id, system: refuse.name };
  }

  test('reports the reason, the system and the timer, for tick and advance, until it is stopped', () => {
    const { world, reports, stop, id, system } = refusing();
    world.tick(1);
    advance(world, 1);
    stop();
    world.tick(1);
    expect(reports).toEqual(
      [1, 2].map((due) => [{ ok: false, reason: 'immune', system, details: 3 }, id, due]),
    );
  });

  test('reports nothing of a frame that did not commit', () => {
    const { world, reports } = refusing();
    world.simulate(() => world.tick(1));
    world.transaction(() => [world.tick(1), world.run((ctx) => ctx.reject('no'))]);
    world.send(Ping);
    expect(reports).toEqual([]);
  });
});

test('a single frame fires a timer that is due a rounding error later, also in a replay', () => {
  const [world, other] = [1, 2].map(() => new World({ definitions: [Ping] }));
  world.schedule({ time: 0.1 + 0.2 }, Ping);
  const recorder = record(world);
  advance(world, { to: 0.3 });
  expect(world.timers()).toHaveLength(1);
  advance(world, { to: 0.3, singleFrame: true });
  expect([world.timers(), world.elapsed]).toEqual([[], 0.3]);
  replay(other, recorder.text());
  expect(other.timers()).toEqual([]);
});
