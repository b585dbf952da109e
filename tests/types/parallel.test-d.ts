import { World, mut, packed } from 'knockon';
import { type Rows, workerPool } from 'knockon/parallel';
import { test } from 'vitest';

const Position = packed('Position', { x: 'f32' });

interface Module {
  move(rows: Rows<number>, position: { x: Float32Array }): void;
  reset(rows: { from: number; to: number }, position: { x: Float32Array }): void;
  speed: number;
}

test('kernel names and inputs are typed from the module', async () => {
  const pool = await workerPool<Module>('./kernels.js');
  const untyped = await workerPool('./kernels.js');
  new World().run((ctx) => {
    const all = ctx.query(mut(Position));
    pool.run(all, 'move', 1);
    pool.run(all, 'reset');
    pool.runAll([
      [all, 'move', 1],
      [all, 'reset'],
    ]);
    untyped.run(all, 'anything', { at: 1 });
    untyped.runAll([[all, 'anything']]);
    // @ts-expect-error There is no such kernel.
    pool.run(all, 'mvoe', 1);
    // @ts-expect-error It is not a function.
    pool.run(all, 'speed');
    // @ts-expect-error The input is a number.
    pool.run(all, 'move', 'fast');
    // @ts-expect-error The input is missing.
    pool.run(all, 'move');
    // @ts-expect-error It takes no input.
    pool.runAll([[all, 'reset', 1]]);
  });
});
