import type { Entity } from '../../index';

interface NewEntity {
  readonly entity: Entity;
  readonly traits: string[];
  readonly neighbours: [label: string, other: NewEntity][];
  rank: number;
}

/** Enough to tell apart any new entities that differ within this many references of themselves. */
const ROUNDS = 8;

/** The most 32-bit numbers that one call of `getRandomValues` gives. */
const MOST_RANDOM = 16_384;

const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/**
 * Puts the entities that become visible together in the order of their new aliases. The order of their ids
 * or rows would tell which was made first, and so perhaps which card it is. This order follows from what the
 * viewer sees of them alone, and chance decides between those that look alike.
 */
export class AliasOrder {
  readonly #all: Map<Entity, NewEntity>;

  constructor(entities: readonly Entity[]) {
    const numbers = new Uint32Array(entities.length);
    for (let at = 0; at < numbers.length; at += MOST_RANDOM)
      crypto.getRandomValues(numbers.subarray(at, at + MOST_RANDOM));
    const randomRanks = entities.map((entity, at) => [entity, numbers[at]] as const);
    randomRanks.sort((a, b) => a[1] - b[1]);
    this.#all = new Map(
      randomRanks.map(([entity]) => [entity, { entity, traits: [], neighbours: [], rank: 0 }]),
    );
  }

  has(entity: Entity): boolean {
    return this.#all.has(entity);
  }

  /** Notes something that the viewer will know of one new entity. */
  describe(entity: Entity, trait: string): void {
    this.#all.get(entity)!.traits.push(trait);
  }

  /** Notes that the viewer will see one new entity refer to another. */
  join(from: Entity, label: string, to: Entity): void {
    const [source, target] = [this.#all.get(from)!, this.#all.get(to)!];
    source.neighbours.push([`>${label}`, target]);
    target.neighbours.push([`<${label}`, source]);
  }

  inOrder(): Entity[] {
    let kinds = this.#rankBy(({ traits }) => traits);
    for (let round = 0; round < ROUNDS && kinds < this.#all.size; round++) {
      const before = kinds;
      kinds = this.#rankBy(({ rank, neighbours }) => [
        `${rank}`,
        ...neighbours.map(([label, other]) => `${label} ${other.rank}`),
      ]);
      if (kinds === before) break;
    }
    // Each takes its neighbours along, so that identical groups come out alike whichever goes first.
    const placed = new Set<Entity>();
    for (const first of [...this.#all.values()].sort((a, b) => a.rank - b.rank)) {
      if (placed.has(first.entity)) continue;
      const group = new Set([first]);
      for (const { entity, neighbours } of group) {
        placed.add(entity);
        for (const [, other] of neighbours.sort((a, b) => compare(a[0], b[0]) || a[1].rank - b[1].rank))
          group.add(other);
      }
    }
    return [...placed];
  }

  /** Gives equal ranks to new entities with the same facts, and returns how many ranks there are. */
  #rankBy(facts: (newEntity: NewEntity) => string[]): number {
    const keys = Array.from(this.#all.values(), (one) => [one, JSON.stringify(facts(one).sort())] as const);
    const ranks = new Map([...new Set(keys.map(([, key]) => key))].sort().map((key, rank) => [key, rank]));
    for (const [newEntity, key] of keys) newEntity.rank = ranks.get(key)!;
    return ranks.size;
  }
}
