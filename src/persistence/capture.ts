import type { Definition } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import { copy } from '../common/plain-data';
import type { ComponentSpec } from '../define/component';
import { ARRAY_TYPES, type PackedSpec } from '../define/packed';
import type { Timer } from '../define/world';
import type { Engine } from '../dispatch/engine';
import type { Column, ComponentState } from '../store/column';
import type { PackedColumn } from '../store/packed-column';
import { ABSENT, type Link, type ResourceColumn, UNSET } from '../store/plain-column';
import { type Table, byComponents, byName } from '../store/table';
import type { PushedEvent } from '../timers/frames';
import type {
  SavedArray,
  SavedColumn,
  SavedHead,
  SavedPush,
  SavedResource,
  SavedState,
  SavedSystem,
  SavedTable,
  SavedTimer,
} from './saved-state';

/** The tables that a save holds as one, since they differ only in components that it leaves out. */
export interface TableGroup {
  readonly states: readonly ComponentState[];
  readonly tables: Table[];
}

/** Some rows of one table. */
export type Rows = readonly [table: Table, rows: readonly number[]];

/** An event component is there only in the midst of a tick, and is part of that tick, not of the state. */
export function isSaved(spec: ComponentSpec): boolean {
  return !spec.opaque && spec.kind !== 'eventComponent';
}

const savedStatesOf = (table: Table): ComponentState[] => table.states.filter(({ spec }) => isSaved(spec));

/** What the tables of one group have in common. */
export function groupKeyOf(table: Table): string {
  return savedStatesOf(table)
    .map(({ index }) => index)
    .join();
}

export function tableGroupsOf(tables: readonly Table[]): TableGroup[] {
  const tableGroups = new Map<string, TableGroup>();
  for (const table of [...tables].sort((a, b) => byComponents(a.components, b.components))) {
    getOrCreate(tableGroups, groupKeyOf(table), () => ({
      states: savedStatesOf(table),
      tables: [],
    })).tables.push(table);
  }
  const specsOf = ({ states }: TableGroup): Definition[] => states.map(({ spec }) => spec);
  return [...tableGroups.values()].sort((a, b) => byComponents(specsOf(a), specsOf(b)));
}

export function allRows(table: Table): Rows {
  return [table, table.entities.map((_, row) => row)];
}

/** These rows, one after another, with the values of these components. `newIds` makes the arrays for ids. */
export function captureRows(
  parts: readonly Rows[],
  states: readonly ComponentState[],
  newIds = (size: number): SavedArray => new Float64Array(size),
): SavedTable {
  const size = parts.reduce((sum, [, rows]) => sum + rows.length, 0);
  const gather = (cells: SavedArray, read: (table: Table, row: number) => unknown): SavedArray => {
    let at = 0;
    for (const [table, rows] of parts) for (const row of rows) cells[at++] = read(table, row);
    return cells;
  };
  const columns = states.map((state): SavedColumn => {
    const { spec } = state;
    const { name, kind } = spec;
    const from = (cells: SavedArray, read: (column: Column, row: number) => unknown): SavedArray =>
      gather(cells, (table, row) => read(table.column(state)!, row));
    if (kind === 'tag') return { name, kind, keys: [], arrays: [] };
    if (kind === 'relation') {
      const part = (key: keyof Link): SavedArray =>
        from(newIds(size), (column, row) => (column.data(row) as Link)[key]);
      return { name, kind, keys: [], arrays: [part('target'), part('order')] };
    }
    if (kind !== 'packed')
      return {
        name,
        kind: 'plain',
        keys: [],
        arrays: [from([], (column, row) => copy(column.data(row), spec))],
      };
    const { keys, fields } = spec as PackedSpec;
    const arrays = keys.map((key, field) =>
      from(new ARRAY_TYPES[fields[key]](size), (column, row) => {
        const cell = (column as PackedColumn).arrays[field][row];
        // NaN has many bit patterns, and a checksum must see one.
        return Number.isNaN(cell) ? NaN : cell;
      }),
    );
    return { name, kind, keys: [...keys], arrays };
  });
  return { entities: gather(newIds(size), (table, row) => table.entities[row]), columns };
}

export function captureHead({ store, features }: Engine): SavedHead {
  return {
    seed: features.rng.source.value.seed,
    elapsed: features.frames.elapsed.value,
    counters: [...store.counters],
  };
}

/** A resource that was never written is left out, so that it takes the default of the rules that load it. */
export function captureResources(columns: Iterable<ResourceColumn>): SavedResource[] {
  return [...columns]
    .filter(({ state, values }) => !state.spec.opaque && values[0] !== UNSET)
    .map(({ state: { spec }, values: [value] }) => ({
      name: spec.name,
      held: value === ABSENT ? [] : [copy(value, spec)],
    }))
    .sort(byName);
}

export function captureTimer(timer: Timer): SavedTimer {
  const { id, event, clock, due, entity, payload, every, first, fired } = timer;
  const saved = { id, name: event.name, clock, due, entity, value: copy(payload, event) };
  return every === undefined ? saved : { ...saved, every, first, fired };
}

export function capturePush(id: number, { entity, entry }: PushedEvent): SavedPush {
  return { id, name: entry.component.name, entity, value: copy(entry.data, entry.component) };
}

export function captureSystems({ systemRegistry }: Engine): SavedSystem[] {
  const all = systemRegistry.systemRecords.value;
  return all.flatMap(({ system, status }, at) => {
    if (status === 'code') return [];
    const next = status === 'added' ? all.slice(at).find((later) => later.status !== 'added') : undefined;
    return { name: system.name, status, before: next?.system.name };
  });
}

/** Checks that `caller` may copy the state now. Between the calls of a transaction, it brings that state up to date. */
export function prepareCopy(engine: Engine, caller: string): void {
  engine.checkOutside(caller);
  if (engine.group && !engine.group.failure)
    for (const system of engine.systemRegistry.settling) system.catchUp?.(engine.features.world);
}

/** The whole state, in an order that does not depend on how it came about. It shares no object with the world. */
export function capture(engine: Engine): SavedState {
  const { store, features } = engine;
  const tableGroups = tableGroupsOf(store.tables.filter(({ entities }) => entities.length > 0));
  return {
    head: captureHead(engine),
    tables: tableGroups.map(({ tables, states }) => captureRows(tables.map(allRows), states)),
    resources: captureResources(store.resources.values()),
    timers: features.timers.all().map(captureTimer),
    pushes: features.frames.waiting().map(([id, push]) => capturePush(id, push)),
    systems: captureSystems(engine),
  };
}
