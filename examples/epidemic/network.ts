import { UndirectedGraph } from 'graphology';
import erdosRenyi from 'graphology-generators/random/erdos-renyi.js';
import { World, type WorldOptions, weighted } from 'knockon';
import { Knows, Susceptible, WEIGHTS, rules } from './model';

export interface Network {
  people: number;
  /** How many contacts a person has, on average. */
  contacts: number;
}

/** A world of susceptible people, in which every pair has the same chance to be in contact. */
export function createNetwork({ people, contacts }: Network, options?: WorldOptions): World {
  const world = new World({ systems: rules, definitions: [Knows], ...options });
  const everyone = world.spawnMany(people, [Susceptible]);
  world.run((ctx) => {
    const graph = erdosRenyi.sparse(UndirectedGraph, {
      order: people,
      probability: contacts / (people - 1),
      rng: () => ctx.random.float(),
    });
    graph.forEachEdge((_key, _attributes, from, to) => {
      Knows.set(ctx, everyone[Number(from)], everyone[Number(to)], { weight: weighted(ctx.random, WEIGHTS) });
    });
  });
  return world;
}
