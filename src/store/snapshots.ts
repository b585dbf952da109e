import type { PackedSpec } from '../define/packed';
import { Cells } from './cells';
import type { Journal } from './journal';

/** Copies a packed column's cells. A buffer is used again once neither the journal nor a `chunks` call needs it. */
export class Snapshots {
  #latest: Cells | undefined = undefined;
  /** For a second write in one transaction, while the journal holds the first one's copy. */
  #previous: Cells | undefined = undefined;

  constructor(
    private readonly spec: PackedSpec,
    private readonly journal: Journal,
  ) {}

  /** A copy of the first `size` rows. */
  take(cells: Cells, size: number): Cells {
    if (!this.#isFree(this.#latest)) this.#switchBuffer(cells.capacity);
    return this.#latest!.copy(cells, size);
  }

  /** Drops the buffers, because the column's capacity has changed. */
  clear(): void {
    this.#latest = this.#previous = undefined;
  }

  #switchBuffer(capacity: number): void {
    const other = this.#previous;
    this.#previous = this.#latest;
    this.#latest = this.#isFree(other) ? other : new Cells(this.spec, capacity);
  }

  #isFree(copy: Cells | undefined): boolean {
    return copy !== undefined && !copy.busy && !this.journal.holds(copy, copy.ref);
  }
}
