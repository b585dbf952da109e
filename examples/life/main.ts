import { Halt, Tick, type World, loop } from 'knockon';
import { draw } from './draw';
import { Cell, PATTERNS, createLife } from './world';

const name = process.argv[2] ?? 'r-pentomino';
const pattern = new Map(Object.entries(PATTERNS)).get(name);
if (!pattern) {
  console.error(`There is no pattern "${name}". Choose from: ${Object.keys(PATTERNS).join(', ')}.`);
  process.exit(2);
}

function show(world: World): void {
  const { columns, rows } = process.stdout;
  console.clear();
  console.log(draw(world, columns || 80, (rows || 24) - 2));
  console.log(`${name}: ${world.query(Cell).size} cells at generation ${world.frame}`);
}

const world = createLife(pattern.cells);
if (process.stdout.isTTY) {
  world.on(Tick, ({ frame }) => {
    show(world);
    if (frame === pattern.generations) world.send(Halt);
  });
  await loop(world, { step: 1 / 30, maxCatchUp: 1 });
} else {
  while (world.frame < pattern.generations) world.tick();
  show(world);
}
