import { getOrCreate } from '../common/get-or-create';
import type { Engine } from '../dispatch/engine';
import type { ComponentState } from '../store/column';
import { CELL, COLUMN, MAP_ENTRY, MOVE, MOVE_ALL, STRIDE, SWAP, VALUE } from '../store/journal';
import { tableKeyIn } from '../store/journal-places';
import type { ResourceColumn } from '../store/plain-column';
import type { Table } from '../store/table';
import {
  type TableGroup,
  allRows,
  captureHead,
  capturePush,
  captureResources,
  captureRows,
  captureSystems,
  captureTimer,
  groupKeyOf,
  isSaved,
  tableGroupsOf,
} from './capture';
import { type Resolve, revive } from './encoding';
import {
  type SavedArray,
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
  const { tables: _, ...parts } = partsOfState();
  const isSlice = shaped({ names: listOf(isText), size: isCount, rows: listOf(isCount), content: isTable });
  return checkParts('patch', revive('patch', nodes, resolve), {
    ...parts,
    slices: listOf(isSlice),
    written: shaped({ resources: listOf(isText), timers: listOf(isCount), pushes: listOf(isCount) }),
    systems: maybe(parts.systems),
  });
}

/** Where the open transaction wrote in one table. */
class Marks {
  /** The rows that another entity may have come to hold. */
  readonly rows = new Set<number>();
  readonly cells = new Map<ComponentState, Set<number>>();
  moved = false;
  /** The size of the table at the point that a backward walk over the journal has reached. */
  size: number;

  constructor(readonly finalSize: number) {
    this.size = finalSize;
  }

  mark(row: number): void {
    this.moved = true;
    this.rows.add(row);
  }

  cellsOf(state: ComponentState): Set<number> {
    return getOrCreate(this.cells, state, () => new Set());
  }
}

/** Makes patches from the journal of one world. */
export class Patcher {
  /** The first `count` tables of the store's list, by group. A sweep replaces that list, and so drops this. */
  readonly #indexes = new WeakMap<readonly Table[], { count: number; groups: Map<string, Table[]> }>();

  constructor(private readonly engine: Engine) {}

  /** The patch of the transaction that is being committed. */
  make(): Patch {
    const { engine } = this;
    const { store, features, systemRegistry } = engine;
    const { journal } = store;
    const { numbers, refs, places, top } = journal;
    /** By the key of the table, which may have been freed. */
    const marks = new Map<string, Marks>();
    const marksOf = (key: string): Marks =>
      getOrCreate(marks, key, () => new Marks(store.tablesByKey.get(key)?.entities.length ?? 0));
    const resources = new Set<ResourceColumn>();
    const keys = new Map<unknown, Set<number>>();

    for (let at = top - STRIDE; at >= 0; at -= STRIDE) {
      const kind = numbers[at];
      const a = numbers[at + 1];
      const b = numbers[at + 2];
      const c = numbers[at + 3];
      const d = numbers[at + 4];
      if (kind === MOVE || kind === MOVE_ALL) {
        const toKey = tableKeyIn(store, journal, d);
        const to = marksOf(toKey);
        const from = marksOf(tableKeyIn(store, journal, b));
        for (let left = kind === MOVE ? 1 : (refs[a] as unknown[]).length; left > 0; left--) {
          to.mark(--to.size);
          from.mark(kind === MOVE ? c : from.size);
          from.size++;
        }
        // Entities that only passed through a table have not changed it.
        if (to.size === 0 && to.finalSize === 0) marks.delete(toKey);
      } else if (kind === SWAP) {
        for (const row of [b, c]) marksOf(tableKeyIn(store, journal, a)).mark(row);
      } else if (kind === MAP_ENTRY) {
        (keys.get(refs[a]) ?? keys.set(refs[a], new Set()).get(refs[a])!).add(refs[b] as number);
      } else if (kind === VALUE || kind === CELL || kind === COLUMN) {
        const { key, state } = a >= 0 ? store.columns[a] : places[~a];
        if (!isSaved(state!.spec)) continue;
        if (key === undefined) {
          resources.add(store.resources.get(state!.spec)!);
          continue;
        }
        const table = marksOf(key);
        const cells = table.cellsOf(state!);
        if (kind !== COLUMN) cells.add(b);
        else for (let row = 0; row < table.size; row++) cells.add(row);
      }
    }

    marks.delete(store.deadTable.key);
    const { timers, frames } = features;
    const [timerIds, pushIds] = [timers.byId, frames.pushes].map((byId) => [...(keys.get(byId) ?? [])]);
    const groupKeys = new Set([...marks.keys()].map((key) => groupKeyOf(store.tableWithKey(key))));
    const groups = this.#groups();
    const slices: Slice[] = [];
    for (const key of groupKeys) slices.push(...slicesOf(tableGroupsOf(groups.get(key)!)[0], marks));
    return {
      head: captureHead(engine),
      slices,
      written: {
        resources: [...resources].map(({ state }) => state.spec.name),
        timers: timerIds,
        pushes: pushIds,
      },
      resources: captureResources(resources),
      timers: timerIds
        .filter((id) => timers.byId.items.has(id))
        .map((id) => captureTimer(timers.byId.items.get(id)!)),
      pushes: pushIds
        .filter((id) => frames.pushes.items.has(id))
        .map((id) => capturePush(id, frames.pushes.items.get(id)!)),
      systems: keys.has(systemRegistry.systemRecords) ? captureSystems(engine) : undefined,
    };
  }

  #groups(): Map<string, Table[]> {
    const { tables } = this.engine.store;
    // The first table is that of dead entities.
    const index = getOrCreate(this.#indexes, tables, () => ({ count: 1, groups: new Map() }));
    for (const table of tables.slice(index.count))
      getOrCreate(index.groups, groupKeyOf(table), () => []).push(table);
    index.count = tables.length;
    return index.groups;
  }
}

/** For a few ids, a plain array is much quicker to write than a typed one. */
const newIds = (size: number): SavedArray => (size > 16 ? new Float64Array(size) : []);

function slicesOf({ states, tables }: TableGroup, marks: ReadonlyMap<string, Marks>): Slice[] {
  const size = tables.reduce((sum, { entities }) => sum + entities.length, 0);
  const slice = (rows: number[], content: SavedTable): Slice => ({
    names: states.map(({ spec }) => spec.name),
    size,
    rows,
    content,
  });
  const used = tables.filter((table) => table.entities.length > 0 || marks.has(table.key));
  // Tables that differ by an opaque component are saved end to end, so a move in one shifts all the rest.
  if (used.length > 1 && used.some((table) => marks.get(table.key)?.moved)) {
    return [
      slice(
        Array.from({ length: size }, (_, row) => row),
        captureRows(used.map(allRows), states),
      ),
    ];
  }
  let offset = 0;
  const found: Slice[] = [];
  for (const table of used) {
    const start = offset;
    offset += table.entities.length;
    const marked = marks.get(table.key);
    if (marked === undefined) continue;
    const cut = (rows: number[], which: readonly ComponentState[]): Slice =>
      slice(
        rows.map((row) => start + row),
        captureRows([[table, rows]], which, newIds),
      );
    const existingRows = (rows: Set<number>): number[] =>
      [...rows].filter((row) => row < table.entities.length);
    if (marked.moved) found.push(cut(existingRows(marked.rows), states));
    for (const [state, cells] of marked.cells) {
      const rows = existingRows(cells).filter((row) => !marked.rows.has(row));
      if (rows.length > 0) found.push(cut(rows, [state]));
    }
  }
  return found;
}
