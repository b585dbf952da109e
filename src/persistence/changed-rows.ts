import { getOrCreate } from '../common/get-or-create';
import type { ComponentState } from '../store/column';
import { type TableBefore, commitRecord } from '../store/commit-record';
import type { Store } from '../store/store';
import type { Table } from '../store/table';
import { type Rows, allRows, groupKeyOf, isSaved, tableGroupsOf } from './capture';

/** Some rows of a saved table that a transaction changed. */
export interface ChangedRows {
  /** Those of the saved table, and its size now. */
  readonly states: readonly ComponentState[];
  readonly size: number;
  /** Where they are in the saved table, and where in the world. */
  readonly rows: readonly number[];
  readonly parts: readonly Rows[];
  /** If the rows kept their entities: the component that was written, and its old values. */
  readonly written?: { readonly state: ComponentState; readonly previous: readonly unknown[] };
}

/** The first `count` tables of a store's list, by group. A sweep replaces that list, and so drops this. */
const indexes = /* @__PURE__ */ new WeakMap<
  readonly Table[],
  { count: number; groups: Map<string, Table[]> }
>();

function groupsOf({ tables }: Store): Map<string, Table[]> {
  // The first table is that of dead entities.
  const index = getOrCreate(indexes, tables, () => ({ count: 1, groups: new Map() }));
  for (; index.count < tables.length; index.count++)
    getOrCreate(index.groups, groupKeyOf(tables[index.count]), () => []).push(tables[index.count]);
  return index.groups;
}

/** Tables that differ by an opaque component are saved end to end, so a move in one shifts all the rest. */
function inSavedTables(store: Store, changes: readonly ChangedRows[]): ChangedRows[] {
  const byGroup = new Map<string, ChangedRows[]>();
  for (const change of changes) getOrCreate(byGroup, groupKeyOf(change.parts[0][0]), () => []).push(change);
  return [...byGroup].flatMap(([key, group]) => {
    const [{ tables, states }] = tableGroupsOf(groupsOf(store).get(key)!);
    const used = tables.filter(
      (table) => table.entities.length > 0 || group.some(({ parts }) => parts[0][0] === table),
    );
    const sizeOf = (list: readonly Table[]): number =>
      list.reduce((sum, { entities }) => sum + entities.length, 0);
    const size = sizeOf(used);
    if (used.length > 1 && group.some(({ written }) => !written))
      return { states, size, rows: Array.from({ length: size }, (_, row) => row), parts: used.map(allRows) };
    return group.map((change) => {
      const start = sizeOf(used.slice(0, used.indexOf(change.parts[0][0])));
      return { ...change, states, size, rows: change.rows.map((row) => start + row) };
    });
  });
}

/** Whether another entity has come to hold this row. */
const isNew = ({ size, rows, entities }: TableBefore, row: number): boolean =>
  row < entities.length && (row >= size || (rows.get(row) ?? entities[row]) !== entities[row]);

/** What the transaction that is being committed changed in the saved tables. New rows come first. */
export function changedRows(store: Store): ChangedRows[] {
  const { tables, firstValues } = commitRecord(store);
  const changes: ChangedRows[] = [];
  for (const [key, before] of tables) {
    if (key === undefined || key === store.deadTable.key) continue;
    const rows: number[] = [];
    for (const row of before.rows.keys()) if (isNew(before, row)) rows.push(row);
    const size = before.entities.length;
    if (rows.length > 0 || size !== before.size)
      changes.push({ states: before.states, size, rows, parts: [[store.tableWithKey(key), rows]] });
  }
  for (const [state, writes] of firstValues) {
    if (!isSaved(state.spec) || state.spec.kind === 'tag') continue;
    let byTable: Map<Table, { rows: number[]; previous: unknown[] }> | undefined;
    for (const write of writes.values()) {
      const table = store.tableOf(write.entity);
      const row = store.rowOf(write.entity);
      if (table.column(state) === undefined || isNew(tables.get(table.key)!, row)) continue;
      const { rows, previous } = getOrCreate((byTable ??= new Map()), table, () => ({
        rows: [],
        previous: [],
      }));
      if (rows.length === 0)
        changes.push({
          states: table.states,
          size: table.entities.length,
          rows,
          parts: [[table, rows]],
          written: { state, previous },
        });
      rows.push(row);
      previous.push(write.previous);
    }
  }
  const hasUnsaved = store.states.some(({ spec }) => !isSaved(spec) && !store.resources.has(spec));
  return hasUnsaved ? inSavedTables(store, changes) : changes;
}
