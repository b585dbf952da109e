import type { Entity } from '../common/definition';
import type { Column } from './column';
import { type EntityLocations, WORDS } from './entity-locations';
import { MOVE_ALL } from './journal';
import type { Store } from './store';
import type { Table } from './table';

/** One call of `push` is much quicker than many, but its arguments go on the stack. */
const MAX_ARGUMENTS = 2048;

// Each of these loops has a function of its own, which V8 compiles better than one loop with branches.

function addLocations(
  locations: EntityLocations,
  moving: readonly Entity[],
  table: number,
  first: number,
): void {
  for (let at = 0; at < moving.length; at++) {
    const slot = locations.add(moving[at]);
    locations.tables[slot] = table;
    locations.rows[slot] = first + at;
  }
}

function moveLocations(
  locations: EntityLocations,
  moving: readonly Entity[],
  table: number,
  first: number,
): void {
  const { ids, tables, rows } = locations;
  for (let at = 0, slot = 0; at < moving.length; at++) {
    // Neighbouring rows mostly have ids in a row, and those have slots in a row. A right guess saves hashing.
    slot += WORDS;
    if (slot >> 1 >= ids.length || ids[slot >> 1] !== moving[at]) slot = locations.slotOf(moving[at]);
    tables[slot] = table;
    rows[slot] = first + at;
  }
}

function deleteLocations(locations: EntityLocations, moving: readonly Entity[]): void {
  for (let at = 0; at < moving.length; at++) locations.delete(moving[at], locations.slotOf(moving[at]));
}

function moveEntities(
  { entities, deadTable }: Store,
  moving: readonly Entity[],
  from: Table,
  to: Table,
): void {
  from.entities.length = 0;
  if (to === deadTable) return deleteLocations(entities, moving);
  (from === deadTable ? addLocations : moveLocations)(entities, moving, to.id, to.entities.length);
  for (let at = 0; at < moving.length; at += MAX_ARGUMENTS)
    to.entities.push(...(moving.length > MAX_ARGUMENTS ? moving.slice(at, at + MAX_ARGUMENTS) : moving));
}

/**
 * Does what `Store.move` would for each row of a table in turn, with one journal entry. `moving` is a copy of the
 * table's entities, which the journal keeps, or new ids if `from` is `deadTable`.
 * The caller fills the columns that the old table lacked.
 */
export function moveTable(store: Store, moving: readonly Entity[], from: Table, to: Table): void {
  const { journal } = store;
  const first = to.entities.length;
  for (const column of to.columns) column.reserve(first + moving.length);
  for (const column of from.columns) {
    const target = to.column(column.state);
    if (target === undefined) column.journalAll();
    column.moveAll(moving.length, target, first);
  }
  moveEntities(store, moving, from, to);
  journal.add(MOVE_ALL, journal.keep(moving), from.id, 0, to.id);
  journal.epoch++;
  store.moves++;
  for (let at = 0; store.observer && at < moving.length; at++) store.observer.moved(moving[at], from, to);
}

/** Gives one value to the new rows of a column, from `first` to the last. */
export function fillRows(column: Column, first: number, data: unknown): void {
  const end = column.entities.length;
  column.fill(first, data);
  column.repeatRow(first, end);
  if (column.state.observers.length > 0) for (let row = first + 1; row < end; row++) column.touch(row);
}
