import type { Fields } from '../common/plain-data';
import type { NumberArray } from '../define/packed';
import type { Cells } from './cells';
import type { PackedColumn } from './packed-column';

/** A number as this array would hold it. */
function cellOf(array: NumberArray, value: unknown): number {
  return (array.constructor as Float64ArrayConstructor).of(value as number)[0];
}

/**
 * While a `chunks` call writes to a packed column, a row can be written in two places: its cells and its draft.
 * This merges them, field by field, by comparing each with the row's base: its cells when the two last agreed.
 *
 * - Only the cell differs from the base: the draft takes the cell's value.
 * - Only the draft differs: it is left alone, and is stored when the step ends.
 * - Both differ: one write would be lost, so the step fails with `write-clash`.
 *
 * One is made for a call only if the column has drafts during it.
 */
export class DraftSync {
  readonly #bases = new Map<number, number[]>();

  /** `before` is the base of each row that has no later one. */
  constructor(
    private readonly column: PackedColumn,
    private readonly before: Cells,
  ) {}

  /** Makes the present cells the base of a row, because its draft now agrees with them. */
  setBase(row: number): void {
    this.#bases.set(row, this.column.data(row));
  }

  /** Sets each base again, after a rollback has changed the cells. */
  resetBases(): void {
    for (const row of this.#bases.keys()) this.setBase(row);
  }

  /** Copies into a row's draft the cells that differ from its base. */
  updateDraft(row: number): void {
    const { arrays, overlay, spec } = this.column;
    const draft = overlay.get(row) as Fields;
    const bases = this.#bases.get(row);
    spec.keys.forEach((key, field) => {
      const cell = arrays[field][row];
      const base = bases ? bases[field] : this.before.arrays[field][row];
      if (Object.is(cell, base)) return;
      const draftChanged = draft[key] !== base && !Object.is(cellOf(arrays[field], draft[key]), base);
      if (draftChanged) overlay.clash = key;
      draft[key] = cell;
    });
  }
}
