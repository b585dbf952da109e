import type { Entity } from '../index';
import { show } from './text';
import { PIECE, isInstance, partsOf } from './values';

/** One part of a search. Each tab gives it a meaning for its own rows. */
export type Term = { readonly negated: boolean } & (
  | { readonly kind: 'id'; readonly entity: Entity }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'word'; readonly word: Word }
);

const FEW_PARTS = 16;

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
    return this.placeIn(value) >= 0 || ((isInstance(value) || !partsOf(value)) && this.isInText(show(value)));
  }

  /** The first of a value's parts that has it, or -1. */
  placeIn(value: unknown): number {
    const parts = isInstance(value) ? undefined : partsOf(value);
    if (parts === undefined) return -1;
    if (typeof value === 'string') return Math.floor(value.search(this.#pattern) / PIECE);
    const known = this.#known.get(value as object);
    if (known !== undefined) return known;
    let [place, isSlow] = [-1, parts.count > FEW_PARTS];
    for (let at = 0; at < parts.count && place < 0; at++) {
      const [label, part] = parts.at(at);
      // Noted before going deeper, since a payload may refer to itself.
      if (typeof part === 'object') {
        this.#known.set(value as object, -1);
        isSlow = true;
      }
      if ((parts.keyed && this.isInText(`${label}:`)) || this.isInValue(part)) place = at;
    }
    if (isSlow) this.#known.set(value as object, place);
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
