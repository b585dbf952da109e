import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Halt, Tick, World, loop } from 'knockon';
import { failure, on } from '../support';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  const left = vi.getTimerCount();
  vi.restoreAllMocks();
  vi.useRealTimers();
  expect(left).toBe(0);
});

test('it ticks at a fixed step until a system sends Halt', async () => {
  const steps: number[] = [];
  const world = new World({
    systems: [on(Tick, ({ dt, frame }, ctx) => steps.push(dt) && frame === 3 && ctx.send(Halt))],
  });
  const ended = loop(world, { step: 0.1 });
  vi.advanceTimersByTime(250);
  expect(world.frame).toBe(2);
  vi.advanceTimersByTime(1000);
  expect([(await ended).ok, steps]).toEqual([true, [0.1, 0.1, 0.1]]);
});

test('it does not drift at a step that is no whole number of milliseconds', () => {
  const world = new World();
  void loop(world, { step: 1 / 60 });
  vi.advanceTimersByTime(10_005);
  world.send(Halt);
  expect(world.frame).toBe(600);
});

test.each([
  [250, undefined, 3],
  [60_000, undefined, 5],
  [60_000, 2, 2],
])(
  'after a stall of %d ms, with maxCatchUp %s, it runs %d ticks and then keeps its pace',
  (stall, maxCatchUp, ticks) => {
    const world = new World();
    void loop(world, { step: 0.1, maxCatchUp });
    const now = performance.now.bind(performance);
    vi.spyOn(performance, 'now').mockImplementation(() => now() + stall);
    vi.advanceTimersByTime(100);
    expect(world.frame).toBe(ticks);
    vi.advanceTimersByTime(1010);
    world.send(Halt);
    expect(world.frame).toBe(ticks + 10);
  },
);

test('a Halt that is simulated or rejected does not stop it', () => {
  const world = new World();
  void loop(world, { step: 1 });
  world.simulate(() => world.send(Halt));
  world.transaction(() => [world.send(Halt), world.run((ctx) => ctx.reject('no'))]);
  vi.advanceTimersByTime(2000);
  world.send(Halt);
  expect(world.frame).toBe(2);
});

test('it ends when its signal aborts, or has already', async () => {
  const world = new World();
  const controller = new AbortController();
  const ended = loop(world, { step: 1, signal: controller.signal });
  vi.advanceTimersByTime(1000);
  controller.abort();
  await ended;
  await loop(world, { step: 1, signal: controller.signal });
  expect(world.frame).toBe(1);
});

test('it ends when the world is disposed', async () => {
  const world = new World();
  const ended = loop(world, { step: 1 });
  world.dispose();
  expect((await ended).ok).toBe(true);
});

test('a rejected tick ends it with that outcome', async () => {
  const world = new World({ systems: [on(Tick, ({ frame }, ctx) => frame === 2 && ctx.reject('no'))] });
  const ended = loop(world, { step: 1 });
  vi.advanceTimersByTime(5000);
  expect([await ended, world.frame]).toMatchObject([{ ok: false, reason: 'no' }, 1]);
});

test('a tick that throws ends it with that error', async () => {
  const ended = loop(new World({ systems: [on(Tick, () => JSON.parse('{'))] }), { step: 1 });
  vi.advanceTimersByTime(5000);
  await expect(ended).rejects.toMatchObject({ code: 'system-threw' });
});

test.each([
  { step: 0 },
  { step: NaN },
  { step: '1' },
  {},
  { step: 1, maxCatchUp: 0 },
  { step: 1, fps: 60 },
  undefined,
])('it refuses %o', (options) => {
  failure('bad-argument', () => loop(new World(), options as never));
});

test('it waits for a step that is longer than setTimeout can', () => {
  const DAY = 86_400;
  const world = new World();
  void loop(world, { step: 60 * DAY });
  const frames = [1, 2, 3].map(() => {
    vi.advanceTimersToNextTimer();
    return world.frame;
  });
  world.send(Halt);
  expect(frames).toEqual([0, 0, 1]);
});
