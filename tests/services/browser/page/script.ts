import { type WorldOptions, checksum, fork, load, save } from 'knockon';
import { createParticles } from '../../../../examples/particles/world';

/** Runs loops, chunks, random numbers and a save, and sums up the result. */
export function play(options: WorldOptions) {
  const world = createParticles(300, { seed: 7, ...options });
  for (let frame = 0; frame < 60; frame++) world.tick(0.1);
  const copy = fork(world);
  load(copy, save(world));
  copy.tick(0.1);
  return checksum(copy);
}
