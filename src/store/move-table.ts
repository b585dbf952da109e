import type { Entity } from '../common/definition';
import type { Column } from './column';
import { MOVE_ALL } from './journal';
import type { PackedColumn } from './packed-column';
import { PlainColumn } from './plain-column';
import type { Store } from './store';
import type { Table } from './table';

/** Empties a column of `count` rows into `target`, if there is one, from its row `first` on. */
function moveValues(column: Column, count: number, target: Column | undefined, first: number): void {
  if (column instanceof PlainColumn) {
    if (target) for (let row = 0; row < count; row++) target.copyRow(column, row, first + row);
    column.values.fill(undefined, 0, count);
  } else {
    const { arrays } = column as PackedColumn;
    (target as PackedColumn | undefined)?.arrays.forEach((array, field) =>
      array.set(arrays[field].subarray(0, count), first),
    );
  }
}

function moveEntities(store: Store, moving: readonly Entity[], from: Table, to: Table): void {
  const { entities, deadTable } = store;
  const { id, entities: arrived } = to;
  if (to === deadTable) {
    for (let at = 0; at < moving.length; at++) entities.delete(moving[at], entities.slotOf(moving[at]));
  } else {
    for (let at = 0; at < moving.length; at++) {
      const entity = moving[at];
      const slot = from === deadTable ? entities.add(entity) : entities.slotOf(entity);
      entities.tables[slot] = id;
      entities.rows[slot] = arrived.push(entity) - 1;
    }
  }
  // Setting the length would free the array's memory, which the next move to this table would have to grow again.
  for (const left = from.entities; left.length > 0;) left.pop();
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
    moveValues(column, moving.length, target, first);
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
  if (column instanceof PlainColumn) {
    const { values } = column;
    for (let row = first + 1; row < end; row++) values[row] = values[first];
  } else {
    for (const array of (column as PackedColumn).arrays) array.fill(array[first], first, end);
  }
  if (column.state.observers.length > 0) for (let row = first + 1; row < end; row++) column.touch(row);
}
