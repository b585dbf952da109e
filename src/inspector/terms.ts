import type { Entity } from '../index';
import { show } from './text';
import { PIECE, partsOf } from './values';

/** One part of a search. Each tab gives it a meaning for its own rows. */
export type Term = { readonly negated: boolean } & (
  | { readonly kind: 'id'; readonly entity: Entity }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'word'; readonly word: Word }
);

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Text to look for, in upper or lower case. In single quotes, it is a whole string. */
export class Word {
  readonly #pattern: RegExp;
  readonly #whole: string | undefined;
  /** For large values, so that a ticking world does not have them read again. */
  readonly #known = new WeakMap<object, number>();

  constructor(readonly text: string) {
    // `orc#1` must miss `orc#12`.
    this.#pattern = new RegExp(literal(text) + (/#\d+$/.test(text) ? '(?!\\d)' : ''), 'i');
    this.#whole = /^'(.*)'$/s.exec(text)?.[1].toLowerCase();
  }

  isInText(text: string): boolean {
    return this.#pattern.test(text);
  }

  /** Whether a key or a value at any depth has it. */
  isInValue(value: unknown): boolean {
    if (typeof value === 'string')
      return (
        this.isInText(value) || (value.length === this.#whole?.length && value.toLowerCase() === this.#whole)
      );
    if (typeof value === 'number') return this.isInText(`${value}`);
    return this.placeIn(value) >= 0 || (!partsOf(value) && this.isInText(show(value)));
  }

  /** The first of a value's parts that has it, or -1. */
  placeIn(value: unknown): number {
    const parts = partsOf(value);
    if (parts === undefined) return -1;
    if (typeof value === 'string') return Math.floor(value.search(this.#pattern) / PIECE);
    let place = this.#known.get(value as object);
    if (place !== undefined) return place;
    // A payload may refer to itself.
    this.#known.set(value as object, -1);
    for (place = 0; place < parts.count; place++) {
      const [label, part] = parts.at(place);
      if ((parts.keyed && this.isInText(`${label}:`)) || this.isInValue(part)) break;
    }
    if (place === parts.count) return -1;
    this.#known.set(value as object, place);
    return place;
  }
}

/** Splits a search into terms: `#12`, `"an exact name"` and words, each with or without a `!` before it. */
export function parseTerms(search: string): Term[] {
  const found = search.matchAll(/(!?)(?:"((?:[^"\\]|\\.)*)"?|('[^']*'|\S+))/g);
  return Array.from(found, ([, not, quoted, text]): Term => {
    const negated = not !== '';
    if (quoted !== undefined) return { negated, kind: 'name', name: quoted.replace(/\\(.)/g, '$1') };
    if (/^#\d+$/.test(text)) return { negated, kind: 'id', entity: Number(text.slice(1)) as Entity };
    return { negated, kind: 'word', word: new Word(text) };
  });
}

/** The term for exactly this name. */
export function quote(name: string): string {
  return `"${name.replace(/["\\]/g, '\\$&')}"`;
}

/** The words that a row must have, which are those worth pointing out. */
export function wantedWords(terms: readonly Term[]): Word[] {
  return terms.flatMap((term) => (term.kind === 'word' && !term.negated ? [term.word] : []));
}
