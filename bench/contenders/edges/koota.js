import { createWorld, relation, trait } from 'koota';

const Person = trait();
const Knows = relation({ store: { weight: 0 } });

/** A relation with a store, used with `add`, `get`, `set`, `targetsFor` and `destroy` as its README shows. */
export function create(count) {
  const world = createWorld();
  let people = [];
  const living = () => people.filter((person) => world.has(person));
  return {
    populate: () => void (people = Array.from({ length: count }, () => world.spawn(Person))),
    set(from, to) {
      for (let at = 0; at < from.length; at++) people[from[at]].add(Knows(people[to[at]], { weight: at }));
    },
    update(from, to) {
      for (let at = 0; at < from.length; at++) {
        const person = people[from[at]];
        const pair = Knows(people[to[at]]);
        person.set(pair, { weight: person.get(pair).weight + 1 });
      }
    },
    walk() {
      let total = 0;
      for (const person of people)
        for (const other of person.targetsFor(Knows)) total += person.get(Knows(other)).weight;
      return total;
    },
    despawn(step) {
      for (let at = 0; at < count; at += step) people[at].destroy();
    },
    clear: () => living().forEach((person) => person.destroy()),
    weight: (from, to) => (world.has(people[from]) ? people[from].get(Knows(people[to]))?.weight : undefined),
    countEdges: () => living().reduce((sum, person) => sum + person.targetsFor(Knows).length, 0),
  };
}
