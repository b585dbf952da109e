import { byComponents, byName } from '../store/table';
import { Edit } from './compact-values';
import { malformed } from './encoding';
import type { Patch, Slice } from './patch';
import type { SavedArray, SavedState, SavedTable } from './saved-state';

/** A table whose arrays may have room to spare. */
interface Growing extends SavedTable {
  size: number;
}

function refuse(): never {
  return malformed('patch', 'it does not follow from the save and the patches before it');
}

const over = (value: unknown, previous: unknown): unknown =>
  value instanceof Edit ? value.apply(previous) : value;

/** Writes `source` to some rows, in `target` or in a larger copy of it. */
function write(target: SavedArray, source: SavedArray, { rows, size }: Slice): SavedArray {
  const ids =
    Array.isArray(source) && target instanceof Float64Array && source.every((id) => typeof id === 'number');
  if (target.constructor !== source.constructor && !ids) refuse();
  let cells = target;
  if (!Array.isArray(target) && target.length < size) {
    cells = new (target.constructor as Float64ArrayConstructor)(size * 2);
    (cells as Float64Array).set(target as Float64Array);
  }
  rows.forEach((row, at) => (cells[row] = over(source[at], cells[row])));
  return cells;
}

function applySlice(tables: Map<string, Growing>, slice: Slice): void {
  const { names, size, rows, content } = slice;
  const key = JSON.stringify(names);
  const table = tables.get(key) ?? {
    size: 0,
    entities: new Float64Array(),
    columns: content.columns.map((column) => ({
      ...column,
      arrays: column.arrays.map((array) =>
        column.kind === 'relation' ? new Float64Array() : array.slice(0, 0),
      ),
    })),
  };
  // Every new row must be given whole, which also bounds what a patch can make us allocate.
  const added = new Set(rows.filter((row) => row >= table.size)).size;
  const whole = content.columns.length === names.length && table.columns.length === names.length;
  if (rows.length !== content.entities.length || rows.some((row) => row >= size)) refuse();
  if (size > table.size && (added !== size - table.size || !whole)) refuse();
  table.entities = write(table.entities, content.entities, slice);
  const columns = new Map(table.columns.map((column) => [column.name, column]));
  for (const { name, kind, arrays } of content.columns) {
    const column = columns.get(name);
    if (column?.kind !== kind || column.arrays.length !== arrays.length) refuse();
    column.arrays = column.arrays.map((array, at) => write(array, arrays[at], slice));
  }
  table.size = size;
  if (size === 0) tables.delete(key);
  else tables.set(key, table);
}

/** The state after some patches. It uses up the state that it is given. */
export function patchState(state: SavedState, patches: Iterable<Patch>): SavedState {
  const keyOf = ({ columns }: SavedTable): string => JSON.stringify(columns.map(({ name }) => name));
  const tables = new Map(
    state.tables.map((table) => [keyOf(table), { ...table, size: table.entities.length }]),
  );
  const resources = new Map(state.resources.map((resource) => [resource.name, resource]));
  const timers = new Map(state.timers.map((timer) => [timer.id, timer]));
  const pushes = new Map(state.pushes.map((push) => [push.id, push]));
  let { head, systems } = state;
  for (const patch of patches) {
    head = patch.head;
    systems = patch.systems ?? systems;
    for (const slice of patch.slices) applySlice(tables, slice);
    const changed = patch.resources.map(({ name, held }) => ({
      name,
      held: held.map((value) => over(value, resources.get(name)?.held[0])),
    }));
    for (const name of patch.written.resources) resources.delete(name);
    for (const id of patch.written.timers) timers.delete(id);
    for (const id of patch.written.pushes) pushes.delete(id);
    for (const resource of changed) resources.set(resource.name, resource);
    for (const timer of patch.timers) timers.set(timer.id, timer);
    for (const push of patch.pushes) pushes.set(push.id, push);
  }
  const trim = ({ size, entities, columns }: Growing): SavedTable => ({
    entities: entities.slice(0, size),
    columns: columns.map((column) => ({
      ...column,
      arrays: column.arrays.map((array) => array.slice(0, size)),
    })),
  });
  return {
    head,
    tables: [...tables.values()].map(trim).sort((a, b) => byComponents(a.columns, b.columns)),
    resources: [...resources.values()].sort(byName),
    timers: [...timers.values()].sort((a, b) => a.id - b.id),
    pushes: [...pushes.values()].sort((a, b) => a.id - b.id),
    systems,
  };
}
