// Ten machines make parts, and break down at random. One crew repairs them, and does odd jobs in between.
import {
  type Entity,
  World,
  type WorldOptions,
  advance,
  entityEvent,
  exponential,
  resource,
  tag,
} from 'knockon';
import { acquire, act, flow, flows, pool, preempted, race, release, sleep, start, until } from 'knockon/flow';

const Totals = resource('Totals', { default: { parts: 0, repairs: 0, jobs: 0 } });
const Machine = tag('Machine');
const Failure = entityEvent('Failure');
const Crew = pool('Crew', { capacity: 1 });

const now = act((ctx) => ctx.elapsed);

const makeParts = flow(
  'makeParts',
  function* (machine: Entity) {
    for (;;) {
      let left = yield* act((ctx) => 8 + 4 * ctx.random.float());
      for (;;) {
        const began = yield* now;
        const end = yield* race({ made: sleep({ time: left }), broke: until(Failure, { entity: machine }) });
        if (end.key === 'made') break;
        left -= (yield* now) - began;
        yield* acquire(Crew, { priority: 1, preempt: true });
        yield* sleep({ time: 25 });
        yield* release(Crew);
        yield* act((ctx) => ctx.mutResource(Totals).repairs++);
      }
      yield* act((ctx) => ctx.mutResource(Totals).parts++);
    }
  },
  { waitsFor: [Failure] },
);

const wearOut = flow('wearOut', function* (machine: Entity) {
  for (;;) {
    yield* sleep({ time: yield* act((ctx) => exponential(ctx.random, 1 / 350)) });
    // A machine that is being repaired does not wait for this.
    yield* act((ctx) => ctx.sendTo(machine, Failure));
  }
});

const oddJobs = flow('oddJobs', function* () {
  for (;;) {
    for (let left = 40; left > 0;) {
      yield* acquire(Crew);
      const began = yield* now;
      const end = yield* race({ done: sleep({ time: left }), lost: preempted(Crew) });
      left = end.key === 'done' ? 0 : left - ((yield* now) - began);
    }
    yield* release(Crew);
    yield* act((ctx) => ctx.mutResource(Totals).jobs++);
  }
});

export function machineShop(minutes: number, options?: WorldOptions) {
  const world = new World({ systems: flows([makeParts, wearOut, oddJobs, Crew]), ...options });
  world.run((ctx) => {
    for (let count = 0; count < 10; count++) {
      const machine = ctx.spawn(Machine);
      start(ctx, makeParts(machine));
      start(ctx, wearOut(machine));
    }
    start(ctx, oddJobs());
  });
  advance(world, minutes);
  return world.resource(Totals);
}
