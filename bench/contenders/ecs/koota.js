import { createQuery, createWorld, trait } from 'koota';
import { pipeline } from './pipeline.js';

const UNTRACKED = { changeDetection: 'never' };

function double([a]) {
  a.value *= 2;
}

function swap([a, b]) {
  const held = a.value;
  a.value = b.value;
  b.value = held;
}

/** Queries and update functions are made once and change detection is off, as its README advises for speed. */
export function create({ names, entities, initial }) {
  const traits = Object.fromEntries(names.map((name) => [name, trait({ value: initial })]));
  const { A, B } = traits;
  const world = createWorld();
  for (const values of entities)
    world.spawn(...Object.entries(values).map(([name, value]) => traits[name]({ value })));

  const updating = (names, update) => {
    const query = createQuery(...names.map((name) => traits[name]));
    return () => world.query(query).updateEach(update, UNTRACKED);
  };
  const inHalves = (grow, halfway, shrink) => {
    const withA = createQuery(A);
    const withB = createQuery(B);
    return () => {
      grow(world.query(withA));
      halfway();
      for (const entity of world.query(withB)) shrink(entity);
    };
  };
  const spawnFrom = ([a]) => world.spawn(B({ value: a.value }));

  return {
    double: (names) => pipeline(names.map((name) => updating([name], double))),
    swap: (pairs) => pipeline(pairs.map((pair) => updating(pair, swap))),
    cycle: (halfway) =>
      inHalves(
        (found) => found.readEach(spawnFrom),
        halfway,
        (entity) => entity.destroy(),
      ),
    addRemove: (halfway) =>
      inHalves(
        (found) => {
          for (const entity of found) entity.add(B);
        },
        halfway,
        (entity) => entity.remove(B),
      ),

    // One entity represents the world itself.
    size: () => world.entities.length - 1,
    values: (name) => Array.from(world.query(traits[name]), (entity) => entity.get(traits[name]).value),
    multiply(name, factor) {
      for (const entity of world.query(traits[name]))
        entity.set(traits[name], { value: entity.get(traits[name]).value * factor });
    },
  };
}
