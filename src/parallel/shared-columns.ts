import type { Chunk } from '../index';
import type { Task } from './shares';
import type { SharedField } from './worker-script';

type Column = Chunk['columns'][number];
type Cells = Column[string];

/** Each array begins on a cache line. */
const ALIGN = 64;

/**
 * Copies of columns, for the workers. A read-only column is copied whole, and once, whichever jobs read it.
 * Of a column that is written, only the workers' rows are copied: the caller writes its own rows in place.
 */
export class SharedColumns {
  memory = new SharedArrayBuffer(0);
  readonly #fields = new Map<Column, SharedField[]>();

  /** Copies in all that these tasks need. */
  load(tasks: readonly Task[]): void {
    this.#layOut(tasks);
    const whole = new Set<Column>();
    for (const { chunk, from, to } of tasks) {
      chunk.columns.forEach((column, at) => {
        if (whole.has(column)) return;
        const [start, end] = chunk.writable[at] ? [from, to] : [0, chunk.entities.length];
        if (!chunk.writable[at]) whole.add(column);
        this.#eachField(column, start, end, (own, shared) => shared.set(own));
      });
    }
  }

  /** Copies out the rows that these tasks may have written. */
  store(tasks: readonly Task[]): void {
    for (const { chunk, from, to } of tasks) {
      chunk.columns.forEach((column, at) => {
        if (chunk.writable[at]) this.#eachField(column, from, to, (own, shared) => own.set(shared));
      });
    }
  }

  fieldsOf(column: Column): SharedField[] {
    return this.#fields.get(column)!;
  }

  /** Lets go of the world's columns. */
  clear(): void {
    this.#fields.clear();
  }

  #layOut(tasks: readonly Task[]): void {
    let bytes = 0;
    for (const { chunk } of tasks) {
      for (const column of chunk.columns) {
        if (this.#fields.has(column)) continue;
        const fields = Object.entries(column).map(([key, cells]): SharedField => {
          const offset = bytes;
          bytes += Math.ceil((chunk.entities.length * cells.BYTES_PER_ELEMENT) / ALIGN) * ALIGN;
          return [key, cells.constructor.name, offset];
        });
        this.#fields.set(column, fields);
      }
    }
    const { byteLength } = this.memory;
    if (bytes > byteLength) this.memory = new SharedArrayBuffer(Math.max(bytes, 2 * byteLength));
  }

  /** Passes the bytes of some rows of each field, in the column and in the shared memory. */
  #eachField(
    column: Column,
    from: number,
    to: number,
    visit: (own: Uint8Array, shared: Uint8Array) => void,
  ): void {
    for (const [key, , offset] of this.fieldsOf(column)) {
      const cells: Cells = column[key];
      const [start, length] = [from * cells.BYTES_PER_ELEMENT, (to - from) * cells.BYTES_PER_ELEMENT];
      visit(
        new Uint8Array(cells.buffer, cells.byteOffset + start, length),
        new Uint8Array(this.memory, offset + start, length),
      );
    }
  }
}
