// Despawning a parent, whose children go with it or are unlinked. A ratio of 1 means linear time.
import assert from 'node:assert/strict';
import { atSizes } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { World, relation, tag } from '../knockon.js';

const Child = tag('Child');

function open(onTargetDespawn, count) {
  const ChildOf = relation('ChildOf', { onTargetDespawn });
  const world = new World(BASELINE);
  let parent;
  const reset = () => {
    world.clear();
    parent = world.spawn();
    world.spawnMany(count, [Child, ChildOf(parent)]);
    assert.equal(world.related(parent, ChildOf).length, count);
  };
  reset();
  return {
    run: () => world.despawn(parent),
    units: count,
    check() {
      assert.equal(world.size, onTargetDespawn === 'unlink' ? count : 0);
      assert.equal(world.query(ChildOf).size, 0);
    },
    limit: 1,
    reset,
  };
}

export const childrenWorkloads = ['despawn', 'unlink'].map((fate) => ({
  name: `${fate}_children`,
  unit: 'children',
  contenders: atSizes([10_000, 100_000], (count) => open(fate, count)),
  rows: [{ of: 'knockon-100k', beside: 'knockon-10k' }],
}));
