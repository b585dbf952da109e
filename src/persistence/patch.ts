import { getOrCreate } from '../common/get-or-create';
import type { Engine } from '../dispatch/engine';
import type { ComponentState } from '../store/column';
import { CELL, COLUMN, MAP_ENTRY, MOVE, MOVE_ALL, STRIDE, SWAP, VALUE } from '../store/journal';
import { ResourceColumn } from '../store/plain-column';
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

  constructor(table: Table) {
    this.size = table.entities.length;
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
  readonly #tableGroupOf = new Map<Table, TableGroup>();
  /** A column knows its table only by the list of entities that they share. */
  readonly #tableOf = new Map<unknown, Table>();

  constructor(private readonly engine: Engine) {}

  /** The patch of the transaction that is being committed. */
  make(): Patch {
    const { engine } = this;
    const { store, features, systemRegistry } = engine;
    const { numbers, refs, top } = store.journal;
    const marks = new Map<Table, Marks>();
    const marksOf = (table: Table): Marks => getOrCreate(marks, table, () => new Marks(table));
    const resources = new Set<ResourceColumn>();
    const keys = new Map<unknown, Set<number>>();
    this.#catchUp();

    for (let at = top - STRIDE; at >= 0; at -= STRIDE) {
      const kind = numbers[at];
      const a = numbers[at + 1];
      const b = numbers[at + 2];
      const c = numbers[at + 3];
      const d = numbers[at + 4];
      if (kind === MOVE) {
        const to = marksOf(store.tables[d]);
        to.mark(--to.size);
        const from = marksOf(store.tables[b]);
        from.mark(c);
        from.size++;
      } else if (kind === MOVE_ALL) {
        const [from, to] = [marksOf(store.tables[b]), marksOf(store.tables[d])];
        for (let left = (refs[a] as unknown[]).length; left > 0; left--) {
          to.mark(--to.size);
          from.mark(from.size++);
        }
      } else if (kind === SWAP) {
        for (const row of [b, c]) marksOf(store.tables[a]).mark(row);
      } else if (kind === MAP_ENTRY) {
        (keys.get(refs[a]) ?? keys.set(refs[a], new Set()).get(refs[a])!).add(refs[b] as number);
      } else if (kind === VALUE || kind === CELL || kind === COLUMN) {
        const column = store.columns[a];
        if (!isSaved(column.state.spec)) continue;
        if (column instanceof ResourceColumn) {
          resources.add(column);
          continue;
        }
        const table = marksOf(this.#tableOf.get(column.entities)!);
        const cells = table.cellsOf(column.state);
        if (kind !== COLUMN) cells.add(b);
        else for (let row = 0; row < table.size; row++) cells.add(row);
      }
    }

    marks.delete(store.deadTable);
    const { timers, frames } = features;
    const [timerIds, pushIds] = [timers.byId, frames.pushes].map((byId) => [...(keys.get(byId) ?? [])]);
    const tableGroups = new Set([...marks.keys()].map((table) => this.#tableGroupOf.get(table)!));
    const slices: Slice[] = [];
    for (const tableGroup of tableGroups) slices.push(...slicesOf(tableGroup, marks));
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

  #catchUp(): void {
    const { tables } = this.engine.store;
    if (this.#tableOf.size === tables.length) return;
    for (const table of tables) this.#tableOf.set(table.entities, table);
    for (const tableGroup of tableGroupsOf(tables.slice(1)))
      for (const table of tableGroup.tables) this.#tableGroupOf.set(table, tableGroup);
  }
}

/** For a few ids, a plain array is much quicker to write than a typed one. */
const newIds = (size: number): SavedArray => (size > 16 ? new Float64Array(size) : []);

function slicesOf({ states, tables }: TableGroup, marks: ReadonlyMap<Table, Marks>): Slice[] {
  const size = tables.reduce((sum, { entities }) => sum + entities.length, 0);
  const slice = (rows: number[], content: SavedTable): Slice => ({
    names: states.map(({ spec }) => spec.name),
    size,
    rows,
    content,
  });
  const used = tables.filter((table) => table.entities.length > 0 || marks.has(table));
  // Tables that differ by an opaque component are saved end to end, so a move in one shifts all the rest.
  if (used.length > 1 && used.some((table) => marks.get(table)?.moved)) {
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
    const marked = marks.get(table);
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
