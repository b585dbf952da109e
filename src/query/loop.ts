import type { Entity } from '../define/definition';
import type { TermSpec } from '../define/term';
import type { Match, Query } from './query';

export type Visit = (entity: Entity, ...values: unknown[]) => void;

/** Visits every row of one table. No row may move meanwhile. */
export type Loop = (query: Query, match: Match, visit: Visit) => void;

export const plainLoop: Loop = (query, match, visit) => {
  const { entities } = match.table;
  const count = match.columns.length;
  for (let row = 0; row < entities.length; row++) {
    if (count === 1) visit(entities[row], query.value(match, 0, row));
    else if (count === 2) visit(entities[row], query.value(match, 0, row), query.value(match, 1, row));
    else visit(entities[row], ...query.values(match, row));
  }
};

/** The same as `Query.value`, with the common cases written out so that they are inlined. */
function valueSource({ hands, drafts }: TermSpec, at: number, strict: boolean): string {
  const column = `c${at}`;
  const packed = hands!.kind === 'packed';
  const fresh = packed ? `make${at}(${column}.arrays,row)` : `make${at}(${column}.values[row])`;
  let present = `${column}.${drafts ? 'draft' : 'read'}(row)`;
  if (drafts && (packed || !strict)) present = `${column}.draftAt(row)??${column}.adopt(row,${fresh})`;
  else if (packed && !strict) present = `${column}.draftAt(row)??${fresh}`;
  return `${column}===undefined?${hands!.kind === 'tag' ? 'false' : 'undefined'}:${present}`;
}

/** A loop made for one query, or the plain one where that cannot be. */
export function compileLoop({ store, key, outputs }: Query): Loop {
  if (outputs.length === 0) return plainLoop;
  const source = (): string => `return(query,{table:{entities},columns},visit)=>{
${outputs.map((_, at) => `const c${at}=columns[${at}];`).join('')}
for(let row=0;row<entities.length;row++)
visit(entities[row],${outputs.map((term, at) => valueSource(term, at, store.strict)).join()})}`;
  const makers = (): object =>
    Object.fromEntries(
      outputs.map(({ hands }, at) => {
        const { codec, drafter } = store.component(hands);
        return [`make${at}`, codec?.read ?? drafter];
      }),
    );
  return (
    store.compiler.compile<Loop>(outputs[0].hands!, `each ${store.strict} ${key}`, source, makers) ??
    plainLoop
  );
}
