// The five workloads of the public ecs-benchmark, on components of one 64-bit float.
import assert from 'node:assert/strict';
import { scaled } from '../harness/sizes.js';
import { withVariants } from '../harness/variants.js';

/**
 * What `create` gives, in each file of contenders/ecs. The first four set systems up and return the operation.
 *
 * @typedef {object} Ecs
 * @property {(names: string[]) => () => void} double
 * @property {(pairs: string[][]) => () => void} swap
 * @property {(halfway: () => void) => () => void} cycle Spawns a B with each A's value, then despawns those.
 * @property {(halfway: () => void) => () => void} addRemove Adds B to each A, then removes it.
 * @property {() => number} size
 * @property {(name: string) => number[]} values A component's values, in any order.
 * @property {(name: string, factor: number) => void} multiply
 */

/** The value of a component that is given none. */
const INITIAL = 0.1;

/** So many doublings stay finite, and can be undone exactly. */
const MOST_DOUBLINGS = 960;

/** `count` entities of each kind. Every value differs, and none is an integer that V8 could store unboxed. */
function populate(kinds, count) {
  let serial = 0;
  const make = (kind) => Object.fromEntries(kind.map((name) => [name, ++serial + INITIAL]));
  return kinds.flatMap((kind) => Array.from({ length: count }, () => make(kind)));
}

const column = (entities, name) => entities.filter((entity) => name in entity).map((entity) => entity[name]);

function expectValues(ecs, name, expected) {
  const sorted = (values) => Float64Array.from(values).sort();
  const wanted = sorted(expected);
  const found = sorted(ecs.values(name));
  assert.equal(found.length, wanted.length, `${found.length} entities have ${name}, not ${wanted.length}.`);
  const at = wanted.findIndex((value, at) => value !== found[at] || !Number.isFinite(value));
  assert.equal(at, -1, `A value of ${name} is ${found[at]}, not ${wanted[at]}.`);
}

const doubling = (names) => (ecs, entities) => ({
  run: ecs.double(names),
  check(operations) {
    for (const name of names)
      expectValues(
        ecs,
        name,
        column(entities, name).map((value) => value * 2 ** operations),
      );
  },
  limit: MOST_DOUBLINGS,
  reset: () => names.forEach((name) => ecs.multiply(name, 2 ** -MOST_DOUBLINGS)),
});

const swapping = (pairs) => (ecs, entities) => ({
  run: ecs.swap(pairs),
  check(operations) {
    const model = entities.map((entity) => ({ ...entity }));
    // No entity has both D and E, so every second operation puts all back.
    if (operations % 2 === 1)
      for (const [a, b] of pairs)
        for (const entity of model)
          if (a in entity && b in entity) [entity[a], entity[b]] = [entity[b], entity[a]];
    for (const name of new Set(pairs.flat())) expectValues(ecs, name, column(model, name));
  },
});

/** These end where they began, so each check does one more operation and looks at the world halfway through. */
const restructuring = (method, expectHalfway) => (ecs, entities) => {
  let looking = false;
  const run = ecs[method](() => {
    if (!looking) return;
    expectHalfway(ecs, entities);
    looking = false;
  });
  return {
    run,
    check() {
      looking = true;
      run();
      assert.ok(!looking, 'The operation did not get halfway.');
      assert.equal(ecs.size(), entities.length);
      expectValues(ecs, 'A', column(entities, 'A'));
      expectValues(ecs, 'B', []);
    },
  };
};

function workload(name, { styles, rows }, kinds, count, toTrial) {
  const open = async (library, scale, settings) => {
    const { create } = await import(`../contenders/ecs/${library}.js`);
    const names = [...new Set(['A', 'B', ...kinds.flat()])];
    const entities = populate(kinds, scaled(count, scale));
    return toTrial(create({ names, entities, initial: INITIAL }, settings), entities);
  };
  const own = styles.map((style) =>
    withVariants(`knockon-${style}`, (scale, options) => open('knockon', scale, { style, options })),
  );
  const peers = ['bitecs', 'koota', 'miniplex', 'piecs'].map((peer) => ({
    [peer]: (scale) => open(peer, scale),
  }));
  return { name, contenders: Object.assign({}, ...own, ...peers), rows };
}

const ITERATION = {
  styles: ['chunks', 'packed', 'plain'],
  rows: [
    { of: 'knockon-chunks', beside: 'bitecs' },
    { of: 'knockon-chunks', beside: 'piecs' },
    { of: 'knockon-packed', beside: 'koota' },
    { of: 'knockon-plain', beside: 'koota' },
    { of: 'knockon-plain', beside: 'miniplex' },
  ],
};

const STRUCTURE = {
  styles: ['bulk', 'packed', 'plain'],
  rows: [
    { of: 'knockon-bulk', beside: 'piecs' },
    { of: 'knockon-packed', beside: 'bitecs' },
    { of: 'knockon-packed', beside: 'piecs' },
    { of: 'knockon-plain', beside: 'koota' },
    { of: 'knockon-plain', beside: 'miniplex' },
  ],
};

const letters = (words) => words.split(' ').map((word) => [...word]);
const fragments = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => [letter, 'Data']);

const spawned = restructuring('cycle', (ecs, entities) => {
  assert.equal(ecs.size(), 2 * entities.length);
  expectValues(ecs, 'B', column(entities, 'A'));
});

const added = restructuring('addRemove', (ecs, entities) => {
  assert.equal(ecs.size(), entities.length);
  expectValues(ecs, 'B', Array(entities.length).fill(INITIAL));
});

export const ecsWorkloads = [
  workload('packed_5', ITERATION, letters('ABCDE'), 1000, doubling([...'ABCDE'])),
  workload('simple_iter', ITERATION, letters('AB ABC ABCD ABCE'), 1000, swapping(letters('AB CD CE'))),
  workload('frag_iter', ITERATION, fragments, 100, doubling(['Data', 'Z'])),
  workload('entity_cycle', STRUCTURE, letters('A'), 1000, spawned),
  workload('add_remove', STRUCTURE, letters('A'), 1000, added),
];
