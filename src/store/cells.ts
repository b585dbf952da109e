import { ARRAY_TYPES, type NumberArray, type PackedSpec } from '../define/packed';

/** Up to this many spare cells, copying a whole buffer is cheaper than making views of parts of it. */
const SPARE_CELLS = 256;
/** Bytes in the widest cell. */
const WORD = 8;

/** A typed array for each field of a packed component. They share a buffer, so that one call copies them all. */
export class Cells {
  readonly arrays: NumberArray[];
  readonly capacity: number;
  private readonly words: Float64Array;
  /** How many rows it was last given. */
  size = 0;
  /** For a copy: the number that the journal last gave it. */
  ref = 0;
  /** For a copy: whether a `chunks` call needs it. */
  busy = false;

  constructor({ keys, fields }: PackedSpec, rows: number) {
    // Rounded up, so that every array begins on a word.
    const capacity = (this.capacity = Math.ceil(rows / WORD) * WORD);
    const types = keys.map((key) => ARRAY_TYPES[fields[key]]);
    const buffer = new ArrayBuffer(types.reduce((sum, type) => sum + type.BYTES_PER_ELEMENT * capacity, 0));
    let offset = 0;
    this.words = new Float64Array(buffer);
    this.arrays = types.map((Type) => {
      const array = new Type(buffer, offset, capacity);
      offset += array.byteLength;
      return array;
    });
  }

  /** Copies the first `size` rows of another. */
  copy(source: Cells, size: number): this {
    this.size = size;
    if (source.capacity === this.capacity && this.capacity - size <= SPARE_CELLS)
      this.words.set(source.words);
    else this.copyParts(source, size);
    return this;
  }

  /** Whether a row has another value in `other`. */
  differs(other: Cells, row: number): boolean {
    const { arrays } = this;
    for (let field = 0; field < arrays.length; field++) {
      if (!Object.is(arrays[field][row], other.arrays[field][row])) return true;
    }
    return false;
  }

  private copyParts(source: Cells, size: number): void {
    this.arrays.forEach((array, field) => array.set(source.arrays[field].subarray(0, size)));
  }
}
