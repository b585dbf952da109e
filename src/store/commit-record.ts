import { type Entity, NO_ENTITY } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import { equalValues } from '../common/equal-values';
import { identical } from '../common/identical';
import type { PackedSpec } from '../define/packed';
import type { Cells } from './cells';
import type { ComponentState } from './column';
import { CELL, COLUMN, COUNTER, MAP_ENTRY, MOVE, MOVE_ALL, STRIDE, SWAP, VALUE } from './journal';
import { columnIn, placeIn, tableKeyIn } from './journal-places';
import type { Journaled } from './journaled-map';
import { ABSENT, UNSET } from './plain-column';
import { unbox } from './revert';
import type { Store } from './store';

/** A write to a component, or with `NO_ENTITY`, to a resource. A value may be `ABSENT`, `UNSET` or a `Link`. */
export interface ValueWrite {
  /** Its position in the journal. */
  readonly at: number;
  readonly state: ComponentState;
  readonly entity: Entity;
  readonly previous: unknown;
  readonly value: unknown;
  /** The next write to the same value. */
  readonly later: ValueWrite | undefined;
}

/** A write to a journaled map, such as that of the timers. A counter is a key of `store.counters`. */
export interface EntryWrite {
  readonly at: number;
  readonly map: unknown;
  readonly key: unknown;
  readonly previous: unknown;
}

/** A table as it was before the writes. */
export interface TableBefore {
  readonly states: readonly ComponentState[];
  size: number;
  /** The rows that entities entered or left. Those below `size` have the entity that was there. */
  readonly rows: Map<number, Entity>;
  /** Its entities now. */
  readonly entities: readonly Entity[];
}

/** What a transaction wrote. Listeners, patches, undo, traces and the host all read this, and not the journal. */
export interface CommitRecord {
  /** Both lists are in the order of the writes. */
  readonly values: ValueWrite[];
  readonly entries: EntryWrite[];
  /** The first write to each value. */
  readonly firstValues: Map<ComponentState, Map<Entity, ValueWrite>>;
  /** The entities that changed table, and whether each was alive before. */
  readonly moved: Map<Entity, boolean>;
  /** By key, since a table may have been freed. Resources have no key. */
  readonly tables: Map<string | undefined, TableBefore>;
}

const newMap = <K, V>(): Map<K, V> => new Map();
const entityIn = ({ rows, entities }: TableBefore, row: number): Entity => rows.get(row) ?? entities[row];

/** What a component or a resource holds now, in the terms of a `ValueWrite`. */
function dataOf(store: Store, entity: Entity, state: ComponentState): unknown {
  if (entity === NO_ENTITY) return store.resources.get(state.spec)!.data(0);
  const column = store.tableOf(entity).column(state);
  return column ? column[state.codec ? 'stored' : 'data'](store.rowOf(entity)) : ABSENT;
}

/** The last write to the same value, or the last that comes before the position `end`. */
export function lastOf(write: ValueWrite, end = Infinity): ValueWrite {
  while (write.later && write.later.at < end) write = write.later;
  return write;
}

function savedRow({ codec }: ComponentState, saved: unknown, row: number): unknown {
  return codec ? codec.read((saved as Cells).arrays, row) : (saved as unknown[])[row];
}

/**
 * Decodes the journal from `floor` on. An entry has only a row and an old value, so this goes backwards from the
 * present state, and works out which entity was in each row and what each write left. It does not change the store.
 */
export function readJournal(store: Store, floor = 0): CommitRecord {
  const { journal } = store;
  const { numbers, refs } = journal;
  const record: CommitRecord = {
    values: [],
    entries: [],
    firstValues: new Map(),
    moved: new Map(),
    tables: new Map(),
  };
  const { values, entries, firstValues, moved, tables } = record;
  let at = journal.top;

  function tableOf(key: string | undefined): TableBefore {
    let table = tables.get(key);
    if (table) return table;
    const now = store.tablesByKey.get(key!);
    const entities = now?.entities ?? (key ? [] : [NO_ENTITY]);
    const states = now?.states ?? store.statesOf(key);
    tables.set(key, (table = { states, size: entities.length, rows: new Map(), entities }));
    return table;
  }

  function addValue(state: ComponentState, entity: Entity, previous: unknown, mustDiffer?: boolean): void {
    const first = getOrCreate(firstValues, state, newMap<Entity, ValueWrite>);
    const later = first.get(entity);
    const value = later ? later.previous : dataOf(store, entity, state);
    if (mustDiffer && (state.codec ? equalValues : Object.is)(previous, value)) return;
    const write = { at, state, entity, previous, value, later };
    first.set(entity, write);
    values.push(write);
  }

  /** A component that the move dropped has an entry of its own before the move, unless it is a tag. */
  function addMove(entity: Entity, fromKey: string, row: number | undefined, to: TableBefore): void {
    const from = tableOf(fromKey);
    to.rows.set(--to.size, entity);
    // The last row had moved into the one that was left.
    if (row! < from.size) from.rows.set(from.size, entityIn(from, row!));
    from.rows.set(row ?? from.size, entity);
    from.size++;
    moved.set(entity, fromKey !== store.deadTable.key);
    for (const state of to.states) if (!from.states.includes(state)) addValue(state, entity, ABSENT);
    for (const state of from.states)
      if (state.spec.kind === 'tag' && !to.states.includes(state)) addValue(state, entity, true);
  }

  while ((at -= STRIDE) >= floor) {
    const kind = numbers[at];
    const a = unbox(numbers[at + 1]);
    const b = unbox(numbers[at + 2]);
    const c = numbers[at + 3] | 0;
    if (kind === COUNTER) {
      entries.push({ at, map: store.counters, key: a, previous: b });
    } else if (kind === MAP_ENTRY) {
      entries.push({ at, map: refs[a], key: refs[b], previous: refs[c] });
    } else if (kind === MOVE || kind === MOVE_ALL) {
      const from = tableKeyIn(store, journal, b);
      const to = tableOf(tableKeyIn(store, journal, numbers[at + 4]));
      if (kind === MOVE) addMove(a as Entity, from, c, to);
      else for (const entity of refs[a] as Entity[]) addMove(entity, from, undefined, to);
    } else if (kind === SWAP) {
      const table = tableOf(tableKeyIn(store, journal, a));
      const first = entityIn(table, b);
      table.rows.set(b, entityIn(table, c)).set(c, first);
    } else {
      const { key, state } = placeIn(store, journal, a);
      const table = tableOf(key);
      if (kind === COLUMN) {
        // A whole column is journaled when many of its rows change. The others were not written.
        for (let row = 0; row < table.size; row++)
          addValue(state, entityIn(table, row), savedRow(state, refs[b], row), true);
      } else if (kind === CELL) {
        // A packed row has one entry for each field, and they come together.
        const cells: Float64Array[] = [];
        for (const _ of (state.spec as PackedSpec).keys) {
          cells[numbers[at + 3]] = numbers.subarray(at + 4);
          at -= STRIDE;
        }
        at += STRIDE;
        addValue(state, entityIn(table, b), state.codec!.read(cells, 0));
      } else addValue(state, entityIn(table, b), refs[c]);
    }
  }
  values.reverse();
  entries.reverse();
  return record;
}

/** The record of the transaction that is being committed. It is decoded once, and only if something asks for it. */
export function commitRecord(store: Store): CommitRecord {
  return (store.journal.record ??= readJournal(store));
}

/** The writes to one journaled map, in order, each with the value that it left. */
export function writesTo(
  { entries }: CommitRecord,
  map: Journaled,
): (EntryWrite & { readonly value: unknown })[] {
  const later = new Map<unknown, unknown>();
  const writes = [];
  for (let at = entries.length - 1; at >= 0; at--) {
    const { key, previous } = entries[at];
    if (entries[at].map !== map) continue;
    writes.push({ ...entries[at], value: later.has(key) ? later.get(key) : map.get(key) });
    later.set(key, previous);
  }
  return writes.reverse();
}

/** Whether the first write changed something for good. Most do, and this says so without decoding a large transaction. */
export function beginsWithChange(store: Store): boolean {
  const { journal, counters } = store;
  const { numbers, refs } = journal;
  const [kind, a, b] = [numbers[0], numbers[1], numbers[2]];
  if (journal.top === 0 || kind === MAP_ENTRY) return false;
  if (kind === COUNTER) return counters[a] !== b;
  if (kind !== VALUE && kind !== CELL && kind !== COLUMN) return true;
  // If the row has moved since, that is a change too.
  const column = columnIn(store, journal, a);
  if (kind === CELL) return !Object.is((column.data(b) as number[])[numbers[3]], numbers[4]);
  const differs = (old: unknown, row: number): boolean =>
    old !== UNSET &&
    column.data(row) !== UNSET &&
    !identical(old, column[column.state.codec ? 'stored' : 'data'](row));
  if (kind === VALUE) return differs(refs[numbers[3]], b);
  return column.entities.some((_, row) => differs(savedRow(column.state, refs[b], row), row));
}

/** What a component held when an entity was despawned in the open transaction, in a step of its own. */
export function dataAtDespawn(store: Store, entity: Entity, state: ComponentState): unknown {
  const { journal } = store;
  const { numbers } = journal;
  let at = journal.top - STRIDE;
  while (at >= 0 && (numbers[at] !== MOVE || numbers[at + 1] !== entity)) at -= STRIDE;
  // The values of a row are journaled just ahead of its move, one for each column.
  const hadIt = at >= 0 && store.statesOf(tableKeyIn(store, journal, numbers[at + 2])).includes(state);
  for (at -= STRIDE; hadIt && at >= 0; at -= STRIDE)
    if (numbers[at] === VALUE && placeIn(store, journal, numbers[at + 1]).state === state)
      return journal.refs[numbers[at + 3]];
  return undefined;
}
