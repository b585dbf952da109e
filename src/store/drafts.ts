import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import { seal } from '../common/freeze';
import { getOrCreate } from '../common/get-or-create';
import type { Column, ComponentState } from './column';
import type { PackedColumn } from './packed-column';

/** A `step` that no `ctx` has. While it is set, nothing can change the world. */
export const NO_WRITES = -1;

/** A watched value as it was before a write. The same value may be noted more than once. */
export interface Written {
  readonly state: ComponentState;
  readonly entity: Entity;
  readonly previous: unknown;
}

/** The writes of the present step that have yet to be stored, or yet to be announced. */
export class Drafts {
  /** The number of the event whose systems are running, or 0. No row moves while they run. */
  step = 0;
  /** The columns that have drafts. */
  columns: Column[] = [];
  /** The columns that a `chunks` call is writing to. */
  chunkColumns: PackedColumn[] = [];
  /** For each loop under way, the columns of its tables, which must keep their arrays. */
  looped: (readonly { readonly columns: readonly (Column | undefined)[] }[])[] = [];
  /** In the order written. */
  written: Written[] = [];
  /** In a strict world, every object that was given out as part of a draft. */
  #unfrozen: object[] = [];

  /** An index of the first `size` notes in `list`, which is out of date unless that is `written`. */
  #firsts: { list: Written[]; size: number; notes: Map<ComponentState, Map<Entity, Written>> } | undefined;

  readonly trackUnfrozen = (part: object): void => void this.#unfrozen.push(part);

  /** The note that holds what a value was before the writes that have yet to be announced, if there are any. */
  firstWrite(state: ComponentState, entity: Entity): Written | undefined {
    const list = this.written;
    if (this.#firsts?.list !== list) this.#firsts = { list, size: 0, notes: new Map() };
    const { notes } = this.#firsts;
    for (let at = this.#firsts.size; at < list.length; at++) {
      const note = list[at];
      const byEntity = getOrCreate(notes, note.state, () => new Map());
      if (!byEntity.has(note.entity)) byEntity.set(note.entity, note);
    }
    this.#firsts.size = list.length;
    return notes.get(state)?.get(entity);
  }

  /** Takes the first note of each value, and begins a new list. */
  takeWritten(): readonly Written[] {
    const { written } = this;
    const firsts =
      written.length === 1
        ? written
        : written.filter((note) => this.firstWrite(note.state, note.entity) === note);
    this.written = [];
    this.#firsts = undefined;
    return firsts;
  }

  checkOpen(): void {
    if (this.step === 0) {
      fail(
        'stale-context',
        'This fetcher gives drafts, so it works only while its system runs. Use world.run.',
      );
    }
  }

  open(column: Column): void {
    this.checkOpen();
    this.columns.push(column);
  }

  /** Ends the `chunks` writes after the first `floor`. */
  endChunkWrite(floor: number): void {
    while (this.chunkColumns.length > floor) this.chunkColumns.pop()!.endChunkWrite();
  }

  /** Makes each draft the value. */
  storeAll(): void {
    const { columns } = this;
    // Each stays listed until it is stored, so that `discard` finds it if that fails.
    for (; columns.length > 0; columns.pop()) {
      const column = columns[columns.length - 1];
      column.storeDrafts(true);
      column.overlay.clear();
    }
    while (this.#unfrozen.length > 0) seal(this.#unfrozen.pop()!);
  }

  /** Throws away the drafts of a step that failed. */
  discard(): void {
    while (this.columns.length > 0) this.columns.pop()!.overlay.clear();
    if (this.written.length > 0) this.written = [];
    this.#firsts = undefined;
    if (this.#unfrozen.length > 0) this.#unfrozen = [];
    this.step = 0;
  }

  /**
   * Sets the step aside, so that others can run on what it has written so far.
   * The caller rolls back to where it called this, then calls the function that this returns.
   */
  suspend(): () => void {
    const { step, columns, chunkColumns, looped, written } = this;
    const unfrozen = this.#unfrozen;
    for (const column of columns) column.storeDrafts(false);
    const loopColumns = new Set(looped.flat().flatMap((match) => match.columns));
    const chunkLoops = [...loopColumns].flatMap((column) => column?.suspend?.() ?? []);
    const suspendedDrafts = columns.map((column) => column.suspendDrafts());
    Object.assign(this, { step: 0, columns: [], chunkColumns: [], looped: [], written: [] });
    this.#unfrozen = [];
    return () => {
      for (const resume of [...suspendedDrafts, ...chunkLoops]) resume();
      Object.assign(this, { step, columns, chunkColumns, looped, written });
      this.#unfrozen = unfrozen;
    };
  }
}
