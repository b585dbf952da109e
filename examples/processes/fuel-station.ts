// Cars queue for two pumps, which share one tank. When the tank is low, a tanker comes to fill it.
import { World, type WorldOptions, advance, exponential, resource } from 'knockon';
import { acquire, act, flow, flows, pool, release, sleep, start, waitFor } from 'knockon/flow';

const FULL = 400;
const Tank = resource('Tank', { default: FULL });
const Totals = resource('Totals', { default: { cars: 0, minutes: 0, deliveries: 0 } });
const Pumps = pool('Pumps', { capacity: 2 });
/** Keeps a car that wants little from going ahead of one that waits for more. */
const TankQueue = pool('TankQueue', { capacity: 1 });

const car = flow('car', function* (arrived: number, litres: number) {
  yield* acquire(Pumps);
  yield* acquire(TankQueue);
  yield* waitFor((world) => world.resource(Tank) >= litres);
  yield* act((ctx) => ctx.setResource(Tank, ctx.resource(Tank) - litres));
  yield* release(TankQueue);
  yield* sleep({ time: litres / 10 });
  yield* act((ctx) => {
    const totals = ctx.mutResource(Totals);
    totals.cars++;
    totals.minutes += ctx.elapsed - arrived;
  });
});

const traffic = flow('traffic', function* () {
  for (;;) {
    yield* sleep({ time: yield* act((ctx) => exponential(ctx.random, 1 / 3)) });
    yield* act((ctx) => start(ctx, car(ctx.elapsed, 20 + 30 * ctx.random.float())));
  }
});

const tanker = flow('tanker', function* () {
  for (;;) {
    yield* waitFor((world) => world.resource(Tank) < 100);
    yield* sleep({ time: 10 });
    yield* act((ctx) => {
      ctx.setResource(Tank, FULL);
      ctx.mutResource(Totals).deliveries++;
    });
  }
});

export function fuelStation(minutes: number, options?: WorldOptions) {
  const world = new World({ systems: flows([car, traffic, tanker, Pumps, TankQueue]), ...options });
  world.run((ctx) => [start(ctx, traffic()), start(ctx, tanker())]);
  advance(world, minutes);
  return world.resource(Totals);
}
