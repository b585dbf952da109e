import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { World, globalEvent, mut, resource, undoHistory } from 'knockon';
import { describe, expect, test } from 'vitest';
import { Gold, Health, Ping, Position, Score, failure, on } from '../support';

const Count = globalEvent<number>('Count');
const Log = resource<number[]>('Log', { default: [] });

/** A system that makes a chain as long as the payload says, and does `step` at each link. */
const chain = (step: Parameters<typeof on<typeof Count>>[1]) =>
  on(Count, (left, ctx) => [step(left, ctx), left > 1 && ctx.send(Count, left - 1)]);

test('every kind of runaway is refused within a heap of 256 MB', { timeout: 600_000 }, async () => {
  const script = fileURLToPath(new URL('runaway-process.ts', import.meta.url));
  const flags = ['--max-old-space-size=256', '--import', 'tsx'];
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, script]);
  const lines = stdout.trim().split('\n');
  expect(lines).toHaveLength(28);
  expect(lines.filter((line) => !line.endsWith(': runaway'))).toEqual([]);
});

describe('large work is accepted:', () => {
  test('a million entities are spawned at once, and cleared', () => {
    const world = new World();
    expect(world.spawnMany(1_000_000, Gold(1))).toHaveLength(1_000_000);
    expect([world.clear().ok, world.size]).toEqual([true, 0]);
  });

  test('the longest chain writes a resource and spawns at each step', () => {
    const world = new World({
      systems: [chain((_, ctx) => [ctx.mutResource(Score).points++, ctx.spawn(Health())])],
    });
    world.send(Count, 99_999);
    expect([world.resource(Score).points, world.size]).toEqual([99_999, 99_999]);
  });

  test('a chain adds to one list 6,000 times, and is undone and redone', () => {
    const world = new World({ systems: [chain((left, ctx) => ctx.mutResource(Log).push(left))] });
    const history = undoHistory(world);
    const after = (_: unknown) => world.resource(Log).length;
    expect([after(world.send(Count, 6000)), after(history.undo()), after(history.redo())]).toEqual([
      6000, 0, 6000,
    ]);
  });

  test('a chain writes a whole packed column at each step', () => {
    const world = new World({
      systems: [chain((_, ctx) => ctx.query(mut(Position)).chunks((_, { x }) => x[0]++))],
    });
    const [first] = world.spawnMany(10_000, Position());
    world.send(Count, 2000);
    expect(world.get(first, Position)!.x).toBe(2000);
  });

  test('a long queue shares one long string', () => {
    const [Say, text] = [globalEvent<string>('Say'), 'x'.repeat(100_000)];
    const world = new World({
      systems: [chain((_, ctx) => Array.from({ length: 1000 }, () => ctx.send(Say, text)))],
    });
    expect(
      world.run((ctx) =>
        Array.from({ length: 20_000 }, (_, at) => (at === 0 ? ctx.send(Count, 40) : ctx.send(Ping))),
      ).ok,
    ).toBe(true);
  });

  test('many events share one large payload', () => {
    const Show = globalEvent<{ map: number[] }>('Show');
    const map = Array.from({ length: 100_000 }, () => 0);
    const world = new World({ systems: [chain((_, ctx) => ctx.send(Show, { map }))] });
    expect(world.send(Count, 1000).ok).toBe(true);
    expect(world.run((ctx) => map.forEach(() => ctx.send(Show, { map }))).ok).toBe(true);
  });
});

test('the memory limit is the same whoever listens, starts again for each call, and grows with maxEvents', () => {
  const Blob = globalEvent<Uint8Array>('Blob');
  const buffer = new ArrayBuffer(8e6);
  let steps = 0;
  const systems = [chain((_, ctx) => [steps++, ctx.send(Blob, new Uint8Array(buffer)), ctx.send(Ping)])];
  const stepsUntilRefused = (world: World) => {
    steps = 0;
    expect(failure('runaway', () => world.send(Count, 40)).message).toMatch(/memory.*Count.*maxEvents/);
    return steps;
  };
  const world = new World({ systems });
  const alone = stepsUntilRefused(world);
  world.on('*', () => {});
  expect(stepsUntilRefused(world)).toBe(alone);
  expect(new World({ systems, maxEvents: 2e7 }).send(Count, 40).ok).toBe(true);
});
