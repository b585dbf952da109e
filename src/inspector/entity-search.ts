import type { Entity, Reader } from '../index';
import { labelIn, matcher, partsOf, shortName, valueIn } from './text';

/** How many entities are read before the page gets a turn. */
const SLICE = 2000;

function textOf(reader: Reader, entity: Entity): string {
  let text = labelIn(reader, entity);
  for (const part of partsOf(reader, entity))
    text += ` ${shortName(part.name)} ${valueIn(reader, entity, part)}`;
  return text.toLowerCase();
}

/** Finds the entities whose row holds some words, a slice at a time, so that typing never waits. */
export class EntitySearch {
  /** By ascending id. */
  found: ArrayLike<Entity> & { indexOf(entity: Entity): number } = [];
  #reader: Reader | undefined;
  #words = '';
  #version = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly progressed: () => void) {}

  get busy(): boolean {
    return this.#timer !== undefined;
  }

  /** Searches again if need be. `version` differs whenever the state may have changed. */
  update(reader: Reader, words: string, version: number): void {
    const same = reader === this.#reader && words === this.#words;
    // In a world that never rests, starting over at each change would mean never finishing.
    if (same && (this.busy || version === this.#version)) return;
    this.stop();
    [this.#reader, this.#words, this.#version] = [reader, words, version];
    const all = Float64Array.from(reader.query().entities()).sort() as unknown as Entity[];
    if (words.trim() === '') return void (this.found = all);

    const matches = matcher(words);
    const found: Entity[] = [];
    // A new search shows its matches as they come. A repeat keeps the old ones until it is done.
    if (!same) this.found = found;
    const scan = (start: number): void => {
      const end = Math.min(all.length, start + SLICE);
      for (let at = start; at < end; at++) if (matches(textOf(reader, all[at]))) found.push(all[at]);
      this.#timer = end < all.length ? setTimeout(() => scan(end)) : undefined;
      if (!this.busy) this.found = found;
      if (start > 0) this.progressed();
    };
    scan(0);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
