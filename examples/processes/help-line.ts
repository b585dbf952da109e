// Callers wait for one of two agents, and give up when their patience runs out.
import { World, type WorldOptions, advance, exponential, resource } from 'knockon';
import { acquire, act, flow, flows, pool, race, sleep, start } from 'knockon/flow';

const Totals = resource('Totals', { default: { served: 0, left: 0, minutes: 0 } });
const Agents = pool('Agents', { capacity: 2 });

const caller = flow('caller', function* (called: number, patience: number, talk: number) {
  const { key } = yield* race({ served: acquire(Agents), left: sleep({ time: patience }) });
  yield* act((ctx) => {
    const totals = ctx.mutResource(Totals);
    totals[key]++;
    totals.minutes += ctx.elapsed - called;
  });
  if (key === 'served') yield* sleep({ time: talk });
});

const calls = flow('calls', function* () {
  for (;;) {
    yield* sleep({ time: yield* act((ctx) => exponential(ctx.random, 1 / 2)) });
    yield* act((ctx) =>
      start(ctx, caller(ctx.elapsed, 1 + 4 * ctx.random.float(), exponential(ctx.random, 1 / 4))),
    );
  }
});

export function helpLine(minutes: number, options?: WorldOptions) {
  const world = new World({ systems: flows([caller, calls, Agents]), ...options });
  world.run((ctx) => start(ctx, calls()));
  advance(world, minutes);
  return world.resource(Totals);
}
