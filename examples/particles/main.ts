import { parseArgs } from 'node:util';
import { checksum } from 'knockon';
import { flocking, flockingPool } from './flocking';
import { Bounces, createParticles } from './world';

const PARTICLES = 100_000;
const FRAMES = 100;

const { values } = parseArgs({ options: { threads: { type: 'string', default: '1' } } });
const pool = await flockingPool(Number(values.threads));
const world = createParticles(PARTICLES, { seed: 1 });
world.addSystem(flocking(pool));
const times = Array.from({ length: FRAMES }, () => {
  const start = performance.now();
  world.tick(1 / 60);
  return performance.now() - start;
}).sort((a, b) => a - b);

const count = (value: number): string => value.toLocaleString('en');
console.log(`${count(PARTICLES)} particles, ${FRAMES} frames, ${count(world.resource(Bounces))} bounces`);
console.log(`${times[FRAMES / 2].toFixed(2)} ms a frame (the median), with rollback on`);
console.log(`Threads: ${pool.threads}. The checksum is the same for any number: ${checksum(world)}`);
await pool.close();
