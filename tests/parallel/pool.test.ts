import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import {
  Changed,
  World,
  checksum,
  chunksTogether,
  component,
  mut,
  packed,
  relation,
  system,
  tag,
  undoHistory,
} from 'knockon';
import { workerPool } from 'knockon/parallel';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import * as kernels from './kernels.js';

const MODULE = new URL('./kernels.js', import.meta.url);
const Position = packed('Position', { x: 'f32', y: 'f64' });
const Velocity = packed('Velocity', { x: 'f32', y: 'i16' });
const Heat = packed('Heat', { level: 'u8' });
const Odd = tag('Odd');

const pools = await Promise.all([1, 2, 3].map((threads) => workerPool(MODULE, { threads })));
const [, pair] = pools;
afterAll(() => Promise.all(pools.map((pool) => pool.close())));

async function ownPool(options, module = MODULE) {
  const pool = await workerPool(module, options);
  onTestFinished(() => pool.close());
  return pool;
}

function particles(count, systems = []) {
  const world = new World({ seed: 1, systems });
  world.spawnMany(count, (at) => [
    Position({ x: at / 3, y: -at }),
    Velocity({ x: at % 5, y: at % 3 }),
    at % 3 === 0 ? [Odd] : [],
    at % 4 === 0 ? [] : [Heat()],
  ]);
  return world;
}

const byChunks = (fetcher, name, input) =>
  fetcher.chunks(({ length: size }, ...columns) =>
    kernels[name]({ from: 0, to: size, input: input ?? { size } }, ...columns),
  );
const jobsOf = (ctx) => [
  [ctx.query(mut(Position), Velocity), 'move', 0.1],
  [ctx.query(mut(Heat)), 'lookUp', { table: Uint8Array.of(3, 1, 4, 1, 5) }],
  [ctx.query(mut(Velocity), Position), 'mirror'],
  [ctx.query(mut(Position), Velocity, Odd), 'move', 2],
];
const withCode = (code, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });

describe.each(pools)('with $threads threads', (pool) => {
  function play(count, run) {
    const changed = [];
    const observers = [Position, Heat].map((kind) =>
      system({
        name: kind.name,
        on: Changed(kind),
        run: (_, ctx) => void changed.push(`${kind.name} ${ctx.entity}`),
      }),
    );
    const world = particles(count, observers);
    for (let frame = 0; frame < 3; frame++) {
      world.run((ctx) => {
        if (count > 0) ctx.mut(1, Velocity).x += 1;
        run(jobsOf(ctx));
      });
    }
    return { sum: checksum(world), changed };
  }

  test.each([0, 1, 2, 7, 301])(
    'run and runAll give the checksum and events of chunks, for %i rows',
    (count) => {
      const expected = play(count, (jobs) => jobs.forEach((job) => byChunks(...job)));
      expect(play(count, (jobs) => jobs.forEach((job) => pool.run(...job)))).toEqual(expected);
      expect(play(count, (jobs) => pool.runAll(jobs))).toEqual(expected);
    },
  );

  test('each thread gets some rows', () => {
    const world = particles(100);
    world.run((ctx) => pool.run(ctx.query(mut(Position)), 'sign'));
    expect(new Set(Array.from(world.query(Position), ([, { x }]) => x)).size).toBe(pool.threads);
  });

  test('a run is rejected, simulated and undone with its transaction', () => {
    const world = particles(50);
    const history = undoHistory(world);
    const before = checksum(world);
    world.run((ctx) => (pool.runAll(jobsOf(ctx)), ctx.reject('no')));
    world.simulate(() => world.run((ctx) => pool.runAll(jobsOf(ctx))));
    expect(checksum(world)).toBe(before);
    world.run((ctx) => pool.runAll(jobsOf(ctx)));
    expect(checksum(world)).not.toBe(before);
    history.undo();
    expect(checksum(world)).toBe(before);
  });

  const Link = relation('Link');
  test.each([
    ['parallel/unknown-kernel', (ctx) => [ctx.query(Position), 'toString']],
    ['async', (ctx) => [ctx.query(Position), 'later']],
    ['bad-value', (ctx) => [ctx.query(Position), 'move', { run() {} }]],
    ['bad-value', (ctx) => [ctx.query(Position), 'move', { Position }]],
    ['wrong-kind', (ctx) => [ctx.query(component('Plain')), 'move']],
    ['wrong-kind', (ctx) => [ctx.query(Position, Link(1)), 'move']],
    ['wrong-kind', (ctx) => [ctx.query(mut(Position), Position), 'move', 1]],
    ['bad-argument', () => [Position, 'move']],
    ['bad-argument', () => 'move'],
  ])('a wrong job is refused with %s', (code, job) => {
    expect(() => particles(9).run((ctx) => pool.runAll([job(ctx)]))).toThrow(withCode(code));
  });
});

test.each([
  ['caller', 'parallel/kernel-threw', 'The kernel fail threw: out of range'],
  ['throw', 'parallel/kernel-threw', 'The kernel fail threw: größer'],
  ['exit', 'parallel/worker-died', 'code 3'],
  ['hang', 'parallel/timeout', 'the kernel fail in 1000 ms'],
])(
  'a failure (%s) rolls the transaction back, and the pool stays usable',
  { tags: 'long' },
  async (how, code, text) => {
    const pool = how === 'hang' ? await ownPool({ threads: 2, timeout: 1000 }) : pair;
    const [world, twin] = [particles(100), particles(100)];
    const failing = (ctx) => {
      ctx.spawn(Odd);
      pool.run(ctx.query(mut(Position), Odd, Heat), 'fail', how);
    };
    expect(() => world.run(failing)).toThrow(withCode(code, text));
    expect(checksum(world)).toBe(checksum(twin));
    world.run((ctx) => pool.runAll(jobsOf(ctx)));
    twin.run((ctx) => jobsOf(ctx).forEach((job) => byChunks(...job)));
    expect(checksum(world)).toBe(checksum(twin));
    expect(pool.threads).toBe(2);
  },
);

test('a system that catches a failure sees none of its writes, for any number of threads', () => {
  for (const pool of pools) {
    const [world, twin] = [particles(100), particles(100)];
    const draft = (ctx) => (ctx.mut(4, Position).x = 8);
    twin.run(draft);
    world.run((ctx) => {
      draft(ctx);
      const run = () => pool.run(ctx.query(mut(Position)), 'fail', 'caller');
      expect(run).toThrow(withCode('parallel/kernel-threw'));
    });
    expect(checksum(world)).toBe(checksum(twin));
  }
});

test('a kernel that writes outside a system is refused, and not ignored', () => {
  const query = particles(9).query(Position, Velocity);
  expect(() => pair.run(query, 'move', 1)).toThrow(withCode('read-only', 'mut(Position)'));
});

test('a kernel that proves too light to share stays on the calling thread, until it grows', async () => {
  const pool = await ownPool({ threads: 2 });
  const world = particles(10);
  let [now, cost] = [0, 0];
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  vi.stubGlobal('spendTime', () => (now += cost));
  onTestFinished(() => void (clock.mockRestore(), vi.unstubAllGlobals()));
  function threadsAfter(runs) {
    for (let run = 0; run < runs; run++) world.run((ctx) => pool.run(ctx.query(mut(Position)), 'sign'));
    return new Set(Array.from(world.query(Position), ([, { x }]) => x)).size;
  }
  expect([threadsAfter(1), threadsAfter(20)]).toEqual([2, 1]);
  cost = 5;
  expect([threadsAfter(2), threadsAfter(1), threadsAfter(20)]).toEqual([1, 2, 2]);
});

test('with no shared memory, the calling thread does all the rows', async () => {
  vi.stubGlobal('SharedArrayBuffer', undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
  const pool = await ownPool({ threads: 4 }, fileURLToPath(MODULE));
  const world = particles(10);
  world.run((ctx) => pool.run(ctx.query(mut(Position), Velocity), 'move', 2));
  expect([pool.threads, world.get(3, Position).y]).toEqual([1, 2]);
});

test('a closed pool refuses work', async () => {
  const pool = await ownPool({ threads: 2 });
  await pool.close();
  expect(() => particles(1).run((ctx) => pool.runAll(jobsOf(ctx)))).toThrow(withCode('disposed'));
});

test('a module that does not load, here or in a worker, is refused', async () => {
  await expect(workerPool(new URL('./none.js', MODULE))).rejects.toThrow(withCode('parallel/bad-module'));
  const source = `if (!globalThis.isCaller) throw new Error('not here');`;
  vi.stubGlobal('isCaller', true);
  onTestFinished(() => void vi.unstubAllGlobals());
  const loading = workerPool(`data:text/javascript,${encodeURIComponent(source)}`, { threads: 2 });
  await expect(loading).rejects.toThrow(withCode('parallel/bad-module', ': not here'));
});

test.each([
  { threads: 0 },
  { threads: 1.5 },
  { threads: 257 },
  { timeout: 0 },
  { timeout: NaN },
  { thread: 2 },
])('the options %o are refused', (options) =>
  expect(workerPool(MODULE, options)).rejects.toThrow(withCode('bad-argument')),
);

test('a pool that is never closed keeps no process alive', { tags: 'long' }, () => {
  const program = `
    import { workerPool } from ${JSON.stringify(new URL('../../src/parallel/index.ts', MODULE))};
    console.log(String((await workerPool(${JSON.stringify(MODULE)}, { threads: 2 })).threads));`;
  const flags = ['--import', 'tsx', '--input-type=module', '--eval', program];
  const { status, stdout, stderr } = spawnSync(process.execPath, flags, {
    encoding: 'utf8',
    timeout: 50_000,
  });
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: '2\n', stderr: '' });
});

test('chunksTogether begins a new group at each fetcher that conflicts', () => {
  const groups = [];
  particles(20).run((ctx) => {
    const fetchers = [...jobsOf(ctx).map(([fetcher]) => fetcher), ctx.query(Velocity)];
    chunksTogether(fetchers, (chunks) => groups.push([...new Set(chunks.map(({ fetcher }) => fetcher))]));
  });
  expect(groups).toEqual([[0, 1], [2], [3, 4]]);
});

test.each(pools)(
  'a strict world refuses a kernel that writes without mut, and nothing changes (%#)',
  (pool) => {
    const world = particles(40);
    const before = checksum(world);
    expect(() => world.run((ctx) => pool.run(ctx.query(Position, Velocity), 'move', 1))).toThrow(
      'mut(Position)',
    );
    expect(checksum(world)).toBe(before);
  },
);
