// The example itself: a flow for each customer, and a pool of servers.
import { Totals, createQueue } from '../../dist/queue.js';
import { advance } from '../../knockon.js';
import { drawsOf } from './draws.js';

export function create(run, options) {
  return {
    draws: drawsOf(run, options.seed),
    simulate() {
      const { world } = createQueue(run, options);
      advance(world, Infinity);
      return world.resource(Totals);
    },
  };
}
