import type { Entity } from '../common/definition';
import { type Column, WHOLE_COLUMN_SHARE } from './column';
import { MOVE } from './journal';
import type { Store } from './store';
import type { Table } from './table';

/** Does what `Store.move` would for many entities of one table, but a column at a time. */
export class BulkMove {
  private from: Table;
  private to: Table;
  private count = 0;
  // These are kept from one move to the next, so as not to grow them again.
  private readonly moving: Entity[] = [];
  private readonly slots: number[] = [];
  private readonly rows: number[] = [];

  constructor(private readonly store: Store) {
    this.from = this.to = store.deadTable;
  }

  begin(from: Table, to: Table): this {
    this.from = from;
    this.to = to;
    this.count = 0;
    return this;
  }

  /** Adds an entity, unless it is not in the old table, or is going already. */
  addEntity(entity: Entity): boolean {
    const { entities } = this.store;
    const slot = this.from.id === 0 ? 0 : entities.slotOf(entity);
    if (entities.tables[slot] !== this.from.id) return false;
    if (slot !== 0) entities.tables[slot] = this.to.id;
    this.moving[this.count] = entity;
    this.slots[this.count++] = slot;
    return true;
  }

  /** Moves them, and says how many there were. The caller fills the columns that the old table lacked. */
  finish(): number {
    const { store, from, to, count } = this;
    const [size, first] = [from.entities.length, to.entities.length];
    for (const column of to.columns) column.reserve(first + count);
    for (const column of from.columns) if (to.column(column.state) === undefined) this.journalRow(column);
    if (from !== store.deadTable) this.leave();
    store.journal.reserve(count);
    this.arrive();
    for (const column of from.columns)
      column.moveRows(this.rows, count, size, to.column(column.state), first);
    store.journal.epoch++;
    store.moves++;
    for (let at = 0; store.observer && at < count; at++) store.observer.moved(this.moving[at], from, to);
    // A table that has been freed must not be kept from here.
    this.from = this.to = store.deadTable;
    return count;
  }

  /** These entries come ahead of every move, so they are undone last, when each row is back in its place. */
  private journalRow(column: Column): void {
    const { slots, count } = this;
    if (count >= column.entities.length * WHOLE_COLUMN_SHARE) column.journalAll();
    else for (let at = 0; at < count; at++) column.journalRow(this.store.entities.rows[slots[at]]);
  }

  /** Takes each entity out of the old table in turn, and notes the row that each was in when its turn came. */
  private leave(): void {
    const { slots, rows, count } = this;
    const { entities } = this.store;
    const staying = this.from.entities;
    for (let at = 0; at < count; at++) {
      const row = (rows[at] = entities.rows[slots[at]]);
      const last = staying.pop()!;
      if (row === staying.length) continue;
      staying[row] = last;
      entities.rows[entities.slotOf(last)] = row;
    }
  }

  private arrive(): void {
    const { moving, slots, rows, count, from, to } = this;
    const { entities, journal, deadTable } = this.store;
    for (let at = 0; at < count; at++) {
      const entity = moving[at];
      journal.add(MOVE, entity, from.id, from === deadTable ? 0 : rows[at], to.id);
      if (to === deadTable) {
        entities.delete(entity, slots[at]);
      } else {
        const slot = from === deadTable ? entities.add(entity) : slots[at];
        entities.tables[slot] = to.id;
        entities.rows[slot] = to.entities.push(entity) - 1;
      }
    }
  }
}
