import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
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

/** Passes the columns themselves. That is safe while systems run, since no row moves. */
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
    for (let at = 0; at < columns.length; at++) args[at + 1] = columns[at].openView(outputs[at].drafts);
    // A spread also keeps V8 from inlining `visit` into a `try`, where its loop would be slower.
    visit(...args);
    drafts.endChunkWrite(floor);
    // This call may have written to a column that an enclosing call is still writing to.
    if (floor > 0) for (const column of columns) column.updateDrafts();
  }
}

/** Passes copies, so that the loop may change the world. */
export function copyChunks(query: Query, visit: VisitChunk): void {
  const { store } = query;
  const { moves } = store;
  for (const [match, listed] of query.matches.map((match) => [match, [...match.table.entities]] as const)) {
    const entities =
      store.moves === moves ? listed : listed.filter((entity) => query.match(store.tableOf(entity)));
    if (entities.length === 0) continue;
    const views = (match.columns as readonly PackedColumn[]).map((column) =>
      column.copyView(entities, store.moves === moves ? undefined : store),
    );
    visit(entities, ...views);
  }
}
