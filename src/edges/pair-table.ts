import type { Entity } from '../common/definition';
import { NONE } from './id-table';

/** One end's hash table has this many chains at first. They are next to those of the ends before and after it. */
const FIRST_CHAINS = 8;
/** Past this many edges for each chain, an end's table grows. */
const MAX_LOAD = 2;

// The cells of a row.
const OWNER = 0;
const OTHER = 1;
const NEXT = 2;
const CELLS = 3;

/**
 * Finds the row of an edge by the number of one end, its owner, and the id of the other. Each owner has a hash table
 * of its own. In one table for all, each look-up would miss the cache, even in a loop over one entity's contacts.
 */
export class PairTable {
  readonly #rows: number[] = [];
  /** The first row of each chain, for the owners with few edges. */
  readonly #small: number[] = [];
  /** By owner: its chains, if it has outgrown those. */
  readonly #large: (number[] | undefined)[] = [];
  readonly #counts: number[] = [];
  /** Random, so that no save can be made to collide. It changes no result. */
  readonly #salt = (Math.random() * 2 ** 32) | 1;

  find(owner: number, other: Entity): number {
    if (owner >= this.#counts.length) return NONE;
    const rows = this.#rows;
    let row = (this.#large[owner] ?? this.#small)[this.#placeOf(owner, other)];
    while (row !== NONE && rows[row * CELLS + OTHER] !== other) row = rows[row * CELLS + NEXT];
    return row;
  }

  add(row: number, owner: number, other: Entity): void {
    const rows = this.#rows;
    while (this.#counts.length <= owner) this.#addOwner();
    while (rows.length <= row * CELLS) rows.push(NONE, NONE, NONE);
    if (++this.#counts[owner] > MAX_LOAD * (this.#large[owner]?.length ?? FIRST_CHAINS)) this.#grow(owner);
    rows[row * CELLS + OWNER] = owner;
    rows[row * CELLS + OTHER] = other;
    this.#chain(row, owner);
  }

  delete(row: number): void {
    const rows = this.#rows;
    const owner = rows[row * CELLS + OWNER];
    const chains = this.#large[owner] ?? this.#small;
    const place = this.#placeOf(owner, rows[row * CELLS + OTHER]);
    if (--this.#counts[owner] === 0) this.#large[owner] = undefined;
    let before = chains[place];
    if (before === row) return void (chains[place] = rows[row * CELLS + NEXT]);
    while (rows[before * CELLS + NEXT] !== row) before = rows[before * CELLS + NEXT];
    rows[before * CELLS + NEXT] = rows[row * CELLS + NEXT];
  }

  /** Where the chain for a pair begins, in the owner's large table if it has one. */
  #placeOf(owner: number, other: number): number {
    const large = this.#large[owner];
    const mixed = Math.imul(other, this.#salt);
    const hash = Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1);
    if (large !== undefined) return hash >>> (Math.clz32(large.length) + 1);
    return owner * FIRST_CHAINS + (hash >>> (Math.clz32(FIRST_CHAINS) + 1));
  }

  #chain(row: number, owner: number): void {
    const chains = this.#large[owner] ?? this.#small;
    const place = this.#placeOf(owner, this.#rows[row * CELLS + OTHER]);
    this.#rows[row * CELLS + NEXT] = chains[place];
    chains[place] = row;
  }

  #addOwner(): void {
    this.#counts.push(0);
    this.#large.push(undefined);
    for (let at = 0; at < FIRST_CHAINS; at++) this.#small.push(NONE);
  }

  #grow(owner: number): void {
    const first = owner * FIRST_CHAINS;
    const old = this.#large[owner] ?? this.#small.slice(first, first + FIRST_CHAINS);
    this.#small.fill(NONE, first, first + FIRST_CHAINS);
    this.#large[owner] = new Array<number>(4 * old.length).fill(NONE);
    for (const head of old) {
      for (let row = head, next; row !== NONE; row = next) {
        next = this.#rows[row * CELLS + NEXT];
        this.#chain(row, owner);
      }
    }
  }
}
