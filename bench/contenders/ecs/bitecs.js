import {
  addComponent,
  addEntity,
  createWorld,
  getAllEntities,
  query,
  removeComponent,
  removeEntity,
} from 'bitecs';
import { pipeline } from './pipeline.js';

/** Components are structures of typed arrays and systems are a pipeline of functions, as its guide advises. */
export function create({ names, entities, initial }) {
  const capacity = 2 * entities.length + 1;
  const components = Object.fromEntries(names.map((name) => [name, { value: new Float64Array(capacity) }]));
  const { A, B } = components;
  const world = createWorld();
  for (const values of entities) {
    const entity = addEntity(world);
    for (const [name, value] of Object.entries(values)) {
      addComponent(world, entity, components[name]);
      components[name].value[entity] = value;
    }
  }

  const double = (C) => () => {
    const found = query(world, [C]);
    const { value } = C;
    for (let at = 0, { length } = found; at < length; at++) value[found[at]] *= 2;
  };
  const swap = (C, D) => () => {
    const found = query(world, [C, D]);
    const a = C.value;
    const b = D.value;
    for (let at = 0, { length } = found; at < length; at++) {
      const entity = found[at];
      const held = a[entity];
      a[entity] = b[entity];
      b[entity] = held;
    }
  };

  return {
    double: (names) => pipeline(names.map((name) => double(components[name]))),
    swap: (pairs) => pipeline(pairs.map(([a, b]) => swap(components[a], components[b]))),
    cycle: (halfway) => () => {
      for (const parent of query(world, [A])) {
        const entity = addEntity(world);
        addComponent(world, entity, B);
        B.value[entity] = A.value[parent];
      }
      halfway();
      for (const entity of query(world, [B])) removeEntity(world, entity);
    },
    addRemove: (halfway) => () => {
      for (const entity of query(world, [A])) {
        addComponent(world, entity, B);
        B.value[entity] = initial;
      }
      halfway();
      for (const entity of query(world, [B])) removeComponent(world, entity, B);
    },

    size: () => getAllEntities(world).length,
    values: (name) => query(world, [components[name]]).map((entity) => components[name].value[entity]),
    multiply(name, factor) {
      for (const entity of query(world, [components[name]])) components[name].value[entity] *= factor;
    },
  };
}
