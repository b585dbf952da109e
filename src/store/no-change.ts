import { getOrCreate } from '../common/get-or-create';
import { identical } from '../common/identical';
import type { Cells } from './cells';
import type { Column } from './column';
import { CELL, COLUMN, COUNTER, MAP_ENTRY, STRIDE, VALUE } from './journal';
import { columnIn } from './journal-places';
import type { Journaled } from './journaled-map';
import type { PackedColumn } from './packed-column';
import { type ResourceColumn, UNSET } from './plain-column';
import type { Store } from './store';

function hasSameValue(column: Column, row: number, old: unknown): boolean {
  const { fallback } = column as ResourceColumn;
  const [before, now] = [old, column.data(row)].map((value) => (value === UNSET ? fallback : value));
  return column.state.spec.opaque ? Object.is(before, now) : identical(before, now);
}

/**
 * Whether the open transaction has left everything as it found it, apart from the `ignored` maps.
 * A row that moved counts as a change, as it may have changed the order of a query.
 */
export function changedNothing(store: Store, ignored: readonly unknown[]): boolean {
  const { numbers, refs, top } = store.journal;
  // Only the first entry for each place holds what was there when the transaction began.
  const seen = new Map<unknown, Set<unknown>>();
  const wholeColumns = new Set<Column>();
  const isFirst = (owner: unknown, key: unknown): boolean => {
    const keys = getOrCreate(seen, owner, () => new Set());
    return keys.size < keys.add(key).size;
  };
  const isKnown = (owner: unknown, key: unknown): boolean => seen.get(owner)?.has(key) === true;

  function hasSameColumn(column: Column, saved: unknown): boolean {
    wholeColumns.add(column);
    if (Array.isArray(saved))
      return column.entities.every((_, row) => isKnown(column, row) || hasSameValue(column, row, saved[row]));
    return (column as PackedColumn).arrays.every((cells, field) => {
      const old = (saved as Cells).arrays[field];
      return column.entities.every((_, row) => Object.is(cells[row], old[row]) || isKnown(cells, row));
    });
  }

  function isUnchanged(at: number): boolean {
    const [kind, a, b, c, d] = numbers.subarray(at, at + STRIDE);
    if (kind === COUNTER) return !isFirst(store.counters, a) || store.counters[a] === b;
    if (kind === MAP_ENTRY) {
      const map = refs[a] as Journaled;
      return ignored.includes(map) || !isFirst(map, refs[b]) || map.get(refs[b]) === refs[c];
    }
    const column = columnIn(store, store.journal, a);
    if (wholeColumns.has(column)) return true;
    if (kind === COLUMN) return hasSameColumn(column, refs[b]);
    if (kind === VALUE) return !isFirst(column, b) || hasSameValue(column, b, refs[c]);
    const cells = (column as PackedColumn).arrays[c];
    return !isFirst(cells, b) || Object.is(cells[b], d);
  }

  const inPlace = [VALUE, CELL, COLUMN, COUNTER, MAP_ENTRY];
  for (let at = 0; at < top; at += STRIDE) if (!inPlace.includes(numbers[at])) return false;
  for (let at = 0; at < top; at += STRIDE) if (!isUnchanged(at)) return false;
  return true;
}

/** The resources that the open transaction has given their first value. */
export function firstWritten({ journal: { numbers, refs, top }, columns }: Store): Column[] {
  const found: Column[] = [];
  for (let at = 0; at < top; at += STRIDE)
    if (numbers[at] === VALUE && refs[numbers[at + 3]] === UNSET) found.push(columns[numbers[at + 1]]);
  return found;
}
