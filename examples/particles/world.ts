import { Tick, World, type WorldOptions, mut, system } from 'knockon';
import { Bounces, Bumper, Collision, HEIGHT, Position, Velocity, WIDTH } from './model';

export * from './model';

/** Only the few particles that collided in the last frame match, so this can afford `each`. */
export const bounce = system({
  name: 'bounce',
  on: Tick,
  fetch: { struck: [Collision, mut(Velocity)] },
  run(_, ctx) {
    ctx.fetch.struck.each((_particle, normals, velocity) => {
      for (const normal of normals) {
        const approach = velocity.x * normal.x + velocity.y * normal.y;
        velocity.x -= 2 * approach * normal.x;
        velocity.y -= 2 * approach * normal.y;
      }
    });
  },
});

export const tally = system({
  name: 'tally',
  on: Tick,
  fetch: { struck: [Collision] },
  run: (_, ctx) => ctx.setResource(Bounces, ctx.resource(Bounces) + ctx.fetch.struck.size),
});

export const move = system({
  name: 'move',
  on: Tick,
  fetch: { particles: [mut(Position), Velocity] },
  run({ dt }, ctx) {
    ctx.fetch.particles.chunks((particles, { x, y }, { x: vx, y: vy }) => {
      for (let i = 0; i < particles.length; i++) {
        x[i] += vx[i] * dt;
        y[i] += vy[i] * dt;
      }
    });
  },
});

export const hitWalls = system({
  name: 'hitWalls',
  on: Tick,
  fetch: { particles: [Position, Velocity] },
  run(_, ctx) {
    ctx.fetch.particles.chunks((particles, { x, y }, { x: vx, y: vy }) => {
      for (let i = 0; i < particles.length; i++) {
        if (x[i] < 0 && vx[i] < 0) ctx.pushEvent(particles[i], Collision({ x: 1, y: 0 }));
        if (x[i] > WIDTH && vx[i] > 0) ctx.pushEvent(particles[i], Collision({ x: -1, y: 0 }));
        if (y[i] < 0 && vy[i] < 0) ctx.pushEvent(particles[i], Collision({ x: 0, y: 1 }));
        if (y[i] > HEIGHT && vy[i] > 0) ctx.pushEvent(particles[i], Collision({ x: 0, y: -1 }));
      }
    });
  },
});

export const hitBumpers = system({
  name: 'hitBumpers',
  on: Tick,
  fetch: { bumpers: [Bumper], particles: [Position, Velocity] },
  run(_, ctx) {
    ctx.fetch.bumpers.each((_bumper, { x: centreX, y: centreY, radius }) => {
      ctx.fetch.particles.chunks((particles, { x, y }, { x: vx, y: vy }) => {
        for (let i = 0; i < particles.length; i++) {
          const dx = x[i] - centreX;
          const dy = y[i] - centreY;
          if (dx * dx + dy * dy > radius * radius || dx * vx[i] + dy * vy[i] >= 0) continue;
          const length = Math.sqrt(dx * dx + dy * dy);
          ctx.pushEvent(particles[i], Collision({ x: dx / length, y: dy / length }));
        }
      });
    });
  },
});

export const rules = [bounce, tally, move, hitWalls, hitBumpers];

/** A box with two round bumpers, and `count` particles scattered over it. Advance it with `tick`. */
export function createParticles(count: number, options?: WorldOptions): World {
  const world = new World({ systems: rules, definitions: [Bounces], ...options });
  world.spawn(Bumper({ x: 500, y: 350, radius: 120 }));
  world.spawn(Bumper({ x: 1100, y: 550, radius: 160 }));
  world.run((ctx) => {
    const between = (min: number, max: number): number => min + ctx.random.float() * (max - min);
    for (let made = 0; made < count; made++) {
      ctx.spawn(
        Position({ x: between(0, WIDTH), y: between(0, HEIGHT) }),
        Velocity({ x: between(-90, 90), y: between(-90, 90) }),
      );
    }
  });
  return world;
}
