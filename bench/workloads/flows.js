// A full search of noughts and crosses, and one step of a flow among many that wait.
import assert from 'node:assert/strict';
import * as knockonFlow from '../../dist/flow/index.js';
import { scaled } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { World, component, entityEvent } from '../knockon.js';

const { acquire, act, again, answer, choice, choose, flow, flows, pool, prompts, sleep, start, until } =
  knockonFlow;

async function openSearch(library) {
  const { create } = await import(`../contenders/noughts/${library}.js`);
  const search = create(BASELINE);
  let endings;
  return {
    run: () => (endings = search()),
    units: 549_945,
    check: () => assert.deepEqual(endings, { wins: 131_184, losses: 77_904, draws: 46_080 }),
  };
}

const noughts = {
  name: 'noughts',
  unit: 'moves',
  slow: true,
  contenders: {
    'knockon-flows': () => openSearch('flows'),
    'knockon-systems': () => openSearch('systems'),
    'boardgame.io': () => openSearch('boardgame'),
  },
  rows: [
    { of: 'knockon-flows', beside: 'knockon-systems' },
    { of: 'knockon-flows', beside: 'boardgame.io' },
  ],
};

const Count = component('Count');
const Poke = entityEvent('Poke');
const Next = choice('Next');
const Till = pool('Till', { capacity: 1 });

const askNext = (by, entity) => choose(Next, { by, options: (world) => [world.get(entity, Count) + 1] });

/** Every kind of wait, in equal numbers. */
const WAITS = [
  () => sleep({ time: 1 }),
  (entity) => until(Poke, { entity }),
  () => acquire(Till),
  (entity) => choose(Next, { by: `player ${entity}`, options: [1] }),
  (entity) => askNext(`player ${entity}`, entity),
];

const idle = flow(
  'idle',
  function* (entity, kind) {
    for (;;) yield* WAITS[kind](entity);
  },
  { waitsFor: [Poke] },
);

const count = flow('count', function* (entity) {
  const next = yield* askNext('ann', entity);
  yield* act((ctx) => ctx.set(entity, Count, next));
  yield* again(entity);
});

function openWaiting(waiting) {
  const world = new World({ systems: flows([idle, count, Next, Till]), ...BASELINE });
  const [counter, ...others] = world.spawnMany(waiting + 1, Count(0));
  world.run((ctx) => {
    start(ctx, count(counter));
    others.forEach((entity, at) => start(ctx, idle(entity, at % WAITS.length)));
  });
  return {
    run() {
      const [prompt] = prompts(world, 'ann');
      answer(world, prompt, prompt.options[0]);
    },
    check: (steps) => assert.equal(world.get(counter, Count), steps),
  };
}

const waitingFlows = {
  name: 'waiting_flows',
  contenders: {
    'knockon-1k': (scale) => openWaiting(scaled(1000, scale)),
    'knockon-100k': (scale) => openWaiting(scaled(100_000, scale)),
  },
  rows: [{ of: 'knockon-100k', beside: 'knockon-1k' }],
};

export const flowWorkloads = [noughts, waitingFlows];
