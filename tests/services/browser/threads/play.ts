import { World, checksum, mut, packed } from 'knockon';
import { workerPool } from 'knockon/parallel';
import { move } from './kernels.js';
import kernelsUrl from './kernels.js?url&no-inline';

const Position = packed('Position', { x: 'f32' });
const Velocity = packed('Velocity', { x: 'f32' });

/** Makes the same moves with a pool and with `chunks`. Between them, the pool's kernels fail. */
export async function play() {
  const pool = await workerPool(kernelsUrl, { threads: 3, timeout: 2000 });
  const [world, twin] = [new World({ seed: 1 }), new World({ seed: 1 })];
  for (const one of [world, twin]) one.spawnMany(1000, (at) => [Position(), Velocity({ x: at / 7 })]);
  const errors = [];
  for (const how of pool.threads > 1 ? ['throw', 'hang'] : ['throw']) {
    try {
      world.run((ctx) => pool.run(ctx.query(mut(Position)), 'fail', how));
    } catch (error) {
      errors.push(error.code);
    }
    world.run((ctx) => pool.run(ctx.query(mut(Position), Velocity), 'move', 0.1));
    twin.run((ctx) =>
      ctx
        .query(mut(Position), Velocity)
        .chunks(({ length }, position, velocity) =>
          move({ from: 0, to: length, input: 0.1 }, position, velocity),
        ),
    );
  }
  const { threads } = pool;
  await pool.close();
  return { threads, errors, same: checksum(world) === checksum(twin) };
}
