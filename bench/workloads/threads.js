// One kernel over 200,000 rows: on two threads, and with `chunks` on one.
import assert from 'node:assert/strict';
import { workerPool } from '../../dist/parallel/index.js';
import * as kernels from '../contenders/threads/kernels.js';
import { scaled } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { Tick, World, mut, packed, system } from '../knockon.js';

const ROWS = 200_000;
const DT = 1 / 64;
/** The check follows this many rows, spread over the table. */
const SAMPLES = 16;

const Position = packed('Position', { x: 'f32', y: 'f32' });
const Velocity = packed('Velocity', { x: 'f32', y: 'f32' });

function trial(name, scale, run) {
  const count = scaled(ROWS, scale);
  const step = system({
    name,
    on: Tick,
    fetch: { moving: [mut(Position), Velocity] },
    run: ({ dt }, ctx) => run(ctx.fetch.moving, dt),
  });
  const world = new World({ ...BASELINE, systems: [step] });
  const entities = world.spawnMany(count, (at) => [
    Position({ x: at % 100, y: at % 37 }),
    Velocity({ x: 1 + (at % 7), y: 0.5 }),
  ]);
  const sampled = Array.from({ length: SAMPLES }, (_, at) => entities[Math.floor((at * count) / SAMPLES)]);
  const read = (component) => ({
    x: Float32Array.from(sampled, (entity) => world.get(entity, component).x),
    y: Float32Array.from(sampled, (entity) => world.get(entity, component).y),
  });
  const expected = read(Position);
  const velocity = read(Velocity);
  let done = 0;
  return {
    run: () => world.tick(DT),
    check(operations) {
      for (; done < operations; done++)
        kernels[name]({ from: 0, to: SAMPLES, input: DT }, expected, velocity);
      assert.deepEqual(read(Position), expected);
    },
  };
}

const workload = (name) => ({
  name: `${name}_kernel`,
  contenders: {
    async 'knockon-2-threads'(scale) {
      const module = new URL('../contenders/threads/kernels.js', import.meta.url);
      const pool = await workerPool(module, { threads: 2 });
      assert.equal(pool.threads, 2);
      return trial(name, scale, (moving, dt) => pool.run(moving, name, dt));
    },
    'knockon-chunks': (scale) =>
      trial(name, scale, (moving, input) =>
        moving.chunks(({ length }, ...columns) => kernels[name]({ from: 0, to: length, input }, ...columns)),
      ),
  },
  rows: [{ of: 'knockon-2-threads', beside: 'knockon-chunks' }],
});

export const threadWorkloads = [workload('heavy'), workload('trivial')];
