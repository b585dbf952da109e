// People with ten contacts each, who are picked at random. Each edge holds `{ weight }`.
import assert from 'node:assert/strict';
import { retainedBytes } from '../harness/memory.js';
import { atSizes, scaled } from '../harness/sizes.js';
import { BASELINE, withVariants } from '../harness/variants.js';

const CONTACTS = 10;
/** One person in this many is despawned. */
const STEP = 2;

/** The two ends of each edge, as places in the list of people. An edge's first weight is its own place. */
function pairsOf(count) {
  const [from, to] = [[], []];
  let seed = 1;
  for (let person = 0; person < count; person++) {
    const contacts = new Set();
    while (contacts.size < Math.min(CONTACTS, count - 1)) {
      const other = (seed = (seed * 48_271) % 2_147_483_647) % count;
      if (other !== person) contacts.add(other);
    }
    for (const other of contacts) {
      from.push(person);
      to.push(other);
    }
  }
  return { from, to };
}

/** `weightAt` gives the weight that each edge must have, or `undefined` if it must be gone. */
function expectEdges(graph, { from, to }, weightAt) {
  let count = 0;
  for (let at = 0; at < from.length; at++) {
    assert.equal(graph.weight(from[at], to[at]), weightAt(at));
    if (weightAt(at) !== undefined) count++;
  }
  assert.equal(graph.countEdges(), count);
}

function build(graph, pairs) {
  graph.clear();
  graph.populate();
  graph.set(pairs.from, pairs.to);
  expectEdges(graph, pairs, (at) => at);
}

/** The operations that change which edges there are end with a look-up, so that no library leaves work for later. */
const TRIALS = {
  set(graph, pairs) {
    const reset = () => {
      graph.clear();
      graph.populate();
      graph.weight(0, 1);
    };
    reset();
    return {
      run() {
        graph.set(pairs.from, pairs.to);
        graph.weight(0, 1);
      },
      units: pairs.from.length,
      check: () => expectEdges(graph, pairs, (at) => at),
      limit: 1,
      reset,
    };
  },
  update(graph, pairs) {
    build(graph, pairs);
    return {
      run: () => graph.update(pairs.from, pairs.to),
      units: pairs.from.length,
      check: (operations) => expectEdges(graph, pairs, (at) => at + operations),
    };
  },
  walk(graph, pairs) {
    const { length } = pairs.from;
    let right = 0;
    build(graph, pairs);
    return {
      run: () => void (graph.walk() === (length * (length - 1)) / 2 && right++),
      units: length,
      check: (operations) => assert.equal(right, operations),
    };
  },
  despawn(graph, pairs) {
    const stays = (at) => pairs.from[at] % STEP !== 0 && pairs.to[at] % STEP !== 0;
    build(graph, pairs);
    return {
      run() {
        graph.despawn(STEP);
        graph.weight(1, 1);
      },
      units: pairs.from.filter((_, at) => !stays(at)).length,
      check: () => expectEdges(graph, pairs, (at) => (stays(at) ? at : undefined)),
      limit: 1,
      reset: () => build(graph, pairs),
    };
  },
};

const load = (library) => import(`../contenders/edges/${library}.js`);

export const edgeWorkloads = Object.entries(TRIALS).map(([name, trial]) => {
  const open = async (library, count, options) =>
    trial((await load(library)).create(count, options), pairsOf(count));
  return {
    name: `edges_${name}`,
    unit: 'edges',
    contenders: {
      ...withVariants('knockon', (scale, options) => open('knockon', scaled(10_000, scale), options)),
      koota: (scale) => open('koota', scaled(10_000, scale)),
      ...atSizes([100_000], (count) => open('knockon', count, BASELINE)),
    },
    rows: [
      { of: 'knockon', beside: 'koota' },
      { of: 'knockon-100k', beside: 'knockon' },
    ],
  };
});

/** It counts the people too, and the cache that a look-up builds. `compact` releases the transaction's buffers. */
async function perEdge(count) {
  const { create } = await load('knockon');
  const pairs = pairsOf(count);
  const make = () => {
    const graph = create(count, BASELINE);
    graph.populate();
    graph.set(pairs.from, pairs.to);
    graph.compact();
    graph.weight(0, 1);
    return graph;
  };
  const check = (graph) => expectEdges(graph, pairs, (at) => at);
  return { measure: async () => (await retainedBytes(make, check)) / pairs.from.length };
}

export const edgeMemory = {
  name: 'edges_memory',
  unit: 'bytes an edge',
  once: true,
  contenders: atSizes([10_000, 100_000], perEdge),
  rows: [{ of: 'knockon-100k', beside: 'knockon-10k' }],
};
