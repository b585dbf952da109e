import type { Entity } from '../common/definition';
import type { TermSpec } from '../define/term';
import { literal } from '../store/codec';
import type { Query, TableMatch } from './query';

export type Visit = (entity: Entity, ...values: unknown[]) => void;

/** Visits every row of one table. No row may move meanwhile. */
export type Loop = (query: Query, match: TableMatch, visit: Visit) => void;

export const plainLoop: Loop = (query, match, visit) => {
  const { entities } = match.table;
  const count = match.columns.length;
  for (let at = 0; at < count; at++) if (query.outputs[at].drafts) match.columns[at]?.draftAll();
  for (let row = 0; row < entities.length; row++) {
    if (count === 0) visit(entities[row]);
    else if (count === 1) visit(entities[row], query.value(match, 0, row));
    else if (count === 2) visit(entities[row], query.value(match, 0, row), query.value(match, 1, row));
    else visit(entities[row], ...query.values(match, row));
  }
};

/** The source of a term's value, made to allow for a missing column if the term is optional. */
export function orAbsent(term: TermSpec, column: string, value: string): string {
  const absent = term.outputComponent!.kind === 'tag' ? 'false' : 'undefined';
  return term.matches(() => false) ? `${column}===undefined?${absent}:${value}` : value;
}

/** What a loop does for one term, before its rows and for each: `Query.value`, with the common cases written out. */
function sourceOf(term: TermSpec, at: number, strict: boolean): [before: string, each: string] {
  const { keys } = term.outputComponent!;
  const [column, drafts, made] = [`c${at}`, `d${at}`, `m${at}`];
  const before = [`${column}=columns[${at}]`];
  let value = `${column}.read(row)`;
  if (term.drafts) {
    before.push(
      `${drafts}=${column}?.draftAll()`,
      `${made}=${column}?.state.${keys ? 'codec' : 'flatCodec'}`,
    );
    const fresh = keys
      ? `${made}.read(${column}.arrays,row)`
      : `${column}.uniform?${made}.clone(${column}.values[row]):${column}.newDraft(row)`;
    value = `${drafts}===undefined?${column}.draft(row):${drafts}[row]??=${fresh}`;
  } else if (keys && !strict) {
    keys.forEach((_, field) => before.push(`a${at}_${field}=${column}?.arrays[${field}]`));
    value = `${column}.open?${value}:${literal(keys, (_, field) => `a${at}_${field}[row]`)}`;
  }
  return [`const ${before.join()};`, orAbsent(term, column, value)];
}

/** A loop made for one query, or the plain one where that cannot be. */
export function compileLoop({ store, key, outputs, terms }: Query): Loop {
  const source = (): string => {
    const parts = outputs.map((term, at) => sourceOf(term, at, store.strict));
    return `return(query,{table:{entities},columns},visit)=>{${parts.map(([before]) => before).join('')}
for(let row=0,size=entities.length;row<size;row++)visit(entities[row]${parts.map(([, each]) => `,${each}`).join('')})}`;
  };
  const owner = terms[0]?.uses[0];
  return (owner && store.compiler.compile<Loop>(owner, `each ${store.strict} ${key}`, source)) ?? plainLoop;
}
