// The models of examples/processes, where an operation is a whole simulation, and a write among flows in `waitFor`.
import assert from 'node:assert/strict';
import * as knockonFlow from '../../dist/flow/index.js';
import { startPython, whyNoSimPy } from '../harness/python.js';
import { scaled } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { World, component } from '../knockon.js';

const { flow, flows, start, waitFor } = knockonFlow;

const OPTIONS = { ...BASELINE, seed: 1 };
/** One week, as the example runs. */
const MINUTES = 7 * 24 * 60;

/** SimPy is given the numbers that Knockon draws as it runs. No model draws over four in a minute. */
function startSimPy(model, minutes) {
  const python = startPython(new URL('../../examples/processes/simpy/main.py', import.meta.url));
  const drawn = new World(OPTIONS).run(({ random }) =>
    Array.from({ length: 4 * minutes }, () => random.float()),
  );
  python.write(JSON.stringify({ model, minutes, numbers: drawn.value }));
  return () => {
    python.write();
    return python.read();
  };
}

/** Each library is checked against the other, or Knockon against a strict world if SimPy is missing. */
async function openModel(name, isSimPy, scale) {
  const { models } = await import('../dist/processes.js');
  const minutes = scaled(MINUTES, scale);
  const inKnockon = (options) => models[name](minutes, { ...OPTIONS, ...options });
  const inSimPy = whyNoSimPy() ? () => inKnockon({ strict: true }) : startSimPy(name, minutes);
  const expected = isSimPy ? inKnockon() : await inSimPy();
  let totals;
  return {
    run: isSimPy ? async () => (totals = await inSimPy()) : () => (totals = inKnockon()),
    async: isSimPy,
    units: minutes,
    check() {
      // The two languages may round a logarithm differently.
      for (const [key, total] of Object.entries(expected))
        assert.ok(
          Math.abs(totals[key] - total) <= 1e-9 * total,
          `The ${key} are ${totals[key]}, not ${total}.`,
        );
    },
  };
}

const modelWorkloads = ['machine_shop', 'fuel_station', 'bakery', 'help_line'].map((name) => ({
  name,
  unit: 'simulated minutes',
  contenders: {
    knockon: (scale) => openModel(name, false, scale),
    simpy: (scale) => openModel(name, true, scale),
  },
  optional: { simpy: whyNoSimPy },
  rows: [{ of: 'knockon', beside: 'simpy' }],
}));

const Level = component('Level');

const waiter = flow('waiter', function* (entity) {
  yield* waitFor((world) => world.get(entity, Level) > 0);
});

/** Each waiter reads the level of its own entity. The write is to the same component of another. */
function openWaiters(count) {
  const world = new World({ systems: flows([waiter]), ...BASELINE });
  const [written, ...read] = world.spawnMany(count + 1, Level(0));
  world.run((ctx) => read.forEach((entity) => start(ctx, waiter(entity))));
  const { size } = world;
  let level = 0;
  return {
    run: () => world.insert(written, Level(++level)),
    check(writes) {
      assert.equal(world.get(written, Level), writes);
      assert.equal(world.size, size);
      // A write that a waiter did read ends that flow and its condition.
      world.simulate(() => {
        world.insert(read.at(-1), Level(1));
        assert.equal(world.size, size - 2);
      });
    },
  };
}

const unreadWrite = {
  name: 'unread_write',
  contenders: {
    'knockon-100': (scale) => openWaiters(scaled(100, scale)),
    'knockon-100k': (scale) => openWaiters(scaled(100_000, scale)),
  },
  rows: [{ of: 'knockon-100k', beside: 'knockon-100' }],
};

export const processWorkloads = [...modelWorkloads, unreadWrite];
