import type { ComponentSpec } from '../define/component';
import type { Entity } from '../define/definition';
import type { PackedCodec, Shape } from './codec';
import type { Compiler } from './compiler';
import type { Drafts } from './drafts';
import type { Journal } from './journal';

/** Something derived from a component's values, which needs to know when one is written. */
export interface Follower {
  touch(entity: Entity): void;
}

/** What one world keeps for one component, or for one resource. */
export interface ComponentState {
  readonly spec: ComponentSpec;
  /** Its place in each table's `byComponent` and `edges`. */
  readonly index: number;
  readonly codec: PackedCodec | undefined;
  /** That of a plain one's values, once it has had a flat one. */
  shape: Shape | undefined;
  readonly followers: Follower[];
  /** Whether its writes are noted, for `Changed` or a trace. */
  watched: boolean;
  /** Whether an insert must do more than land: somebody hears `Insert`, or it has requirements or a target. */
  screened: boolean;
  /** Whether somebody hears `Remove`. */
  guarded: boolean;
}

/** What a column needs of its store. */
export interface ColumnHost {
  readonly strict: boolean;
  readonly compiler: Compiler;
  readonly journal: Journal;
  readonly drafts: Drafts;
  readonly columns: Column[];
}

/** The values of one component in one table, with this step's drafts laid over them. */
export abstract class Column {
  readonly id: number;
  /** By row. While `whole`, it is an array made for this step, which spares V8 a write barrier for each draft. */
  drafts: (object | undefined)[] = [];
  /** Whether a loop is drafting every row. If so, `rows` is not kept up. */
  whole = false;
  /** The first `count` of these are the rows that have been given a draft. */
  rows: number[] = [];
  count = 0;
  /** Whether it has any drafts. */
  open = false;
  /** What `drafts` is when not `whole`. It is kept, so that one draft does not cost a whole table. */
  private sparse = this.drafts;

  constructor(
    readonly host: ColumnHost,
    readonly state: ComponentState,
    readonly entities: readonly Entity[],
  ) {
    this.id = host.columns.push(this) - 1;
  }

  /** The value in a row, leaving out its draft and any `chunks` call under way. */
  abstract stored(row: number): unknown;
  /** What a row holds, in the form that `fill` takes. */
  abstract data(row: number): unknown;
  /** Fills a new row. Undoing the move that made the row undoes this too. */
  abstract fill(row: number, data: unknown): void;
  /** Journals what a row holds, before it is overwritten or dropped. */
  abstract remember(row: number): void;
  /** Journals what every row holds. */
  abstract rememberAll(): void;
  /** Puts back what `rememberAll` journaled. */
  abstract restoreAll(saved: unknown): void;
  abstract copyRow(source: this, from: number, to: number): void;
  abstract swap(a: number, b: number): void;
  /** Moves the last row into one that is leaving. */
  abstract vacate(row: number, last: number): void;
  /** Does what `copyRow` to an heir and `vacate` would for each of `count` rows in turn, of `size` to begin with. */
  abstract moveRows(
    rows: readonly number[],
    count: number,
    size: number,
    heir: this | undefined,
    first: number,
  ): void;
  /** Makes room for so many rows. */
  abstract reserve(size: number): void;
  /** The draft of a row, made on first use in each step. */
  abstract draft(row: number): object;
  /** Replaces a value at once, and its draft along with it. */
  abstract set(row: number, data: unknown): void;
  /** Stores what the drafts hold. Unless this is `final`, they stay open and their owners keep writing. */
  abstract storeDrafts(final: boolean): void;

  /** What a reader gets: the draft, if the row has one. */
  read(row: number): unknown {
    return this.draftAt(row) ?? this.stored(row);
  }

  draftAt(row: number): object | undefined {
    return this.open && row < this.drafts.length ? this.drafts[row] : undefined;
  }

  /** The rows that have a draft. */
  draftedRows(): number[] {
    const rows = this.whole ? this.entities.keys() : new Set(this.rows.slice(0, this.count));
    return [...rows].filter((row) => this.drafts[row] !== undefined);
  }

  /** Overwrites a row, through the journal. */
  write(row: number, data: unknown): void {
    this.remember(row);
    this.fill(row, data);
  }

  /** Makes `draft` the draft of a row that has none. */
  adopt(row: number, draft: object): object {
    if (!this.open) this.host.drafts.open(this);
    if (!this.whole) {
      if (row >= this.drafts.length) this.widen();
      this.rows[this.count++] = row;
    }
    this.drafts[row] = draft;
    if (this.state.watched) this.note(row);
    return draft;
  }

  /** Gives the array into which a loop may put a draft for each row, unless each write must be noted. */
  draftAll(): (object | undefined)[] | undefined {
    if (this.state.watched) return undefined;
    if (this.whole) return this.drafts;
    const drafts = new Array<object | undefined>(this.entities.length);
    if (!this.open) this.host.drafts.open(this);
    for (let at = 0; at < this.count; at++) drafts[this.rows[at]] = this.drafts[this.rows[at]];
    this.clearSparse();
    this.whole = true;
    return (this.drafts = drafts);
  }

  /** Sets the drafts aside, and returns the way to bring them back. */
  shelve(): () => void {
    const { drafts, whole } = this;
    const held = whole ? [] : this.draftedRows().map((row) => [row, drafts[row]] as const);
    this.dropDrafts();
    return () => {
      this.open = true;
      this.whole = whole;
      this.drafts = drafts;
      for (const [row, draft] of held) drafts[(this.rows[this.count++] = row)] = draft;
    };
  }

  /** Notes a row's value ahead of a write, so that the step can tell whether it changed. */
  note(row: number): void {
    this.host.drafts.written.push({
      state: this.state,
      entity: this.entities[row],
      previous: this.stored(row),
    });
  }

  dropDrafts(): void {
    if (this.whole) this.drafts = this.sparse;
    else this.clearSparse();
    this.open = this.whole = false;
  }

  /** Gives back the room that no row uses. */
  compact(): void {
    this.drafts = this.sparse = [];
    this.rows = [];
  }

  touch(row: number): void {
    if (this.state.followers.length > 0) this.tellFollowers(this.entities[row]);
  }

  touchAll(): void {
    if (this.state.followers.length > 0) for (let row = 0; row < this.entities.length; row++) this.touch(row);
  }

  private tellFollowers(entity: Entity): void {
    for (const follower of this.state.followers) follower.touch(entity);
  }

  private widen(): void {
    while (this.drafts.length < this.entities.length) this.drafts.push(undefined);
  }

  private clearSparse(): void {
    const { drafts, rows, count } = this;
    for (let at = 0; at < count; at++) drafts[rows[at]] = undefined;
    this.count = 0;
  }
}
