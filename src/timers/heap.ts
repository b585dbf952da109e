/** A binary heap: the item of least rank is always on top, at index 0. Those of equal rank go by id. */
export class Heap<T extends { readonly id: number }> {
  readonly items: T[] = [];
  /** They are kept apart from the items, so that a comparison reads only this array. */
  readonly ranks: number[] = [];

  add(item: T, rank: number): void {
    const { items, ranks } = this;
    let at = items.length;
    for (let above; at > 0 && !this.#precedes((above = (at - 1) >> 1), item, rank); at = above) {
      items[at] = items[above];
      ranks[at] = ranks[above];
    }
    items[at] = item;
    ranks[at] = rank;
  }

  /** Takes the top item off a heap that has one. */
  take(): T {
    const { items, ranks } = this;
    const top = items[0];
    const last = items.pop()!;
    const rank = ranks.pop()!;
    if (items.length === 0) return top;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = at * 2 + 1) {
      if (child + 1 < items.length && this.#precedes(child + 1, items[child], ranks[child])) child++;
      if (!this.#precedes(child, last, rank)) break;
      items[at] = items[child];
      ranks[at] = ranks[child];
    }
    items[at] = last;
    ranks[at] = rank;
    return top;
  }

  #precedes(at: number, item: T, rank: number): boolean {
    return this.ranks[at] < rank || (this.ranks[at] === rank && this.items[at].id < item.id);
  }
}
