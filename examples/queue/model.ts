import { type Context, World, type WorldOptions, exponential, resource } from 'knockon';
import { type Flow, acquire, act, again, flow, flows, pool, race, sleep, start } from 'knockon/flow';

export interface Queue {
  servers: number;
  /** Customers who arrive in one unit of time, on average. */
  arrivalRate: number;
  /** Customers that one busy server finishes in one unit of time, on average. */
  serviceRate: number;
  /** How long a customer will wait, on average. With `Infinity`, nobody leaves. */
  patience: number;
}

export interface Run extends Queue {
  /** How many customers are counted. With `Infinity`, they never stop arriving. */
  customers: number;
  /** How many come before those. They are not counted, because the queue starts empty. */
  warmUp: number;
}

/** Totals over the counted customers whose wait has ended, either at a server or by leaving. */
export const Totals = resource('Totals', { default: { customers: 0, delayed: 0, left: 0, wait: 0 } });

function record(ctx: Context, wait: number, served: boolean): void {
  const totals = ctx.mutResource(Totals);
  totals.customers++;
  totals.wait += wait;
  if (wait > 0) totals.delayed++;
  if (!served) totals.left++;
}

/** A world in which the first customer has just arrived. Run it with `advance`. */
export function createQueue(run: Run, options?: WorldOptions) {
  const Servers = pool('Servers', { capacity: run.servers });

  const customer = flow(
    'customer',
    function* (number: number, arrived: number, service: number, patience?: number) {
      let served = true;
      if (patience === undefined) yield* acquire(Servers);
      else
        served =
          (yield* race({ served: acquire(Servers), left: sleep({ time: patience }) })).key === 'served';

      if (number >= run.warmUp) yield* act((ctx) => record(ctx, ctx.elapsed - arrived, served));
      // The server is given back when this flow ends.
      if (served) yield* sleep({ time: service });
    },
  );

  const arrivals: Flow<[number: number], void> = flow('arrivals', function* (number: number) {
    const gap = yield* act((ctx) => {
      const service = exponential(ctx.random, run.serviceRate);
      const patience = run.patience === Infinity ? undefined : exponential(ctx.random, 1 / run.patience);
      start(ctx, customer(number, ctx.elapsed, service, patience));
      return exponential(ctx.random, run.arrivalRate);
    });
    if (number + 1 >= run.warmUp + run.customers) return;
    yield* sleep({ time: gap });
    // A loop would make this flow's log grow with each customer.
    return yield* again(number + 1);
  });

  const world = new World({
    systems: flows([arrivals, customer, Servers]),
    definitions: [Totals],
    ...options,
  });
  world.run((ctx) => start(ctx, arrivals(0)));
  return { world, Servers };
}
