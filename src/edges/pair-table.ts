import { NONE } from './end-lists';

const FIRST_BITS = 4;

/** Finds the row of an edge by its two ends. A `Map` would need a string for each pair, or a `Map` for each entity. */
export class PairTable {
  /** For each hash, the first row of its chain. */
  #heads = new Int32Array(2 ** FIRST_BITS).fill(NONE);
  #shift = 32 - FIRST_BITS;
  #size = 0;
  /** By row, three numbers side by side: the two ends, and the next row of the chain. */
  readonly #cells: number[] = [];
  /** Random, so that no save can be made to collide. It changes no result. */
  readonly #salt = (Math.random() * 2 ** 32) | 1;

  /** Makes room for one more row. */
  grow(): void {
    this.#cells.push(0, 0, NONE);
  }

  find(a: number, b: number): number {
    const cells = this.#cells;
    let row = this.#heads[this.#hash(a, b)];
    while (row !== NONE && (cells[3 * row] !== a || cells[3 * row + 1] !== b)) row = cells[3 * row + 2];
    return row;
  }

  add(row: number, a: number, b: number): void {
    if (++this.#size > this.#heads.length) this.#double();
    this.#cells[3 * row] = a;
    this.#cells[3 * row + 1] = b;
    this.#chain(row);
  }

  delete(row: number): void {
    const cells = this.#cells;
    const hash = this.#hash(cells[3 * row], cells[3 * row + 1]);
    let before = this.#heads[hash];
    this.#size--;
    if (before === row) return void (this.#heads[hash] = cells[3 * row + 2]);
    while (cells[3 * before + 2] !== row) before = cells[3 * before + 2];
    cells[3 * before + 2] = cells[3 * row + 2];
  }

  #hash(a: number, b: number): number {
    const mixed = Math.imul(a | 0, this.#salt);
    return Math.imul((mixed ^ (mixed >>> 15)) + (b | 0), 0x9e3779b1) >>> this.#shift;
  }

  #chain(row: number): void {
    const cells = this.#cells;
    const hash = this.#hash(cells[3 * row], cells[3 * row + 1]);
    cells[3 * row + 2] = this.#heads[hash];
    this.#heads[hash] = row;
  }

  #double(): void {
    const old = this.#heads;
    this.#heads = new Int32Array(2 * old.length).fill(NONE);
    this.#shift--;
    for (let hash = 0; hash < old.length; hash++) {
      for (let row = old[hash], next; row !== NONE; row = next) {
        next = this.#cells[3 * row + 2];
        this.#chain(row);
      }
    }
  }
}
