import { getOrCreate } from '../common/get-or-create';
import { identical } from '../common/identical';
import type { Column } from './column';
import { beginsWithChange, commitRecord, lastOf } from './commit-record';
import type { Journaled } from './journaled-map';
import { UNSET } from './plain-column';
import type { Store } from './store';

/**
 * Whether the open transaction has left everything as it found it, apart from the `ignored` maps.
 * A row that moved counts as a change, as it may have changed the order of a query.
 */
export function changedNothing(store: Store, ignored: readonly unknown[]): boolean {
  if (beginsWithChange(store)) return false;
  const { tables, firstValues, entries } = commitRecord(store);
  for (const { rows } of tables.values()) if (rows.size > 0) return false;
  const seen = new Map<unknown, Set<unknown>>();
  for (const { map, key, previous } of entries) {
    const keys = getOrCreate(seen, map, () => new Set());
    if (ignored.includes(map) || keys.size === keys.add(key).size) continue;
    if (previous !== (map === store.counters ? store.counters[key as number] : (map as Journaled).get(key)))
      return false;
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
