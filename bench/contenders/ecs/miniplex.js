import { World } from 'miniplex';
import { pipeline } from './pipeline.js';

// Each loop is written out: a shared one would say `entity[name]`, which is slower than what users write.
const DOUBLE = {
  A(found) {
    for (const entity of found) entity.A *= 2;
  },
  B(found) {
    for (const entity of found) entity.B *= 2;
  },
  C(found) {
    for (const entity of found) entity.C *= 2;
  },
  D(found) {
    for (const entity of found) entity.D *= 2;
  },
  E(found) {
    for (const entity of found) entity.E *= 2;
  },
  Z(found) {
    for (const entity of found) entity.Z *= 2;
  },
  Data(found) {
    for (const entity of found) entity.Data *= 2;
  },
};

const SWAP = {
  AB(found) {
    for (const entity of found) {
      const held = entity.A;
      entity.A = entity.B;
      entity.B = held;
    }
  },
  CD(found) {
    for (const entity of found) {
      const held = entity.C;
      entity.C = entity.D;
      entity.D = held;
    }
  },
  CE(found) {
    for (const entity of found) {
      const held = entity.C;
      entity.C = entity.E;
      entity.E = held;
    }
  },
};

/** A component is a bare number on its entity. Queries are kept and read with `for...of`, as its README advises. */
export function create({ entities, initial }) {
  const world = new World();
  for (const values of entities) world.add({ ...values });

  const looping = (names, loop) => {
    const found = world.with(...names);
    return () => loop(found);
  };
  const inHalves = (grow, halfway, shrink) =>
    pipeline([looping(['A'], grow), halfway, looping(['B'], shrink)]);

  return {
    double: (names) => pipeline(names.map((name) => looping([name], DOUBLE[name]))),
    swap: (pairs) => pipeline(pairs.map((pair) => looping(pair, SWAP[pair.join('')]))),
    cycle: (halfway) =>
      inHalves(
        (found) => {
          for (const entity of found) world.add({ B: entity.A });
        },
        halfway,
        (found) => {
          for (const entity of found) world.remove(entity);
        },
      ),
    addRemove: (halfway) =>
      inHalves(
        (found) => {
          for (const entity of found) world.addComponent(entity, 'B', initial);
        },
        halfway,
        (found) => {
          for (const entity of found) world.removeComponent(entity, 'B');
        },
      ),

    size: () => world.size,
    // A query would stay connected, and slow the changes that follow.
    values: (name) => world.entities.filter((entity) => name in entity).map((entity) => entity[name]),
    multiply(name, factor) {
      for (const entity of world.entities) if (name in entity) entity[name] *= factor;
    },
  };
}
