// A baker puts loaves on a shelf that holds five. Three packers take them, oldest first.
import { World, type WorldOptions, advance, exponential, resource } from 'knockon';
import { act, flow, flows, sleep, start, waitFor } from 'knockon/flow';

/** When each loaf on the shelf was baked. */
const Shelf = resource<number[]>('Shelf', { default: [] });
const Totals = resource('Totals', { default: { loaves: 0, minutes: 0 } });

const baker = flow('baker', function* () {
  for (;;) {
    yield* sleep({ time: yield* act((ctx) => exponential(ctx.random, 1)) });
    const baked = yield* act((ctx) => ctx.elapsed);
    yield* waitFor((world) => world.resource(Shelf).length < 5);
    yield* act((ctx) => ctx.mutResource(Shelf).push(baked));
  }
});

const packer = flow('packer', function* () {
  for (;;) {
    yield* waitFor((world) => world.resource(Shelf).length > 0);
    const baked = yield* act((ctx) => ctx.mutResource(Shelf).shift()!);
    yield* sleep({ time: 2.8 });
    yield* act((ctx) => {
      const totals = ctx.mutResource(Totals);
      totals.loaves++;
      totals.minutes += ctx.elapsed - baked;
    });
  }
});

export function bakery(minutes: number, options?: WorldOptions) {
  const world = new World({ systems: flows([baker, packer]), ...options });
  world.run((ctx) => [baker(), packer(), packer(), packer()].map((call) => start(ctx, call)));
  advance(world, minutes);
  return world.resource(Totals);
}
