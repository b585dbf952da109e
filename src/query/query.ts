import type { ComponentSpec } from '../define/component';
import { type TermSpec, checkDrafts, keyOfTerms, nameOfTerms } from '../define/term';
import type { Column } from '../store/column';
import type { Store } from '../store/store';
import { type Table, byComponents, withItem } from '../store/table';

/** A table that a query matches, with the column behind each value that the query passes. */
export interface TableMatch {
  readonly table: Table;
  readonly columns: readonly (Column | undefined)[];
}

/** Which tables of one world match a list of terms, and how to read their values. */
export class Query {
  readonly key: string;
  /** The terms that pass a value. */
  readonly outputs: readonly TermSpec[];
  readonly drafts: boolean;
  #matches: readonly TableMatch[] = [];
  /** How many of the store's tables `#matches` has been given. */
  #listed = 0;
  /** It has `null` for a table that is known not to match. */
  #byTable: (TableMatch | null | undefined)[] = [null];

  constructor(
    readonly store: Store,
    readonly terms: readonly TermSpec[],
  ) {
    checkDrafts(terms, 'A query');
    this.key = keyOfTerms(terms);
    this.outputs = terms.filter((term) => term.outputComponent).slice();
    this.drafts = terms.some((term) => term.drafts);
    for (const term of terms) for (const component of term.uses) store.component(component);
    store.sweeper.caches.push(this);
  }

  get name(): string {
    return `[${nameOfTerms(this.terms)}]`;
  }

  /** In the order of the contract. A new table makes a new list, so a loop over this one is undisturbed. */
  get matches(): readonly TableMatch[] {
    this.store.readDirectly = true;
    if (this.#listed !== this.store.tables.length) this.#catchUp();
    return this.#matches;
  }

  match(table: Table): TableMatch | undefined {
    const known = table.id < this.#byTable.length ? this.#byTable[table.id] : undefined;
    return (known === undefined ? this.#test(table) : known) ?? undefined;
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

  forgetTables(): void {
    this.#matches = [];
    this.#listed = 0;
    this.#byTable = [null];
  }

  #test(table: Table): TableMatch | null {
    const { components, states } = table;
    const has = (component: ComponentSpec): boolean => components.includes(component);
    const columnOf = ({ outputComponent }: TermSpec): Column | undefined =>
      has(outputComponent!) ? table.column(states[components.indexOf(outputComponent!)]) : undefined;
    const matches = this.terms.every((term) => term.matches(has));
    const match = matches ? { table, columns: this.outputs.map(columnOf) } : null;
    this.#byTable = withItem(this.#byTable, table.id, match);
    return match;
  }

  #catchUp(): void {
    const { tables } = this.store;
    const found = tables.slice(this.#listed).flatMap((table) => this.match(table) ?? []);
    this.#listed = tables.length;
    if (found.length === 0) return;
    this.#matches = this.#matches
      .concat(found)
      .sort((a, b) => byComponents(a.table.components, b.table.components));
  }
}
