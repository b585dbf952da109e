import type { SystemBody } from '../define/system';
import type { TermSpec } from '../define/term';
import { orAbsent } from './loop';
import type { Query, TableMatch } from './query';

/** Runs a system on one row of one table, with the values of its target. */
export type BoundCall = (payload: unknown, ctx: unknown, row: number) => unknown;

type Bind = (run: SystemBody, ...columns: TableMatch['columns']) => BoundCall;

/** `Query.value` for one term, with a column's first draft written out. */
function sourceOf(term: TermSpec, at: number): string {
  const column = `c${at}`;
  let value = `${column}.${term.drafts ? 'draft' : 'read'}(row)`;
  if (term.drafts && !term.outputComponent!.keys) {
    const clone = `${column}.state.flatCodec.clone(${column}.values[row])`;
    value = `${column}.open||${column}.uniform!==true?${value}:${column}.adopt(row,${clone})`;
  }
  return orAbsent(term, column, value);
}

function plainCall(query: Query, match: TableMatch, run: SystemBody): BoundCall {
  // A spread is slow, and most targets pass one value.
  return match.columns.length === 1
    ? (payload, ctx, row) => run(payload, ctx, query.value(match, 0, row))
    : (payload, ctx, row) => run(payload, ctx, ...query.values(match, row));
}

/** Ties a system to the columns of one table. There is no need if its target passes nothing. */
export function bindCall(query: Query, match: TableMatch, run: SystemBody): BoundCall | undefined {
  const { store, key, outputs } = query;
  if (outputs.length === 0) return undefined;
  const source = (): string =>
    `return(run,${outputs.map((_, at) => `c${at}`).join()})=>(payload,ctx,row)=>run(payload,ctx,${outputs.map(sourceOf).join()})`;
  const bind = store.compiler.compile<Bind>(outputs[0].outputComponent!, `call ${key}`, source);
  return bind?.(run, ...match.columns) ?? plainCall(query, match, run);
}
