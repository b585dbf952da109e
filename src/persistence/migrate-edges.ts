import { endNamesOf } from '../common/edge-parts';
import { copy } from '../common/plain-data';
import { LAST_ENTITY } from '../store/store';
import type { SavedColumn, SavedState, SavedTable } from './saved-state';

const has = ({ columns }: SavedTable, name: string): boolean => columns.some((one) => one.name === name);

/** Takes the edges of one kind out of a save. One that has other components, or that a link leads to, stays as a plain entity. */
export function dropEdges(state: SavedState, name: string): void {
  const parts = [name, ...endNamesOf(name)];
  const tables = state.tables.filter((table) => has(table, name));
  for (const table of tables) table.columns = table.columns.filter((column) => !parts.includes(column.name));
  const links = state.tables.flatMap(({ columns }) => columns.filter(({ kind }) => kind === 'relation'));
  const targets = new Set(links.flatMap(({ arrays }) => Array.from<unknown>(arrays[0])));
  for (const table of tables.filter(({ columns }) => columns.length === 0))
    table.entities = Array.from<unknown>(table.entities).filter((edge) => targets.has(edge));
}

/** Gives each pair that has an edge of one kind an edge of another, with the same value and in the same order. */
export function copyEdges(state: SavedState, name: string, newName: string): void {
  const [parts, newParts] = [name, newName].map((one) => [one, ...endNamesOf(one)]);
  const tables = state.tables.filter((table) => has(table, name));
  const edges = tables.flatMap(({ entities }) => Array.from(entities as Float64Array)).sort((a, b) => a - b);
  const ids = new Map<unknown, number>(edges.map((edge) => [edge, ++state.head.counters[LAST_ENTITY]]));
  for (const table of tables) {
    const columns = table.columns.flatMap((column): SavedColumn[] =>
      parts.includes(column.name)
        ? [{ ...copy(column, column), name: newParts[parts.indexOf(column.name)] }]
        : [],
    );
    state.tables.push({
      entities: Array.from<unknown, unknown>(table.entities, (edge) => ids.get(edge)),
      columns,
    });
  }
}
