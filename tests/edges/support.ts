import { type Entity, Name, type Reader, World, type WorldOptions, edge } from 'knockon';

export const Threat = edge<number>('Threat');
export const Knows = edge<{ weight: number }>('Knows', { symmetric: true });

export const emptyWorld = (options: WorldOptions = {}) =>
  new World({ seed: 1, definitions: [Threat, Knows], ...options });

/** A world with four named entities and no edge. */
export function cast(options?: WorldOptions) {
  const world = emptyWorld(options);
  const [orc, hero, mage, rat] = ['orc', 'hero', 'mage', 'rat'].map((name) => world.spawn(Name(name)));
  return { world, orc, hero, mage, rat };
}

/** The same, with edges whose order is not that of their ends or of their rows. */
export function network(options?: WorldOptions) {
  const all = cast(options);
  const { world, orc, hero, mage, rat } = all;
  Threat.set(world, rat, orc, 0);
  Threat.set(world, orc, mage, 1);
  Threat.set(world, orc, hero, 2);
  Threat.set(world, rat, hero, 3);
  Threat.delete(world, rat, orc);
  Knows.set(world, hero, rat, { weight: 1 });
  Knows.set(world, mage, hero, { weight: 2 });
  Knows.set(world, hero, orc, { weight: 3 });
  return all;
}

/** The edges of each named entity, by name. So it is the same for a world, a copy of it and a replica. */
export function edgesIn(reader: Reader): string[] {
  const lines = [...reader.query(Name)].flatMap(([entity, name]) => {
    const line = (label: string, list: [Entity, any][]) =>
      list.length === 0
        ? []
        : `${name} ${label} ${list.map(([other, value]) => `${reader.get(other, Name)} ${value.weight ?? value}`).join(', ')}`;
    return [
      line('to', Threat.from(reader, entity)),
      line('from', Threat.to(reader, entity)),
      line('knows', Knows.from(reader, entity)),
    ].flat();
  });
  return lines.sort();
}

export const NETWORK = [
  'hero from orc 2, rat 3',
  'hero knows rat 1, mage 2, orc 3',
  'mage from orc 1',
  'mage knows hero 2',
  'orc knows hero 3',
  'orc to mage 1, hero 2',
  'rat knows hero 1',
  'rat to hero 3',
];
