/** A binary heap: the item of least rank is always on top, at index 0. `tieOf` orders those of equal rank. */
export class Heap<T> {
  readonly items: T[] = [];

  constructor(
    private readonly rankOf: (item: T) => number,
    private readonly tieOf?: (item: T) => number,
  ) {}

  add(item: T): void {
    const { items } = this;
    let at = items.length;
    for (; at > 0 && this.#precedes(item, items[(at - 1) >> 1]); at = (at - 1) >> 1)
      items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  /** Takes the top item off a heap that has one. */
  take(): T {
    const { items } = this;
    const top = items[0];
    const last = items.pop()!;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = at * 2 + 1) {
      if (child + 1 < items.length && this.#precedes(items[child + 1], items[child])) child++;
      if (!this.#precedes(items[child], last)) break;
      items[at] = items[child];
    }
    if (items.length > 0) items[at] = last;
    return top;
  }

  #precedes(a: T, b: T): boolean {
    const { rankOf, tieOf } = this;
    const difference = rankOf(a) - rankOf(b);
    return difference === 0 && tieOf !== undefined ? tieOf(a) < tieOf(b) : difference < 0;
  }
}
