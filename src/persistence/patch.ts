import { NO_ENTITY } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import type { Engine } from '../dispatch/engine';
import type { ComponentState } from '../store/column';
import { type CommitRecord, commitRecord, lastOf } from '../store/commit-record';
import { ABSENT, UNSET } from '../store/plain-column';
import type { Store } from '../store/store';
import { type Table, byName } from '../store/table';
import {
  allRows,
  captureHead,
  capturePush,
  captureRows,
  captureSystems,
  captureTimer,
  groupKeyOf,
  isSaved,
  savedStatesOf,
  tableGroupsOf,
} from './capture';
import { type Resolve, revive } from './encoding';
import {
  type SavedArray,
  type SavedResource,
  type SavedState,
  type SavedTable,
  checkParts,
  isCount,
  isTable,
  isText,
  listOf,
  maybe,
  partsOfState,
  shaped,
} from './saved-state';

/** Some rows of a saved table as they now are, with all of its columns or with one. */
export interface Slice {
  /** The components of the table. */
  names: string[];
  /** How many rows the table now has. */
  size: number;
  rows: number[];
  content: SavedTable;
}

/** What one transaction made different in a `SavedState`. It speaks of rows, so it needs no rules to apply. */
export interface Patch extends Pick<SavedState, 'head' | 'resources' | 'timers' | 'pushes'> {
  slices: Slice[];
  /** The keys that were written. Those that the lists above lack are gone. */
  written: { resources: string[]; timers: number[]; pushes: number[] };
  systems: SavedState['systems'] | undefined;
}

export function readPatch(nodes: unknown, resolve: Resolve): Patch {
  return checkPatch(revive('patch', nodes, resolve));
}

export function checkPatch(data: unknown): Patch {
  const { tables: _, ...parts } = partsOfState();
  const isSlice = shaped({ names: listOf(isText), size: isCount, rows: listOf(isCount), content: isTable });
  return checkParts('patch', data, {
    ...parts,
    slices: listOf(isSlice),
    written: shaped({ resources: listOf(isText), timers: listOf(isCount), pushes: listOf(isCount) }),
    systems: maybe(parts.systems),
  });
}

/** Where a transaction wrote in one table. */
interface Marks {
  /** The rows that another entity has come to hold. */
  readonly rows: Set<number>;
  /** Whether there are any, or the table has become shorter. */
  readonly moved: boolean;
  /** In the other rows: the values that were written, each as it was before. */
  readonly cells: Map<ComponentState, Map<number, unknown>>;
}

/** Gives what a patch holds for the value of a plain component or a resource. `previous` may be `ABSENT` or `UNSET`. */
export type WriteValue = (value: unknown, previous: unknown) => unknown;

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

function marksOf(store: Store, { tables, firstValues }: CommitRecord): Map<Table, Marks> {
  const marks = new Map<Table, Marks>();
  for (const [key, { size, rows: before, entities }] of tables) {
    // Entities that only passed through a table have not changed it.
    if (key === undefined || key === store.deadTable.key || size + entities.length === 0) continue;
    const rows = new Set<number>();
    for (const [row, entity] of before)
      if (row < entities.length && (row >= size || entity !== entities[row])) rows.add(row);
    marks.set(store.tableWithKey(key), {
      rows,
      moved: rows.size > 0 || size !== entities.length,
      cells: new Map(),
    });
  }
  for (const [state, writes] of firstValues) {
    if (!isSaved(state.spec) || state.spec.kind === 'tag') continue;
    for (const { entity, previous } of writes.values()) {
      const table = store.tableOf(entity);
      if (table.column(state) === undefined) continue;
      const { rows, cells } = marks.get(table)!;
      const row = store.rowOf(entity);
      if (!rows.has(row)) getOrCreate(cells, state, () => new Map()).set(row, previous);
    }
  }
  return marks;
}

/** The patch of the transaction that is being committed. Unless `writeValue` copies them, it shares the world's values. */
export function makePatch(engine: Engine, writeValue: WriteValue = (value) => value): Patch {
  const { store, features, systemRegistry } = engine;
  const record = commitRecord(store);
  const marks = marksOf(store, record);
  const slices: Slice[] = [];
  if (store.states.every(({ spec }) => isSaved(spec))) {
    for (const table of marks.keys()) addSlices(slices, [table], marks, writeValue);
  } else {
    const groups = groupsOf(store);
    for (const key of new Set(Array.from(marks.keys(), groupKeyOf)))
      addSlices(slices, tableGroupsOf(groups.get(key)!)[0].tables, marks, writeValue);
  }

  const names: string[] = [];
  const resources: SavedResource[] = [];
  for (const [{ spec }, writes] of record.firstValues) {
    const write = writes.get(NO_ENTITY);
    if (write === undefined || spec.opaque) continue;
    const { value } = lastOf(write);
    names.push(spec.name);
    if (value !== UNSET)
      resources.push({ name: spec.name, held: value === ABSENT ? [] : [writeValue(value, write.previous)] });
  }

  const keysOf = (map: unknown): number[] => {
    const keys = record.entries.filter((write) => write.map === map).map(({ key }) => key as number);
    return keys.length > 1 ? [...new Set(keys.reverse())] : keys;
  };
  const [timers, pushes] = [features.timers.byId, features.frames.pushes];
  const written = { resources: names, timers: keysOf(timers), pushes: keysOf(pushes) };
  return {
    head: captureHead(engine),
    slices,
    written,
    resources: resources.sort(byName),
    timers: written.timers.filter((id) => timers.get(id)).map((id) => captureTimer(timers.get(id)!)),
    pushes: written.pushes.filter((id) => pushes.get(id)).map((id) => capturePush(id, pushes.get(id)!)),
    systems: keysOf(systemRegistry.systemRecords).length > 0 ? captureSystems(engine) : undefined,
  };
}

/** For a few ids, a plain array is much quicker to write than a typed one. */
const newIds = (size: number): SavedArray => (size > 16 ? new Float64Array(size) : []);

/** Adds the slices of one group of tables. */
function addSlices(
  slices: Slice[],
  tables: readonly Table[],
  marks: Map<Table, Marks>,
  writeValue: WriteValue,
): void {
  const states = savedStatesOf(tables[0]);
  const names = states.map(({ spec }) => spec.name);
  const size = tables.reduce((sum, { entities }) => sum + entities.length, 0);
  const used = tables.filter((table) => table.entities.length > 0 || marks.has(table));
  const whole = (value: unknown): unknown => writeValue(value, ABSENT);
  // Tables that differ by an opaque component are saved end to end, so a move in one shifts all the rest.
  if (used.length > 1 && used.some((table) => marks.get(table)?.moved)) {
    const rows = Array.from({ length: size }, (_, row) => row);
    return void slices.push({ names, size, rows, content: captureRows(used.map(allRows), states, whole) });
  }
  let start = 0;
  for (const table of used) {
    const add = (
      rows: number[],
      which: readonly ComponentState[],
      write: (value: unknown, row: number) => unknown,
    ): void => {
      const content = captureRows([[table, rows]], which, write, newIds);
      slices.push({ names, size, rows: start > 0 ? rows.map((row) => start + row) : rows, content });
    };
    const { moved, rows = [], cells = [] } = marks.get(table) ?? {};
    if (moved) add([...rows], states, whole);
    for (const [state, before] of cells)
      add([...before.keys()], [state], (value, row) => writeValue(value, before.get(row)));
    start += table.entities.length;
  }
}
