import { Enter, Exit, type Reader, Tick, World, type WorldOptions, component, index, system } from 'knockon';
import { type Point, readPattern } from './pattern';

/** Numbers the squares outwards from the origin, so that keys stay small integers and the grid has no edge. */
function keyOf(x: number, y: number): number {
  const a = x < 0 ? -2 * x - 1 : 2 * x;
  const b = y < 0 ? -2 * y - 1 : 2 * y;
  return a < b ? b * b + a : a * a + a + b;
}

/** A live cell. A dead one is no entity at all. */
export const Cell = component<Point>('Cell', { immutable: true });
const At = index('At', Cell, ({ x, y }) => keyOf(x, y));

/** Marks a square that has changed since the last generation. Only the squares around one can change next. */
export const Ripple = component<Point>('Ripple', { immutable: true });

export function isLive(world: Reader, x: number, y: number): boolean {
  return world.find(At, keyOf(x, y)) !== undefined;
}

function liveNeighbours(world: Reader, x: number, y: number): number {
  let count = 0;
  for (let dy = -1; dy <= 1; dy++) {
    for (let dx = -1; dx <= 1; dx++) if ((dx || dy) && isLive(world, x + dx, y + dy)) count++;
  }
  return count;
}

const stir = system({
  name: 'stir',
  on: [Enter(Cell), Exit(Cell)],
  run: ([square], ctx) => ctx.spawn(Ripple(square)),
});

/** Spawns and despawns are queued, so every square is decided from the old generation, with no second grid. */
const breed = system({
  name: 'breed',
  on: Tick,
  fetch: { ripples: [Ripple] },
  run(_, ctx) {
    const judged = new Set<number>();
    const judge = (x: number, y: number): void => {
      const key = keyOf(x, y);
      if (judged.has(key)) return;
      judged.add(key);
      const cell = ctx.find(At, key);
      const neighbours = liveNeighbours(ctx, x, y);
      if (!cell && neighbours === 3) ctx.spawn(Cell({ x, y }));
      if (cell && (neighbours < 2 || neighbours > 3)) ctx.despawn(cell);
    };
    ctx.fetch.ripples.each((ripple, { x, y }) => {
      ctx.despawn(ripple);
      for (let dy = -1; dy <= 1; dy++) for (let dx = -1; dx <= 1; dx++) judge(x + dx, y + dy);
    });
  },
});

/** Three famous patterns, with the generation by which each has settled. */
export const PATTERNS = {
  'r-pentomino': { cells: '.oo/oo./.o.', generations: 1103 },
  diehard: { cells: '......o./oo....../.o...ooo', generations: 130 },
  acorn: { cells: '.o...../...o.../oo..ooo', generations: 5206 },
};

/** A grid that holds a pattern, written as `readPattern` takes it. Each `tick` is a generation. */
export function createLife(pattern: string, options?: WorldOptions): World {
  const world = new World({ systems: [stir, breed], ...options });
  for (const point of readPattern(pattern)) world.spawn(Cell(point));
  return world;
}
