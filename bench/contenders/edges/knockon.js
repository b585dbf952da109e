import { World, edge, tag } from '../../knockon.js';

const Person = tag('Person');
const Knows = edge('Knows');

/** Each operation is one transaction, as a system's loop would be. */
export function create(count, options) {
  const world = new World(options);
  let people = [];
  const strengthen = ({ weight }) => ({ weight: weight + 1 });
  return {
    populate: () => void (people = world.spawnMany(count, Person)),
    set: (from, to) =>
      world.run((ctx) => {
        for (let at = 0; at < from.length; at++)
          Knows.set(ctx, people[from[at]], people[to[at]], { weight: at });
      }),
    update: (from, to) =>
      world.run((ctx) => {
        for (let at = 0; at < from.length; at++)
          Knows.update(ctx, people[from[at]], people[to[at]], strengthen);
      }),
    walk() {
      let total = 0;
      for (const person of people) for (const [, { weight }] of Knows.from(world, person)) total += weight;
      return total;
    },
    despawn: (step) =>
      world.run((ctx) => {
        for (let at = 0; at < count; at += step) ctx.despawn(people[at]);
      }),
    clear: () => world.clear(),
    compact: () => world.compact(),
    weight: (from, to) => Knows.get(world, people[from], people[to])?.weight,
    countEdges: () => world.query(Knows).size,
  };
}
