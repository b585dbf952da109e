import { type Reader, type System, Tick, mut, system } from 'knockon';
import { type WorkerPool, workerPool } from 'knockon/parallel';
import type * as kernels from './kernels.js';
import { HEIGHT, Position, Velocity, WIDTH, bounce, move } from './world';

const RADIUS = 10;
const COLUMNS = WIDTH / RADIUS;
const ROWS = HEIGHT / RADIUS;

const clamp = (value: number, end: number): number => Math.max(0, Math.min(end - 1, Math.floor(value)));
const cellOf = (x: number, y: number): number =>
  clamp(y / RADIUS, ROWS) * COLUMNS + clamp(x / RADIUS, COLUMNS);

/** A kernel sees one table, and may not read the velocities that others are writing. So neighbours are its input. */
function gridOf(world: Reader): kernels.Grid {
  const all = world.query(Position, Velocity);
  const starts = new Uint32Array(COLUMNS * ROWS + 1);
  all.chunks(({ length }, { x, y }) => {
    for (let i = 0; i < length; i++) starts[cellOf(x[i], y[i])]++;
  });
  for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  // Each item is now the end of its cell. Filling the cell from there brings it down to the start.
  const particles = new Float32Array(4 * all.size);
  all.chunks(({ length }, { x, y }, { x: vx, y: vy }) => {
    for (let i = 0; i < length; i++) {
      const at = 4 * --starts[cellOf(x[i], y[i])];
      particles[at] = x[i];
      particles[at + 1] = y[i];
      particles[at + 2] = vx[i];
      particles[at + 3] = vy[i];
    }
  });
  return { radius: RADIUS, columns: COLUMNS, rows: ROWS, starts, particles };
}

export function flockingPool(threads: number): Promise<WorkerPool<typeof kernels>> {
  return workerPool(new URL('./kernels.js', import.meta.url), { threads });
}

/** The heavy step: each particle looks at all of its neighbours. */
export function flocking(pool: WorkerPool<typeof kernels>): System {
  return system({
    name: 'flock',
    on: Tick,
    after: [bounce],
    before: [move],
    fetch: { particles: [mut(Velocity), Position] },
    run: ({ dt }, ctx) => pool.run(ctx.fetch.particles, 'steer', { dt, grid: gridOf(ctx) }),
  });
}
