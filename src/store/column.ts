import type { Entity } from '../common/definition';
import type { ComponentSpec } from '../define/component';
import type { PackedSpec } from '../define/packed';
import type { CascadeBudget } from './cascade-budget';
import type { FlatCodec, PackedCodec } from './codec';
import type { Compiler } from './compiler';
import type { Drafts } from './drafts';
import type { Journal } from './journal';
import { Overlay } from './overlay';

/** Something derived from a component's values, which needs to know when one is written. */
export interface ColumnObserver {
  touch(entity: Entity): void;
  /** Releases all that it has derived, which it can work out again. */
  forget(): void;
}

/** What one world keeps for one component, or for one resource. */
export interface ComponentState {
  readonly spec: ComponentSpec;
  /** Its place in each table's `byComponent` and `edges`. */
  readonly index: number;
  readonly codec: PackedCodec | undefined;
  /** That of a plain one's values, once it has had a flat one. */
  flatCodec: FlatCodec | undefined;
  readonly observers: ColumnObserver[];
  /** Whether its writes are noted, for `Changed` or a trace. */
  watched: boolean;
  /** Its `Changed` event, once a write has been announced. */
  changed: unknown;
  /** Whether an insert must do more than store the value: a system or listener receives `Insert`, or it has requirements or a target. */
  needsInsertPlan: boolean;
  /** Whether a system or listener receives `Remove`. */
  hasRemoveHandlers: boolean;
}

/** How a packed component is stored. */
export interface PackedStorage {
  readonly Column: new (
    host: ColumnHost,
    state: ComponentState,
    entities: readonly Entity[],
    key: string,
  ) => Column;
  readonly codec: (compiler: Compiler, spec: PackedSpec) => PackedCodec;
}

export function storageOf(spec: ComponentSpec): PackedStorage | undefined {
  return (spec as { storage?: PackedStorage }).storage;
}

/** What a column needs of its store. */
export interface ColumnHost {
  readonly strict: boolean;
  readonly compiler: Compiler;
  readonly journal: Journal;
  readonly budget: CascadeBudget;
  readonly drafts: Drafts;
  readonly columns: Column[];
}

/** Past this share of a column, copying it whole is cheaper than an entry for each row. */
export const WHOLE_COLUMN_SHARE = 0.25;
const MANY = 8;
/** Most columns of a world with many tables never get a draft, so they share this. It is never written. */
const NO_DRAFTS = /* @__PURE__ */ new Overlay();

/** The values of one component in one table, with this step's drafts laid over them. */
export abstract class Column {
  /** Its place in the store's list. A sweep may change it. */
  id: number;
  overlay = NO_DRAFTS;

  constructor(
    readonly host: ColumnHost,
    readonly state: ComponentState,
    readonly entities: readonly Entity[],
    /** That of its table. A resource has none. */
    readonly key?: string,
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
  abstract journalRow(row: number): void;
  /** Journals what every row holds. */
  abstract journalAll(): void;
  /** Puts back what `journalAll` journaled. */
  abstract restoreAll(saved: unknown): void;
  abstract copyRow(source: this, from: number, to: number): void;
  abstract swap(a: number, b: number): void;
  /** Moves the last row into one that is leaving. */
  abstract removeRow(row: number, last: number): void;
  /** Does what `copyRow` to `targetColumn` and `removeRow` would for each of `count` rows in turn, of `size` to begin with. */
  abstract moveRows(
    rows: readonly number[],
    count: number,
    size: number,
    targetColumn: this | undefined,
    first: number,
  ): void;
  /** Empties a column of `count` rows into `target`, if there is one, from its row `first` on. */
  abstract moveAll(count: number, target: this | undefined, first: number): void;
  /** Gives the value of the row `first` to the rows after it, up to `end`. */
  abstract repeatRow(first: number, end: number): void;
  /** Makes room for `size` rows. */
  abstract reserve(size: number): void;
  /** The draft of a row, made on first use in each step. */
  abstract draft(row: number): object;
  /** Replaces a value at once, and its draft along with it. */
  abstract set(row: number, data: unknown): void;
  /** Stores what the drafts hold. Unless this is `final`, they stay open and their owners keep writing. */
  abstract storeDrafts(final: boolean): void;

  /** A copy of what `journalAll` journaled, if the column will write over that once the journal has released it. */
  detach?(saved: unknown): unknown;
  /** Sets a loop over its arrays aside for a simulation, and returns a function to go on with it. */
  suspend?(): () => void;

  /** What a reader gets: the draft, if the row has one. */
  read(row: number): unknown {
    return this.draftAt(row) ?? this.stored(row);
  }

  /** Whether it has drafts. */
  get open(): boolean {
    return this.overlay.count > 0;
  }

  draftAt(row: number): object | undefined {
    return this.overlay.count > 0 ? this.overlay.get(row) : undefined;
  }

  /** Overwrites a row, through the journal. */
  write(row: number, data: unknown): void {
    this.journalRow(row);
    this.fill(row, data);
  }

  /** Makes `draft` the draft of a row that has none. */
  adopt(row: number, draft: object): object {
    const { count } = this.overlay;
    if (count === 0) this.openDrafts();
    else if (count > MANY && count >= this.entities.length * WHOLE_COLUMN_SHARE) this.draftAll();
    this.overlay.set(row, draft);
    if (this.state.watched) this.note(row);
    return draft;
  }

  /** Prepares a draft for each row. Gives the array that a loop may put them in, unless each must be noted. */
  draftAll(): (object | undefined)[] | undefined {
    if (!this.open) this.openDrafts();
    this.overlay.widen(this.entities.length);
    return this.state.watched ? undefined : this.overlay.drafts;
  }

  /** Sets the drafts aside, and returns a function to bring them back. */
  suspendDrafts(): () => void {
    const { overlay } = this;
    this.overlay = NO_DRAFTS;
    return () => void (this.overlay = overlay);
  }

  /** Notes a row's value ahead of a write, so that the step can tell whether it changed. */
  note(row: number): void {
    this.host.drafts.written.push({
      state: this.state,
      entity: this.entities[row],
      previous: this.stored(row),
    });
  }

  /** Gives back the room that no row uses. */
  compact(): void {
    this.overlay = NO_DRAFTS;
  }

  touch(row: number): void {
    if (this.state.observers.length > 0) this.notifyObservers(this.entities[row]);
  }

  touchAll(): void {
    if (this.state.observers.length > 0) for (let row = 0; row < this.entities.length; row++) this.touch(row);
  }

  private openDrafts(): void {
    this.host.drafts.open(this);
    if (this.overlay === NO_DRAFTS) this.overlay = new Overlay();
  }

  private notifyObservers(entity: Entity): void {
    for (const observer of this.state.observers) observer.touch(entity);
  }
}
