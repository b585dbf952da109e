// The queue of examples/queue, with impatient customers. An operation is a whole simulation, from a new world.
import assert from 'node:assert/strict';
import { whyNoSimPy } from '../harness/python.js';
import { scaled } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';

/** The totals for these customers, with no events: each in turn takes the server that is free first, or leaves. */
function expectedTotals(draws, servers) {
  const freeAt = Array(servers).fill(0);
  const totals = { customers: draws.length, delayed: 0, left: 0, wait: 0 };
  let now = 0;
  for (const [service, patience, gap] of draws) {
    const begins = Math.max(now, Math.min(...freeAt));
    if (begins > now) totals.delayed++;
    if (begins > now + patience) totals.left++;
    else freeAt[freeAt.indexOf(Math.min(...freeAt))] = begins + service;
    totals.wait += Math.min(begins - now, patience);
    now += gap;
  }
  return totals;
}

/** Each contender draws its own random numbers as it runs. `draws` lists those same numbers, for the check. */
async function open(library, scale) {
  const run = {
    servers: 3,
    arrivalRate: 2.4,
    serviceRate: 1,
    patience: 5,
    customers: scaled(10_000, scale),
    warmUp: 0,
  };
  const { create } = await import(`../contenders/queue/${library}.js`);
  const { simulate, draws, async } = await create(run, { ...BASELINE, seed: 1 });
  const expected = expectedTotals(draws, run.servers);
  let totals;
  return {
    run: async ? async () => (totals = await simulate()) : () => (totals = simulate()),
    async,
    units: run.customers,
    check() {
      assert.deepEqual({ ...totals, wait: 0 }, { ...expected, wait: 0 });
      assert.ok(Math.abs(totals.wait - expected.wait) < 1e-6 * run.customers, 'The total wait is wrong.');
    },
  };
}

export const queue = {
  name: 'queue',
  unit: 'customers',
  contenders: {
    'knockon-systems': (scale) => open('systems', scale),
    'knockon-flows': (scale) => open('flows', scale),
    simpy: (scale) => open('simpy', scale),
  },
  optional: { simpy: whyNoSimPy },
  rows: [
    { of: 'knockon-systems', beside: 'simpy' },
    { of: 'knockon-flows', beside: 'simpy' },
  ],
};
