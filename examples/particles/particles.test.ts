import { checksum } from 'knockon';
import { when } from 'knockon/testing';
import { expect, test } from 'vitest';
import { flocking, flockingPool } from './flocking';
import { Bounces, Collision, HEIGHT, Position, Velocity, WIDTH, createParticles } from './world';

function launch(position, velocity) {
  const world = createParticles(0);
  const particle = world.spawn(Position(position), Velocity(velocity));
  return { world, particle, tick: () => when(world, () => world.tick(1)) };
}

test('a particle moves by its velocity', () => {
  const { particle, tick } = launch({ x: 10, y: 10 }, { x: 3, y: -2 });
  tick().thenHas(particle, Position, { x: 13, y: 8 });
});

test('a collision turns the particle in the next frame, and is then gone', () => {
  const { world, particle, tick } = launch({ x: 1, y: 10 }, { x: -2, y: 1 });
  tick().thenHas(particle, Velocity, { x: -2, y: 1 });
  tick()
    .thenHas(particle, Velocity, { x: 2, y: 1 })
    .thenCheck(() => !world.has(particle, Collision));
  tick().thenCheck(() => world.resource(Bounces) === 1);
});

test('in a corner, both collisions of one frame count', () => {
  const { particle, tick } = launch({ x: WIDTH, y: HEIGHT }, { x: 2, y: 3 });
  tick();
  tick().thenHas(particle, Velocity, { x: -2, y: -3 });
});

test('a bumper sends a particle back the way it came', () => {
  const { particle, tick } = launch({ x: 375, y: 350 }, { x: 10, y: 0 });
  tick();
  tick().thenHas(particle, Velocity, { x: -10, y: 0 });
});

test('a crowd stays in the box and keeps its energy', () => {
  const world = createParticles(2000, { seed: 1 });
  const energy = () => [...world.query(Velocity)].reduce((sum, [, { x, y }]) => sum + x * x + y * y, 0);
  const before = energy();
  for (let frame = 0; frame < 100; frame++) world.tick(0.1);
  const strays = [...world.query(Position)].filter(
    ([, { x, y }]) => Math.abs(x - WIDTH / 2) > WIDTH / 2 + 15 || Math.abs(y - HEIGHT / 2) > HEIGHT / 2 + 15,
  );
  expect(strays).toEqual([]);
  expect(world.resource(Bounces)).toBeGreaterThan(1000);
  expect(energy() / before).toBeCloseTo(1, 4);
});

test('a simulated frame leaves no mark', () => {
  const world = createParticles(2000, { seed: 1 });
  world.tick(0.1);
  const before = checksum(world);
  expect(world.simulate(() => world.tick(0.1) && checksum(world))).not.toBe(before);
  expect(checksum(world)).toBe(before);
});

test('neighbours turn to fly together, and keep their speed', async () => {
  const { world, particle } = launch({ x: 98, y: 100 }, { x: 10, y: 0 });
  world.spawn(Position({ x: 107, y: 100 }), Velocity({ x: 0, y: 10 }));
  world.addSystem(flocking(await flockingPool(1)));
  world.tick(0.1);
  const { x, y } = world.get(particle, Velocity);
  expect(y).toBeGreaterThan(1);
  expect(Math.hypot(x, y)).toBeCloseTo(10, 4);
});

test('a flock flies the same way on one thread and on two', async () => {
  async function fly(threads) {
    const pool = await flockingPool(threads);
    const world = createParticles(2000, { seed: 1 });
    world.addSystem(flocking(pool));
    for (let frame = 0; frame < 10; frame++) world.tick(0.1);
    await pool.close();
    return checksum(world);
  }
  expect(await fly(2)).toBe(await fly(1));
});
