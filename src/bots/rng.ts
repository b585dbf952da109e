import type { Random } from '../index';

const WORD = 2 ** 32;

/** Spreads every bit of a word over all the others. */
export function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  word = Math.imul(word ^ (word >>> 15), 0x735a2d97);
  return (word ^ (word >>> 15)) >>> 0;
}

/** One seed made of several. If none is given, it is drawn at random. */
export function combineSeeds(...seeds: readonly (string | number | undefined)[]): number {
  if (seeds.every((seed) => seed === undefined)) return Math.floor(Math.random() * WORD);
  const text = JSON.stringify(seeds);
  let word = 0;
  for (let at = 0; at < text.length; at++) word = mix(word + text.charCodeAt(at));
  return word;
}

/** A bot's own random numbers (SplitMix32). Unlike a world's, they cost nothing to seed and keep no secret. */
export class Rng implements Random {
  #state = 0;

  constructor(seed: number) {
    this.restart(seed, 0);
  }

  /** Goes to the start of one of the streams that a seed has. */
  restart(seed: number, stream: number): void {
    this.#state = mix(seed ^ mix(stream + 1)) | 0;
  }

  word(): number {
    return mix((this.#state = (this.#state + 0x9e3779b9) | 0));
  }

  float(): number {
    return ((this.word() >>> 11) * WORD + this.word()) / 2 ** 53;
  }

  int(min: number, max: number): number {
    return Math.min(max, min + Math.floor(this.float() * (max - min + 1)));
  }

  chance(p: number): boolean {
    return this.float() < p;
  }

  pick<T>(list: readonly T[]): T {
    return list[this.int(0, list.length - 1)];
  }

  shuffle<T>(list: readonly T[]): T[] {
    return this.sample(list, list.length);
  }

  /** So many items of a list, in a random order. */
  sample<T>(list: readonly T[], count: number): T[] {
    const items = [...list];
    for (let at = 0; at < count; at++) {
      const other = this.int(at, items.length - 1);
      [items[at], items[other]] = [items[other], items[at]];
    }
    items.length = count;
    return items;
  }
}
