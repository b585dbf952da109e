import { describe } from '../common/checks';
import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import type { Fields } from '../common/plain-data';
import type { NumberArray, PackedSpec } from '../define/packed';
import { Cells } from './cells';
import { Column } from './column';
import { DraftSync } from './draft-sync';
import { CELL, COLUMN, STRIDE } from './journal';
import { Snapshots } from './snapshots';
import type { Store } from './store';

function checkDraft({ name, keys, take }: PackedSpec, draft: Fields): void {
  for (const key of keys) {
    if (typeof draft[key] !== 'number')
      fail('bad-value', `${name}.${key} must be a number, not ${describe(draft[key])}.`);
  }
  // `take` throws the error that names the unknown field.
  if (Object.keys(draft).length > keys.length) take(draft);
}

function refuseClash({ name }: PackedSpec, key: string): never {
  return fail(
    'write-clash',
    `One call of chunks wrote ${name}.${key} through both a column and a draft. Use one or the other.`,
  );
}

/** A column of numbers, with a typed array for each field. */
export class PackedColumn extends Column {
  readonly spec = this.state.spec as PackedSpec;
  #cells = new Cells(this.spec, 0);
  arrays = this.#cells.arrays;
  /** The arrays by field name, as `chunks` passes them. */
  #view: Fields = this.#viewOf(this.arrays);
  /** The cells as they were before the `chunks` call that is writing to them, if one is. */
  #before: Cells | undefined = undefined;
  /** Keeps the drafts up to date with that call. */
  #sync: DraftSync | undefined = undefined;
  readonly #snapshots = new Snapshots(this.spec, this.host.journal);
  /** The journal's epoch when the whole column was last saved in it. */
  #savedAt = -1;

  stored(row: number): unknown {
    return this.#valueOf(this.#before?.arrays ?? this.arrays, row);
  }

  override read(row: number): unknown {
    return this.draftAt(row) === undefined ? this.#valueOf(this.arrays, row) : this.draft(row);
  }

  data(row: number): number[] {
    return this.arrays.map((array) => array[row]);
  }

  fill(row: number, cells: readonly number[]): void {
    const { arrays } = this;
    for (let field = 0; field < arrays.length; field++) arrays[field][row] = cells[field];
    this.touch(row);
  }

  journalRow(row: number): void {
    const { arrays, id } = this;
    const { journal } = this.host;
    for (let field = 0; field < arrays.length; field++) journal.add(CELL, id, row, field, arrays[field][row]);
    this.touch(row);
  }

  /** Undoes one `CELL` entry. */
  revertCell(row: number, field: number, old: number): void {
    this.host.journal.add(CELL, this.id, row, field, this.arrays[field][row]);
    this.arrays[field][row] = old;
    this.touch(row);
  }

  journalAll(): void {
    if (this.#needsSaving()) this.#journal(this.#snapshot());
    this.touchAll();
  }

  restoreAll(saved: Cells): void {
    this.#cells.copy(saved, this.entities.length);
  }

  override detach(saved: Cells): Cells {
    return new Cells(this.spec, saved.size).copy(saved, saved.size);
  }

  copyRow(source: this, from: number, to: number): void {
    const { arrays } = this;
    for (let field = 0; field < arrays.length; field++) arrays[field][to] = source.arrays[field][from];
  }

  swap(a: number, b: number): void {
    for (const array of this.arrays) {
      const held = array[a];
      array[a] = array[b];
      array[b] = held;
    }
  }

  removeRow(row: number, last: number): void {
    this.copyRow(this, last, row);
  }

  moveRows(
    rows: readonly number[],
    count: number,
    size: number,
    targetColumn: this | undefined,
    first: number,
  ): void {
    this.arrays.forEach((cells, field) => {
      const inherited = targetColumn?.arrays[field];
      for (let at = 0; at < count; at++) {
        if (inherited !== undefined) inherited[first + at] = cells[rows[at]];
        cells[rows[at]] = cells[size - 1 - at];
      }
    });
  }

  moveAll(count: number, target: this | undefined, first: number): void {
    target?.arrays.forEach((array, field) => array.set(this.arrays[field].subarray(0, count), first));
  }

  repeatRow(first: number, end: number): void {
    for (const array of this.arrays) array.fill(array[first], first, end);
  }

  reserve(size: number): void {
    const { capacity } = this.#cells;
    if (size > capacity) this.#moveInto(new Cells(this.spec, Math.max(capacity * 2, size)));
  }

  override compact(): void {
    super.compact();
    this.#moveInto(new Cells(this.spec, this.entities.length));
  }

  draft(row: number): object {
    const existing = this.draftAt(row);
    const draft = existing ?? this.adopt(row, this.state.codec!.read(this.arrays, row));
    if (this.#before !== undefined) {
      const sync = this.#draftSync();
      if (existing !== undefined) sync.updateDraft(row);
      sync.setBase(row);
    }
    return draft;
  }

  set(row: number, cells: readonly number[]): void {
    if (this.state.watched) this.note(row);
    this.write(row, cells);
    this.#count(STRIDE);
    const draft = this.draftAt(row) as Fields | undefined;
    if (draft === undefined) return;
    this.spec.keys.forEach((key, field) => (draft[key] = this.arrays[field][row]));
    this.#sync?.setBase(row);
  }

  storeDrafts(final: boolean): void {
    const { overlay } = this;
    this.updateDrafts();
    if (final && overlay.clash !== undefined) refuseClash(this.spec, overlay.clash);
    if (this.host.strict) this.#checkDrafts(final);
    this.#writeDrafts();
    if (this.#before !== undefined) for (const row of overlay.draftedRows()) this.#draftSync().setBase(row);
  }

  /** Copies into the drafts what a `chunks` call has written to the cells, if one is under way. */
  updateDrafts(): void {
    if (this.#before !== undefined) for (const row of this.overlay.draftedRows()) this.draft(row);
  }

  /** The arrays for a `chunks` call inside a step. They include what has been written to drafts so far. */
  openView(writable: boolean): Fields {
    if (this.open) this.storeDrafts(false);
    if (writable && this.#before === undefined) this.#beginChunkWrite();
    return this.#view;
  }

  /** Copies of the arrays, for a `chunks` call outside a step. Give the store if any entity may have moved. */
  copyView(entities: readonly Entity[], store?: Store): Fields {
    const places =
      store &&
      entities.map(
        (entity) => [store.tableOf(entity).column(this.state) as PackedColumn, store.rowOf(entity)] as const,
      );
    const copy = (array: NumberArray, field: number): NumberArray => {
      if (places === undefined) return array.slice(0, entities.length);
      const Type = array.constructor as Float64ArrayConstructor;
      return Type.from(places, ([column, row]) => column.arrays[field][row]);
    };
    return this.#viewOf(this.arrays.map(copy));
  }

  #beginChunkWrite(): void {
    const before = (this.#before = this.#snapshot());
    before.busy = true;
    this.host.drafts.chunkColumns.push(this);
    if (!this.#needsSaving()) return;
    this.#journal(before);
    this.#count(this.entities.length);
  }

  /** Takes back what the `chunks` call under way has written. */
  revertChunkWrite(): void {
    this.restoreAll(this.#before!);
  }

  /** Ends a `chunks` call that could write to the arrays. */
  endChunkWrite(): void {
    if (this.state.watched) this.#noteChangedRows();
    if (this.open) for (const row of this.overlay.draftedRows()) this.#draftSync().updateDraft(row);
    this.#before!.busy = false;
    this.#before = this.#sync = undefined;
    this.touchAll();
  }

  /** A simulation may outgrow the arrays that the loop holds, so the cells go back into those afterwards. */
  override suspend(): () => void {
    const [cells, before, sync] = [this.#cells, this.#before, this.#sync];
    this.#before = this.#sync = undefined;
    if (before) this.touchAll();
    return () => {
      if (this.#cells !== cells) this.#moveInto(cells);
      this.#before = before;
      this.#sync = sync;
      // The drafts were stored for the simulation, and its rollback took them out of the cells again.
      sync?.resetBases();
      if (before) this.touchAll();
    };
  }

  #draftSync(): DraftSync {
    return (this.#sync ??= new DraftSync(this, this.#before!));
  }

  #checkDrafts(final: boolean): void {
    const { drafts, count } = this.overlay;
    const { fits } = this.state.codec!;
    for (let at = 0; at < count; at++) {
      const draft = drafts[at] as Fields | undefined;
      if (draft === undefined) continue;
      if (!fits(draft)) checkDraft(this.spec, draft);
      if (final) Object.freeze(draft);
    }
  }

  #writeDrafts(): void {
    const { arrays } = this;
    const { drafts, rows, count, whole } = this.overlay;
    const codec = this.state.codec!;
    if (whole) {
      if (this.#needsSaving()) this.#count(count);
      this.journalAll();
      codec.writeAll(arrays, drafts);
    } else {
      this.#count(count * STRIDE);
      for (let at = 0; at < count; at++) {
        this.journalRow(rows[at]);
        codec.write(arrays, rows[at], drafts[at] as Fields);
      }
    }
  }

  #noteChangedRows(): void {
    for (let row = 0; row < this.entities.length; row++)
      if (this.#cells.differs(this.#before!, row)) this.note(row);
  }

  #moveInto(cells: Cells): void {
    this.#cells = cells.copy(this.#cells, this.entities.length);
    this.arrays = cells.arrays;
    this.#view = this.#viewOf(cells.arrays);
    this.#snapshots.clear();
  }

  #viewOf(arrays: readonly NumberArray[]): Fields {
    return Object.freeze(Object.fromEntries(this.spec.keys.map((key, field) => [key, arrays[field]])));
  }

  #valueOf(arrays: readonly NumberArray[], row: number): unknown {
    const value = this.state.codec!.read(arrays, row);
    return this.host.strict ? Object.freeze(value) : value;
  }

  /** Adds this many words for each field to the cascade's memory budget. */
  #count(words: number): void {
    const { budget } = this.host;
    if (budget.counting) budget.spent += words * this.arrays.length;
  }

  #needsSaving(): boolean {
    const { journal } = this.host;
    return this.#savedAt !== journal.epoch && !journal.paused;
  }

  #journal(snapshot: Cells): void {
    const { journal } = this.host;
    snapshot.ref = journal.keep(snapshot);
    journal.add(COLUMN, this.id, snapshot.ref, 0, 0);
    this.#savedAt = journal.epoch;
  }

  #snapshot(): Cells {
    return this.#snapshots.take(this.#cells, this.entities.length);
  }
}
