/** A binary heap: the item of least rank is always on top. */
export class Heap<T> {
  readonly items: T[] = [];

  constructor(private readonly rankOf: (item: T) => number) {}

  add(item: T): void {
    const { items, rankOf } = this;
    let at = items.length;
    for (; at > 0 && rankOf(items[(at - 1) >> 1]) > rankOf(item); at = (at - 1) >> 1)
      items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  /** Takes the top item off a heap that has one. */
  take(): T {
    const { items, rankOf } = this;
    const [top] = items;
    const last = items.pop()!;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = at * 2 + 1) {
      if (child + 1 < items.length && rankOf(items[child + 1]) < rankOf(items[child])) child++;
      if (rankOf(items[child]) >= rankOf(last)) break;
      items[at] = items[child];
    }
    if (items.length > 0) items[at] = last;
    return top;
  }
}
