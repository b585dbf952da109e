// Saving and loading a whole world. A ratio of 1 means linear time.
import assert from 'node:assert/strict';
import { atSizes } from '../harness/sizes.js';
import { load, save } from '../knockon.js';
import { emptyWorld, expectParticles, particles } from './particles.js';

function saving(count) {
  const world = particles(count);
  let text;
  let first;
  return {
    run: () => (text = save(world)),
    units: count,
    check() {
      if (first !== undefined) return assert.ok(text === first, 'The save differs from the first.');
      const copy = emptyWorld();
      load(copy, (first = text));
      expectParticles(copy, count);
    },
  };
}

function loading(count) {
  const text = save(particles(count));
  let world = emptyWorld();
  return {
    run: () => load(world, text),
    units: count,
    check: () => expectParticles(world, count),
    limit: 1,
    reset: () => (world = emptyWorld()),
  };
}

export const savingWorkloads = Object.entries({ save: saving, load: loading }).map(([name, open]) => ({
  name,
  unit: 'entities',
  slow: true,
  // Ten million of these would be past the limit on the size of a save.
  contenders: atSizes([100_000, 1_000_000], (count) => open(Math.min(count, 5_000_000))),
  rows: [{ of: 'knockon-1m', beside: 'knockon-100k' }],
}));
