// The same queue as events and timers. A customer who has to wait is an entity, and a relation keeps their order.
import { World, advance, component, entityEvent, exponential, firstRelated } from '../../knockon.js';
import { globalEvent, relation, resource, system } from '../../knockon.js';
import { drawsOf } from './draws.js';

const Totals = resource('Totals', { default: { customers: 0, delayed: 0, left: 0, wait: 0 } });
const Busy = resource('Busy', { default: 0 });
const Customer = component('Customer');
const WaitsAt = relation('WaitsAt');

const Arrive = globalEvent('Arrive');
const Finish = globalEvent('Finish');
const GiveUp = entityEvent('GiveUp');

function record(ctx, wait, served) {
  const totals = ctx.mutResource(Totals);
  totals.customers++;
  totals.wait += wait;
  if (wait > 0) totals.delayed++;
  if (!served) totals.left++;
}

function rulesFor(run, desk) {
  const arrive = system({
    name: 'arrive',
    on: Arrive,
    run(number, ctx) {
      const service = exponential(ctx.random, run.serviceRate);
      const patience = exponential(ctx.random, 1 / run.patience);
      const gap = exponential(ctx.random, run.arrivalRate);
      if (number + 1 < run.customers) ctx.schedule({ time: gap }, Arrive, number + 1);

      const busy = ctx.resource(Busy);
      if (busy < run.servers) {
        ctx.setResource(Busy, busy + 1);
        record(ctx, 0, true);
        ctx.schedule({ time: service }, Finish);
      } else {
        const customer = ctx.spawn(Customer({ arrived: ctx.elapsed, service }), WaitsAt(desk));
        ctx.schedule({ time: patience }, GiveUp, undefined, customer);
      }
    },
  });

  const finish = system({
    name: 'finish',
    on: Finish,
    run(_, ctx) {
      const next = firstRelated(ctx, desk, WaitsAt);
      if (next === undefined) return ctx.setResource(Busy, ctx.resource(Busy) - 1);
      const { arrived, service } = ctx.get(next, Customer);
      record(ctx, ctx.elapsed - arrived, true);
      ctx.schedule({ time: service }, Finish);
      // The customer's timer goes with the entity.
      ctx.despawn(next);
    },
  });

  const giveUp = system({
    name: 'giveUp',
    on: GiveUp,
    target: [Customer],
    run(_, ctx, { arrived }) {
      record(ctx, ctx.elapsed - arrived, false);
      ctx.despawn(ctx.entity);
    },
  });

  return [arrive, finish, giveUp];
}

export function create(run, options) {
  return {
    draws: drawsOf(run, options.seed),
    simulate() {
      const world = new World({ ...options, definitions: [Totals, Busy] });
      for (const rule of rulesFor(run, world.spawn())) world.addSystem(rule);
      world.send(Arrive, 0);
      advance(world, Infinity);
      return world.resource(Totals);
    },
  };
}
