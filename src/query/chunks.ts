import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import type { NumberArray } from '../define/packed';
import type { PackedColumn } from '../store/packed-column';
import type { Query, TableMatch } from './query';

export type VisitChunk = (entities: readonly Entity[], ...columns: unknown[]) => void;

export function checkPacked(query: Query): void {
  for (const term of query.outputs) {
    if (term.outputComponent!.kind !== 'packed' || term.matches(() => false)) {
      fail(
        'wrong-kind',
        `chunks needs every value to be packed and present, and ${term.name} is not. Use each.`,
      );
    }
  }
}

/** Hands over the columns themselves. That is safe while systems run, since no row moves. */
export function visitChunks(
  { store: { drafts }, outputs }: Query,
  matches: readonly TableMatch[],
  visit: VisitChunk,
): void {
  const floor = drafts.chunkColumns.length;
  const args = new Array<unknown>(outputs.length + 1) as Parameters<VisitChunk>;
  for (let next = 0; next < matches.length; next++) {
    const { entities } = matches[next].table;
    if (entities.length === 0) continue;
    const columns = matches[next].columns as readonly PackedColumn[];
    args[0] = entities;
    for (let at = 0; at < columns.length; at++) {
      const column = columns[at];
      if (column.open) column.storeDrafts(false);
      if (outputs[at].drafts && column.before === undefined)
        drafts.chunkColumns.push(column.beginChunkWrite());
      args[at + 1] = column.view;
    }
    // A spread also keeps V8 from inlining `visit` into a `try`, where its loop would be slower.
    visit(...args);
    drafts.endChunkWrite(floor);
    // What an enclosing call still has on loan was written to by this one too.
    if (floor > 0) for (const column of columns) column.markSynced();
  }
}

/** Hands over copies, so that the loop may change the world. */
export function copyChunks(query: Query, visit: VisitChunk): void {
  const { store } = query;
  const { moves } = store;
  for (const [match, listed] of query.matches.map((match) => [match, [...match.table.entities]] as const)) {
    const matchOf = (entity: Entity): TableMatch | undefined => query.match(store.tableOf(entity));
    const entities = store.moves === moves ? listed : listed.filter(matchOf);
    if (entities.length === 0) continue;
    const views = (match.columns as readonly PackedColumn[]).map((column, at) => {
      const gather = (array: NumberArray, field: number): NumberArray => {
        const cells = array.constructor as Float64ArrayConstructor;
        return cells.from(entities, (entity) => {
          const home = matchOf(entity)!.columns[at] as PackedColumn;
          return home.arrays[field][store.rowOf(entity)];
        });
      };
      return column.viewOf(
        column.arrays.map((array, field) =>
          store.moves === moves ? array.slice(0, entities.length) : gather(array, field),
        ),
      );
    });
    visit(entities, ...views);
  }
}
