import { identical } from '../common/identical';
import type { Column } from './column';
import { beginsWithChange, commitRecord, lastOf } from './commit-record';
import { UNSET } from './plain-column';
import type { Store } from './store';

/**
 * Whether the open transaction has left everything as it found it, apart from the `ignored` maps.
 * A row that moved counts as a change, as it may have changed the order of a query.
 */
export function changedNothing(store: Store, ignored: readonly unknown[]): boolean {
  if (beginsWithChange(store)) return false;
  const { tables, firstValues, firstEntries } = commitRecord(store);
  for (const { rows } of tables.values()) if (rows.size > 0) return false;
  for (const [map, writes] of firstEntries) {
    if (ignored.includes(map)) continue;
    for (const write of writes.values()) if (write.previous !== lastOf(write).value) return false;
  }
  for (const [state, writes] of firstValues) {
    const isSame = state.spec.opaque ? Object.is : identical;
    // A resource that is set to its default has not changed. No default is created only to compare it.
    const valueOf = (data: unknown): unknown =>
      data === UNSET ? store.resources.get(state.spec)!.fallback : data;
    for (const write of writes.values())
      if (!isSame(valueOf(write.previous), valueOf(lastOf(write).value))) return false;
  }
  return true;
}

/** The resources that the open transaction has given their first value. */
export function firstWritten(store: Store): Column[] {
  const written = commitRecord(store).values.filter(({ previous }) => previous === UNSET);
  return written.map(({ state }) => store.resources.get(state.spec)!);
}
