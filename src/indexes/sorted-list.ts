/** A block that grows past twice this is split in two. */
const HALF = 256;

/** The first of `count` places that passes a test which all later ones pass too, or else the last. */
function search(count: number, passes: (at: number) => boolean): number {
  let low = 0;
  for (let high = count - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Distinct items in order. They are kept in short blocks, so that a change shifts only one block. */
export class SortedList<T> {
  readonly #blocks: T[][] = [];

  /** The order of an item must not change while it is in the list. */
  constructor(private readonly compare: (a: T, b: T) => number) {}

  add(item: T): void {
    const blocks = this.#blocks;
    if (blocks.length === 0) return void blocks.push([item]);
    const [block, at, index] = this.#locate(item);
    block.splice(this.compare(block[at], item) < 0 ? at + 1 : at, 0, item);
    if (block.length > 2 * HALF) blocks.splice(index + 1, 0, block.splice(HALF));
  }

  /** Takes out an item that is in the list. */
  delete(item: T): void {
    const [block, at, index] = this.#locate(item);
    if (block.length > 1) block.splice(at, 1);
    else this.#blocks.splice(index, 1);
  }

  /** A negative index counts from the end. The blocks are walked from the end that it counts from. */
  at(index: number): T | undefined {
    const step = index < 0 ? -1 : 1;
    for (let next = Math.min(step, 0), block; (block = this.#blocks.at(next)); next += step) {
      if (index < block.length && index >= -block.length) return block.at(index);
      index -= step * block.length;
    }
    return undefined;
  }

  toArray(): T[] {
    const items: T[] = [];
    for (const block of this.#blocks) items.push(...block);
    return items;
  }

  #locate(item: T): [block: T[], at: number, index: number] {
    const blocks = this.#blocks;
    const index = search(blocks.length, (at) => this.compare(blocks[at].at(-1)!, item) >= 0);
    const block = blocks[index];
    return [block, search(block.length, (at) => this.compare(block[at], item) >= 0), index];
  }
}
