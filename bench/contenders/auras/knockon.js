import { World, component, derived } from '../../knockon.js';

const Base = component('Base');
const Aura = component('Aura');
const Neighbours = component('Neighbours');

const Attack = derived('Attack', [Base, Neighbours], (world, _entity, base, neighbours) => {
  let attack = base;
  for (const other of neighbours) attack += world.get(other, Aura);
  return attack;
});

export function create(units, options) {
  const world = new World({ ...options, definitions: [Attack] });
  const entities = world.spawnMany(units.length, (cell) => [Base(units[cell].base), Aura(0)]);
  units.forEach(({ neighbours }, cell) => {
    world.insert(entities[cell], Neighbours(neighbours.map((other) => entities[other])));
  });
  return {
    setAura: (cell, strength) => world.insert(entities[cell], Aura(strength)),
    attackOf: (cell) => world.get(entities[cell], Attack),
  };
}
