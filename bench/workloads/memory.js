// What stays in the heap and in array buffers after garbage collection.
import { expectUnits, inTurns } from '../contenders/move/battle.js';
import { create } from '../contenders/move/knockon.js';
import { retainedBytes } from '../harness/memory.js';
import { scaled } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { expectParticles, particles } from './particles.js';

/** 1,000,000 entities, spawned in one transaction. `compact` releases that transaction's buffers. */
function perEntity(scale, { compact }) {
  const count = scaled(1_000_000, scale);
  const build = () => {
    const world = particles(count);
    if (compact) world.compact();
    return world;
  };
  return {
    measure: async () => (await retainedBytes(build, (world) => expectParticles(world, count))) / count,
  };
}

/** 10,000 worlds of 50 units. Each has played a move, so that what is made on first use counts too. */
function perWorld(scale) {
  const worlds = 10_000;
  const count = scaled(50, scale);
  const build = () =>
    Array.from({ length: worlds }, () => {
      const battle = create(count, BASELINE);
      inTurns(count, battle.move)();
      return battle;
    });
  const check = (battles) => battles.forEach(({ read }) => expectUnits(count, 1, read));
  return { measure: async () => (await retainedBytes(build, check)) / worlds };
}

export const memoryWorkloads = [
  {
    name: 'entity_memory',
    unit: 'bytes an entity',
    once: true,
    contenders: {
      knockon: (scale) => perEntity(scale, { compact: true }),
      'knockon-uncompacted': (scale) => perEntity(scale, { compact: false }),
    },
    rows: [{ of: 'knockon' }],
  },
  {
    name: 'world_memory',
    unit: 'bytes a world',
    once: true,
    contenders: { knockon: perWorld },
    rows: [{ of: 'knockon' }],
  },
];
