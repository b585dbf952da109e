import { renumber } from './journal-places';
import { STRIDE } from './journal';
import type { Store } from './store';
import { FREED, type Table } from './table';

/** The weight of the empty tables that a world may keep, so that those in regular use are not made over and over. */
const SPARE = 16_384;
/** A sweep goes through the journal and the entities, so it waits for one unit of weight to every so many of those. */
const ITEMS_PER_WEIGHT = 64;

/** About how much memory a table takes without its rows, in columns. */
const weightOf = ({ states }: Table): number => states.length + 4;

/**
 * Frees empty tables once there are many, since n components can make 2ⁿ tables. Its cost, spread over the moves
 * and the new tables that led to it, is constant for each. No result depends on when it runs.
 */
export class Sweeper {
  /** Whatever has a cache that goes by the ids of tables. */
  readonly caches: { forgetTables(): void }[] = [];
  /** Whether there are enough tables for `check` to have anything to do. Hot code tests this, to spare the call. */
  crowded = false;
  /** That of all tables. */
  #weight = 0;
  #made = 0;
  /** The count of moves and new tables at which to weigh the empty tables again. */
  #dueAt = 0;
  /** The tables with lower ids stay. */
  #floor = 2;

  constructor(private readonly store: Store) {}

  added(table: Table): void {
    this.#weight += weightOf(table);
    this.crowded = this.#weight > SPARE;
    this.#made++;
  }

  /** Call it only where no caller holds an id, or an empty table that it may yet put a row in. */
  check(): void {
    if (this.crowded) this.#weigh();
  }

  /** Keeps every present table, for a system that is set aside, until the function that this returns is called. */
  hold(): () => void {
    const floor = this.#floor;
    const dueAt = this.#dueAt;
    this.#floor = this.store.tables.length;
    return () => {
      this.#floor = floor;
      // The checks since then have left out the tables that were held.
      this.#dueAt = dueAt;
      this.check();
    };
  }

  /** Frees the empty tables, and closes the gaps between the ids of the others. */
  sweep(): void {
    const { store } = this;
    const { entities } = store;
    const tables: Table[] = [];
    for (const table of store.tables) {
      if (this.#isSpare(table)) {
        this.#weight -= weightOf(table);
        store.tablesByKey.delete(table.key);
        table.id = FREED;
      } else if (tables.push(table) - 1 !== table.id) {
        table.id = tables.length - 1;
        for (const entity of table.entities) entities.tables[entities.slotOf(entity)] = table.id;
      }
    }
    let count = 0;
    for (const column of store.columns)
      column.id = column.key === undefined || store.tablesByKey.has(column.key) ? count++ : FREED;
    const stays = ({ id }: { id: number }): boolean => id !== FREED;
    renumber(store, store.journal, stays);
    for (const { edges } of store.tables)
      edges.forEach((edge, at) => edge?.id === FREED && (edges[at] = undefined));
    this.crowded = this.#weight > SPARE;
    store.tables = tables;
    store.columns = store.columns.filter(stays);
    for (const cache of this.caches) cache.forgetTables();
  }

  #isSpare({ id, entities }: Table): boolean {
    return id >= this.#floor && entities.length === 0;
  }

  #weigh(): void {
    const { store } = this;
    const now = store.moves + this.#made;
    if (now < this.#dueAt) return;
    let spare = 0;
    for (const table of store.tables) if (this.#isSpare(table)) spare += weightOf(table);
    const items = store.journal.top / STRIDE + store.entities.size;
    if (spare > SPARE + (this.#weight - spare) / 4 + items / ITEMS_PER_WEIGHT) this.sweep();
    this.#dueAt = now + (store.tables.length >> 2);
  }
}
