// One look-up in an index that has one entity for each key.
import assert from 'node:assert/strict';
import { inTurns } from '../contenders/move/battle.js';
import { atSizes } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { World, component, index } from '../knockon.js';

const WIDTH = 1000;
const Position = component('Position');
const At = index('At', Position, ({ x, y }) => y * WIDTH + x);

function open(count) {
  const world = new World({ ...BASELINE, definitions: [At] });
  const entities = world.spawnMany(count, (at) => Position({ x: at % WIDTH, y: Math.floor(at / WIDTH) }));
  let right = 0;
  return {
    run: inTurns(count, (key) => {
      const found = world.lookup(At, key);
      if (found.length === 1 && found[0] === entities[key]) right++;
    }),
    check: (operations) => assert.equal(right, operations),
  };
}

export const lookup = {
  name: 'index_lookup',
  contenders: atSizes([1000, 1_000_000], open),
  rows: [{ of: 'knockon-1m', beside: 'knockon-1k' }],
};
