import type { ComponentState } from './column';
import type { CommitRecord } from './commit-record';

// The kinds of journal entry, each with the four numbers that follow it.
/** entity, old table, old row, new table. The entity went to the last row of the new table. */
export const MOVE = 0;
/** table, row, other row. */
export const SWAP = 1;
/** column, row, and the old value by reference. */
export const VALUE = 2;
/** column, row, field, old number. */
export const CELL = 3;
/** column, and all of its old values by reference. */
export const COLUMN = 4;
/** counter, old number. */
export const COUNTER = 5;
/** map, key and old value, all by reference. */
export const MAP_ENTRY = 6;
/** entities by reference, old table, 0, new table. They were all of the old table, and are the last rows of the new. */
export const MOVE_ALL = 7;

export const STRIDE = 5;

const FIRST_SIZE = 32 * STRIDE;
/** A journal that grew past this (650 kB) is dropped once a few transactions in a row have not needed it. */
const LARGE = 16_384 * STRIDE;
const IDLE_BEFORE_SHRINK = 8;
/** One that grew past this (21 MB) is dropped at once. */
const HUGE = 524_288 * STRIDE;

/** A table by its key, or with a state, one of its columns. A resource's column has no key. */
export interface Place {
  readonly key: string | undefined;
  readonly state: ComponentState | undefined;
  /** The id that it last had. It is seldom out of date, and checking it costs less than a look-up by key. */
  lastId: number;
}

/** A run of journal entries: enough to take a world back to where the run began. */
export interface JournalSlice {
  readonly numbers: Float64Array;
  readonly refs: readonly unknown[];
  /** The tables and columns that its entries cannot give by id. `journal-places.ts` reads them. */
  readonly places: Place[];
  readonly top: number;
}

/** What the open transaction has overwritten. Flat and reused, so that a write allocates nothing. */
export class Journal implements JournalSlice {
  numbers = new Float64Array(FIRST_SIZE);
  top = 0;
  refs: unknown[] = [];
  refCount = 0;
  places: Place[] = [];
  /** Set during a rollback, whose own writes need no undoing. */
  paused = false;
  /** Moves on whenever a saved column stops being enough to undo further writes to that column. */
  epoch = 0;
  /** Counts the savepoints. Unlike `epoch`, it stays as it is when rows move. */
  savepoints = 0;
  /** What `commitRecord` has decoded. */
  record: CommitRecord | undefined = undefined;
  #idle = 0;

  /** Notes that the store may have to come back to this point. */
  mark(): void {
    this.epoch++;
    this.savepoints++;
  }

  add(kind: number, a: number, b: number, c: number, d: number): void {
    if (this.paused) return;
    const at = this.top;
    if (at === this.numbers.length) this.reserve(1);
    const { numbers } = this;
    numbers[at] = kind;
    numbers[at + 1] = a;
    numbers[at + 2] = b;
    numbers[at + 3] = c;
    numbers[at + 4] = d;
    this.top = at + STRIDE;
  }

  /** Makes room for this many more entries in one go. */
  reserve(entries: number): void {
    const needed = this.top + entries * STRIDE;
    let { length } = this.numbers;
    if (needed <= length) return;
    while (length < needed) length *= 2;
    const numbers = new Float64Array(length);
    numbers.set(this.numbers);
    this.numbers = numbers;
  }

  /** Holds a value, and gives the number by which an entry refers to it. */
  keep(value: unknown): number {
    if (this.paused) return 0;
    this.refs[this.refCount] = value;
    return this.refCount++;
  }

  /** Whether it still holds a value that `keep` gave this number. */
  holds(value: unknown, ref: number): boolean {
    return ref < this.refCount && this.refs[ref] === value;
  }

  /** Forgets the entries past a savepoint. */
  truncate(top: number, refCount: number): void {
    const { refs } = this;
    for (let at = refCount; at < this.refCount; at++) refs[at] = undefined;
    if (top === 0 && this.numbers.length > LARGE) this.#shrink();
    if (top === 0 && this.places.length > 0) this.places = [];
    this.top = top;
    this.record = undefined;
    this.refCount = refCount;
    this.mark();
  }

  /** Gives back the memory of an empty journal. */
  release(): void {
    this.numbers = new Float64Array(FIRST_SIZE);
    this.refs = [];
  }

  #shrink(): void {
    this.#idle = this.top > LARGE ? 0 : this.#idle + 1;
    if (this.#idle >= IDLE_BEFORE_SHRINK || this.numbers.length > HUGE) this.release();
  }
}
