// The large world that is weighed, saved and loaded: two packed components of two f32 each.
import assert from 'node:assert/strict';
import { BASELINE } from '../harness/variants.js';
import { World, packed } from '../knockon.js';

const Position = packed('Position', { x: 'f32', y: 'f32' });
const Velocity = packed('Velocity', { x: 'f32', y: 'f32' });

export const emptyWorld = () =>
  new World({ ...BASELINE, definitions: [Position, Velocity], maxEvents: Number.MAX_SAFE_INTEGER });

export function particles(count) {
  const world = emptyWorld();
  world.spawnMany(count, (at) => [Position({ x: at, y: at / 3 }), Velocity({ x: at % 7, y: 0.5 })]);
  return world;
}

export function expectParticles(world, count) {
  let at = 0;
  world.query(Position, Velocity).each((_, position, velocity) => {
    assert.equal(position.x, Math.fround(at));
    assert.equal(position.y, Math.fround(at / 3));
    assert.equal(velocity.x, at % 7);
    assert.equal(velocity.y, 0.5);
    at++;
  });
  assert.equal(at, count);
}
