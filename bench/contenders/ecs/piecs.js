import { World, createArchetypeSystem, createEntitySystem } from 'piecs/dist/index.mjs';

/** Values are in typed arrays of our own, and entities move between prefabricated archetypes: its quickest way. */
export function create({ names, entities, initial }) {
  const capacity = 2 * entities.length;
  const world = new World();
  const components = Object.fromEntries(
    names.map((name) => [name, { id: world.createComponentId(), value: new Float64Array(capacity) }]),
  );
  const { A, B } = components;
  for (const values of entities) {
    const entity = world.createEntity(
      world.prefabricate(Object.keys(values).map((name) => components[name])),
    );
    for (const [name, value] of Object.entries(values)) components[name].value[entity] = value;
  }

  const frame = (systems) => {
    for (const system of systems) world.registerSystem(system);
    world.initialize();
    return () => world.update();
  };
  const over = (terms, execute) => createEntitySystem(execute, (query) => query.every(...terms));
  const inHalves = (grow, halfway, shrink) =>
    frame([
      createEntitySystem(grow, (query) => query.every(A).not(B)),
      createArchetypeSystem(halfway, (query) => query.every(B)),
      over([B], shrink),
    ]);

  const double = (C) =>
    over([C], (found) => {
      const { value } = C;
      for (let at = 0, { length } = found; at < length; at++) value[found[at]] *= 2;
    });
  const swap = (C, D) =>
    over([C, D], (found) => {
      const a = C.value;
      const b = D.value;
      for (let at = 0, { length } = found; at < length; at++) {
        const entity = found[at];
        const held = a[entity];
        a[entity] = b[entity];
        b[entity] = held;
      }
    });

  const ids = Array.from({ length: capacity }, (_, id) => id);
  const holders = (name) => ids.filter((entity) => world.hasComponent(entity, components[name]));

  return {
    double: (names) => frame(names.map((name) => double(components[name]))),
    swap: (pairs) => frame(pairs.map(([a, b]) => swap(components[a], components[b]))),
    cycle(halfway) {
      const onlyB = world.prefabricate([B]);
      return inHalves(
        (found) => {
          for (let at = found.length - 1; at >= 0; at--)
            B.value[world.createEntity(onlyB)] = A.value[found[at]];
        },
        halfway,
        (found) => {
          for (let at = found.length - 1; at >= 0; at--) world.deleteEntity(found[at]);
        },
      );
    },
    addRemove(halfway) {
      const onlyA = world.prefabricate([A]);
      const both = world.prefabricate([A, B]);
      return inHalves(
        (found) => {
          for (let at = found.length - 1; at >= 0; at--) {
            B.value[found[at]] = initial;
            world.transformEntity(found[at], both);
          }
        },
        halfway,
        (found) => {
          for (let at = found.length - 1; at >= 0; at--) world.transformEntity(found[at], onlyA);
        },
      );
    },

    size: () => ids.filter((entity) => world.hasEntity(entity)).length,
    values: (name) => holders(name).map((entity) => components[name].value[entity]),
    multiply(name, factor) {
      for (const entity of holders(name)) components[name].value[entity] *= factor;
    },
  };
}
