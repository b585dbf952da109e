import { type TermSpec, checkDrafts, keyOfTerms, nameOfTerms } from '../define/term';
import type { Column } from '../store/column';
import type { Store } from '../store/store';
import { type Table, byComponents, setAt } from '../store/table';

/** A table that a query matches, with the column behind each value that the query passes. */
export interface TableMatch {
  readonly table: Table;
  readonly columns: readonly (Column | undefined)[];
}

/** Which tables of one world match a list of terms, and how to read their values. */
export class Query {
  readonly key: string;
  readonly name: string;
  /** The terms that pass a value. */
  readonly outputs: readonly TermSpec[];
  readonly drafts: boolean;
  #matches: readonly TableMatch[] = [];
  readonly #byTable: (TableMatch | undefined)[] = [undefined];

  constructor(
    readonly store: Store,
    readonly terms: readonly TermSpec[],
  ) {
    checkDrafts(terms, 'A query');
    this.key = keyOfTerms(terms);
    this.name = `[${nameOfTerms(terms)}]`;
    this.outputs = terms.filter((term) => term.outputComponent);
    this.drafts = terms.some((term) => term.drafts);
    for (const term of terms) for (const component of term.uses) store.component(component);
  }

  /** In the order of the contract. A new table makes a new list, so a loop over this one is undisturbed. */
  get matches(): readonly TableMatch[] {
    this.store.readDirectly = true;
    if (this.#byTable.length !== this.store.tables.length) this.#catchUp();
    return this.#matches;
  }

  match(table: Table): TableMatch | undefined {
    if (table.id >= this.#byTable.length) this.#catchUp();
    return this.#byTable[table.id];
  }

  value({ columns }: TableMatch, output: number, row: number): unknown {
    const column = columns[output];
    const term = this.outputs[output];
    if (column === undefined) return term.outputComponent!.kind === 'tag' ? false : undefined;
    return term.drafts ? column.draft(row) : column.read(row);
  }

  /** Appends the values of a row to `list`. */
  values(match: TableMatch, row: number, list: unknown[] = []): unknown[] {
    for (let output = 0; output < match.columns.length; output++) list.push(this.value(match, output, row));
    return list;
  }

  #catchUp(): void {
    const { tables } = this.store;
    const found: TableMatch[] = [];
    for (const table of tables.slice(this.#byTable.length)) {
      const matches = this.terms.every((term) =>
        term.matches((component) => table.components.includes(component)),
      );
      const columnOf = ({ outputComponent }: TermSpec): Column | undefined => {
        const state = table.states.find(({ spec }) => spec === outputComponent);
        return state && table.column(state);
      };
      const match = setAt(
        this.#byTable,
        table.id,
        matches ? { table, columns: this.outputs.map(columnOf) } : undefined,
      );
      if (match) found.push(match);
    }
    if (found.length === 0) return;
    this.#matches = [...this.#matches, ...found].sort((a, b) =>
      byComponents(a.table.components, b.table.components),
    );
  }
}
