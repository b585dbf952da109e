import type { Entity } from '../common/definition';
import { CELL, COLUMN, COUNTER, type JournalSlice, MOVE, MOVE_ALL, STRIDE, SWAP, VALUE } from './journal';
import { columnIn, renumber, tableIn } from './journal-places';
import type { Journaled } from './journaled-map';
import type { PackedColumn } from './packed-column';
import type { PlainColumn } from './plain-column';
import type { Store } from './store';

/** What comes out of a `Float64Array` is a boxed number to V8. This lets an id be a small integer again. */
export function unbox(value: number): number {
  return (value | 0) === value ? value | 0 : value;
}

/**
 * Undoes the entry at `at`, which must be the latest one that has not been undone. It uses the store's own writes,
 * so unless the journal is paused, the undoing is journaled too and can be undone in turn.
 */
export function revertEntry(store: Store, log: JournalSlice, at: number): void {
  const { numbers, refs } = log;
  const a = unbox(numbers[at + 1]);
  const b = unbox(numbers[at + 2]);
  const c = numbers[at + 3] | 0;
  // The two most common kinds look up an id in place, since a simulation spends much of its time here.
  switch (numbers[at]) {
    case MOVE: {
      const home = b >= 0 ? store.tables[b] : tableIn(store, log, b);
      const row = store.move(a as Entity, store.entities.slotOf(a), home);
      if (home !== store.deadTable && row !== c) store.swap(home, c, row);
      break;
    }
    case MOVE_ALL:
      for (const entity of refs[a] as Entity[])
        store.move(entity, store.entities.slotOf(entity), tableIn(store, log, b));
      break;
    case SWAP:
      store.swap(tableIn(store, log, a), b, c);
      break;
    case VALUE:
      if (a < 0 || !store.journal.paused) columnIn(store, log, a).write(b, refs[c]);
      else (store.columns[a] as PlainColumn).putBack(b, refs[c]);
      break;
    case CELL:
      (columnIn(store, log, a) as PackedColumn).revertCell(b, c, numbers[at + 4]);
      break;
    case COLUMN: {
      const column = columnIn(store, log, a);
      column.journalAll();
      column.restoreAll(refs[b]);
      break;
    }
    case COUNTER:
      store.count(a, b);
      break;
    default:
      (refs[a] as Journaled).put(refs[b], refs[c]);
  }
  if (store.sweeper.crowded) store.sweeper.check();
}

/** Undoes the entries of a log, latest first, down to `floor`. */
export function revert(store: Store, log: JournalSlice, floor: number): void {
  for (let at = log.top - STRIDE; at >= floor; at -= STRIDE) revertEntry(store, log, at);
}

/** A copy of the journal that outlives the transaction. It has no ids, so it keeps no table from being freed. */
export function copyJournal(store: Store): JournalSlice {
  const { journal, columns } = store;
  const { numbers, top } = journal;
  const refs = journal.refs.slice(0, journal.refCount);
  for (let at = 0; at < top; at += STRIDE) {
    // A column that has been freed writes over nothing.
    if (numbers[at] !== COLUMN || numbers[at + 1] < 0) continue;
    const ref = numbers[at + 2];
    refs[ref] = columns[numbers[at + 1]].detach?.(refs[ref]) ?? refs[ref];
  }
  const copy = { numbers: numbers.slice(0, top), refs, places: [...journal.places], top };
  renumber(store, copy, () => false);
  return copy;
}

/** Takes the store back to a savepoint, and leaves no trace in the journal. */
export function rewind(store: Store, top: number, refCount: number): void {
  const { journal } = store;
  journal.paused = true;
  revert(store, journal, top);
  journal.paused = false;
  journal.truncate(top, refCount);
}
