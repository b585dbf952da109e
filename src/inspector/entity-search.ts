import type { Entity, World } from '../index';
import { entitiesOf, tablesOf } from './contents';
import { type EntityFilter, entityFilter } from './entity-filter';
import { type Term, parseTerms } from './terms';

/** The least and the most milliseconds for which a search keeps the page waiting. */
const SHORTEST_SLICE = 8;
const LONGEST_SLICE = 100;
/** After a search, the next one for the same text waits this many times as long as that took. */
const REST = 4;

/** Finds the entities that match a search, a slice at a time, so that typing never waits. */
export class EntitySearch {
  /** By ascending id. */
  found: readonly Entity[] = [];
  filter: EntityFilter | undefined;
  /** Whether `found` is complete. It stays so while a changing world is searched again. */
  settled = true;
  #world: World | undefined;
  #text = '';
  #terms: readonly Term[] = [];
  #version: unknown;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly progressed: () => void) {}

  /** Searches again if need be. `version` differs whenever the state may have changed. */
  update(world: World, text: string, version: unknown): void {
    const same = world === this.#world && text === this.#text;
    // In a world that never rests, starting over at each change would mean never finishing.
    if (same && (this.#timer !== undefined || version === this.#version)) return;
    this.stop();
    if (text !== this.#text) this.#terms = parseTerms(text);
    [this.#world, this.#text, this.#version] = [world, text, version];
    const { fits, tests } = (this.filter = entityFilter(world, this.#terms));
    const all = entitiesOf(tablesOf(world).filter(fits));
    if (tests.length === 0) return void ([this.found, this.settled] = [all, true]);

    const found: Entity[] = [];
    // A new search shows its matches as they come. A repeat keeps the old ones until it is done.
    if (!same) [this.found, this.settled] = [found, false];
    let [at, spent] = [0, 0];
    const scan = (left: number): void => {
      const start = performance.now();
      // Where frames are slow, short slices between them would take minutes.
      const end = start + Math.min(Math.max(start - left, SHORTEST_SLICE), LONGEST_SLICE);
      for (; at < all.length && performance.now() < end; at++)
        if (world.isAlive(all[at]) && tests.every((test) => test(all[at]))) found.push(all[at]);
      const now = performance.now();
      spent += now - start;
      if (at < all.length) return this.#later(0, () => scan(now));
      [this.found, this.settled] = [found, true];
      if (spent > SHORTEST_SLICE) this.#later(spent * REST, () => {});
    };
    scan(Infinity);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #later(delay: number, work: () => void): void {
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      work();
      this.progressed();
    }, delay);
  }
}
