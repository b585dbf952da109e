import type { Entity } from '../common/definition';
import { CELL, COLUMN, COUNTER, type JournalSlice, MOVE, MOVE_ALL, STRIDE, SWAP, VALUE } from './journal';
import type { Journaled } from './journaled-map';
import type { PackedColumn } from './packed-column';
import type { Store } from './store';

/** What comes out of a `Float64Array` is a boxed number to V8. This lets an id be a small integer again. */
export function unbox(value: number): number {
  return (value | 0) === value ? value | 0 : value;
}

/**
 * Undoes the entry at `at`, which must be the latest one that has not been undone. It uses the store's own writes,
 * so unless the journal is paused, the undoing is journaled too and can be undone in turn.
 */
export function revertEntry(store: Store, { numbers, refs }: JournalSlice, at: number): void {
  const a = unbox(numbers[at + 1]);
  const b = unbox(numbers[at + 2]);
  const c = numbers[at + 3] | 0;
  switch (numbers[at]) {
    case MOVE: {
      const home = store.tables[b];
      const row = store.move(a as Entity, store.entities.slotOf(a), home);
      if (home !== store.deadTable && row !== c) store.swap(home, c, row);
      break;
    }
    case MOVE_ALL:
      for (const entity of refs[a] as Entity[])
        store.move(entity, store.entities.slotOf(entity), store.tables[b]);
      break;
    case SWAP:
      store.swap(store.tables[a], b, c);
      break;
    case VALUE:
      store.columns[a].write(b, refs[c]);
      break;
    case CELL: {
      const column = store.columns[a] as PackedColumn;
      store.journal.add(CELL, a, b, c, column.arrays[c][b]);
      column.arrays[c][b] = numbers[at + 4];
      column.touch(b);
      break;
    }
    case COLUMN:
      store.columns[a].journalAll();
      store.columns[a].restoreAll(refs[b]);
      break;
    case COUNTER:
      store.count(a, b);
      break;
    default:
      (refs[a] as Journaled).put(refs[b], refs[c]);
  }
}

/** Undoes the entries of a log, latest first, down to `floor`. */
export function revert(store: Store, log: JournalSlice, floor: number): void {
  for (let at = log.top - STRIDE; at >= floor; at -= STRIDE) revertEntry(store, log, at);
}

/** A copy of the journal that outlives the transaction. */
export function copyJournal({ journal, columns }: Store): JournalSlice {
  const { numbers, top } = journal;
  const refs = journal.refs.slice(0, journal.refCount);
  for (let at = 0; at < top; at += STRIDE) {
    if (numbers[at] !== COLUMN) continue;
    const ref = numbers[at + 2];
    refs[ref] = columns[numbers[at + 1]].detach?.(refs[ref]) ?? refs[ref];
  }
  return { numbers: numbers.slice(0, top), refs, top };
}

/** Takes the store back to a savepoint, and leaves no trace in the journal. */
export function rewind(store: Store, top: number, refCount: number): void {
  const { journal } = store;
  journal.paused = true;
  revert(store, journal, top);
  journal.paused = false;
  journal.truncate(top, refCount);
}
