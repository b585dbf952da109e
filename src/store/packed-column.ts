import { describe } from '../common/checks';
import { fail } from '../common/errors';
import type { Fields } from '../common/plain-data';
import type { NumberArray, PackedSpec } from '../define/packed';
import { Cells } from './cells';
import { Column } from './column';
import { CELL, COLUMN, STRIDE } from './journal';

/** A number as this array would hold it. */
function cellOf(array: NumberArray, value: unknown): number {
  return (array.constructor as Float64ArrayConstructor).of(value as number)[0];
}

/** A column of numbers, with a typed array for each field. */
export class PackedColumn extends Column {
  readonly spec = this.state.spec as PackedSpec;
  #cells = new Cells(this.spec, 0);
  arrays = this.#cells.arrays;
  /** The arrays by field name, as `chunks` hands them over. */
  view: Fields = this.viewOf(this.arrays);
  /** The cells as they were before the `chunks` call that is writing to them, if one is. */
  before: Cells | undefined = undefined;
  /** For a row that was read during that call: its cells when they last agreed with its draft. */
  #synced: Map<number, number[]> | undefined = undefined;
  #spare: Cells | undefined = undefined;
  /** For a second write in one transaction, while the journal holds the first one's copy. */
  #otherSpare: Cells | undefined = undefined;
  #savedAt = -1;

  stored(row: number): unknown {
    return this.#valueOf(this.before?.arrays ?? this.arrays, row);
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

  reserve(size: number): void {
    const { capacity } = this.#cells;
    if (size > capacity) this.#moveInto(new Cells(this.spec, Math.max(capacity * 2, size)));
  }

  override compact(): void {
    super.compact();
    this.#moveInto(new Cells(this.spec, this.entities.length));
  }

  viewOf(arrays: readonly NumberArray[]): Fields {
    return Object.freeze(Object.fromEntries(this.spec.keys.map((key, field) => [key, arrays[field]])));
  }

  draft(row: number): object {
    const held = this.draftAt(row);
    const draft = held ?? this.adopt(row, this.state.codec!.read(this.arrays, row));
    if (this.before !== undefined) {
      if (held !== undefined) this.#pull(row);
      (this.#synced ??= new Map()).set(row, this.data(row));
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
    this.#synced?.set(row, this.data(row));
  }

  storeDrafts(final: boolean): void {
    const { arrays, overlay } = this;
    const { drafts, rows, count } = overlay;
    const codec = this.state.codec!;
    this.markSynced();
    if (final && overlay.clash !== undefined) {
      const field = `${this.spec.name}.${overlay.clash}`;
      fail(
        'write-clash',
        `One call of chunks wrote ${field} through both a column and a draft. Use one or the other.`,
      );
    }
    if (this.host.strict)
      for (let at = 0; at < count; at++) if (drafts[at]) this.#check(drafts[at] as Fields, final);
    if (overlay.whole) {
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
    if (this.before !== undefined)
      for (const row of overlay.draftedRows()) this.#synced!.set(row, this.data(row));
  }

  /** Brings the drafts into line with a `chunks` call that is writing to the cells, if one is. */
  markSynced(): void {
    if (this.before !== undefined) for (const row of this.overlay.draftedRows()) this.draft(row);
  }

  /** Readies the arrays for a `chunks` call that writes to them. */
  beginChunkWrite(): this {
    const before = (this.before = this.#snapshot());
    before.busy = true;
    if (!this.#needsSaving()) return this;
    this.#journal(before);
    this.#count(this.entities.length);
    return this;
  }

  /** Ends that call. */
  endChunkWrite(): void {
    if (this.state.watched || this.open) this.#reconcile();
    this.before!.busy = false;
    this.before = this.#synced = undefined;
    this.touchAll();
  }

  /** Notes what the call changed, and brings the drafts into line. */
  #reconcile(): void {
    if (this.state.watched) {
      for (let row = 0; row < this.entities.length; row++)
        if (this.#differs(this.before!, row)) this.note(row);
    }
    for (const row of this.overlay.draftedRows()) this.#pull(row);
  }

  /** The look-ahead may outgrow the arrays that the loop holds, so the cells go back into those afterwards. */
  override suspend(): () => void {
    const { before } = this;
    const [cells, synced] = [this.#cells, this.#synced];
    this.before = this.#synced = undefined;
    if (before) this.touchAll();
    return () => {
      if (this.#cells !== cells) this.#moveInto(cells);
      // The rollback took the drafts out of the cells again, so each row agrees as it stands.
      this.#synced = synced;
      for (const row of synced?.keys() ?? []) synced!.set(row, this.data(row));
      this.before = before;
      if (before) this.touchAll();
    };
  }

  #differs(saved: Cells, row: number): boolean {
    const { arrays } = this;
    for (let field = 0; field < arrays.length; field++) {
      if (!Object.is(arrays[field][row], saved.arrays[field][row])) return true;
    }
    return false;
  }

  /** Copies into a draft the cells that `chunks` has written since the two last agreed. */
  #pull(row: number): void {
    const synced = this.#synced?.get(row);
    this.spec.keys.forEach((key, field) => {
      const cell = this.arrays[field][row];
      const old = synced ? synced[field] : this.before!.arrays[field][row];
      if (Object.is(cell, old)) return;
      const draft = this.overlay.get(row) as Fields;
      if (draft[key] !== old && !Object.is(cellOf(this.arrays[field], draft[key]), old))
        this.overlay.clash = key;
      draft[key] = cell;
    });
  }

  #moveInto(cells: Cells): void {
    this.#cells = cells.copy(this.#cells, this.entities.length);
    this.arrays = cells.arrays;
    this.view = this.viewOf(cells.arrays);
    this.#spare = this.#otherSpare = undefined;
  }

  #check(draft: Fields, final: boolean): void {
    const { name, keys, take } = this.spec;
    for (const key of keys) {
      if (typeof draft[key] !== 'number') {
        fail('bad-value', `${name}.${key} must be a number, not ${describe(draft[key])}.`);
      }
    }
    if (Object.keys(draft).length > keys.length) take(draft);
    if (final) Object.freeze(draft);
  }

  #valueOf(arrays: readonly NumberArray[], row: number): unknown {
    const value = this.state.codec!.read(arrays, row);
    return this.host.strict ? Object.freeze(value) : value;
  }

  /** Counts so many words for each field. */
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

  /** A copy of the cells, in a buffer that is used again once neither the journal nor a call needs it. */
  #snapshot(): Cells {
    if (!this.#isFree(this.#spare)) this.#changeSpare();
    return this.#spare!.copy(this.#cells, this.entities.length);
  }

  #changeSpare(): void {
    const other = this.#otherSpare;
    this.#otherSpare = this.#spare;
    this.#spare = this.#isFree(other) ? other : new Cells(this.spec, this.#cells.capacity);
  }

  #isFree(copy: Cells | undefined): boolean {
    return copy !== undefined && !copy.busy && !this.host.journal.holds(copy, copy.ref);
  }
}
