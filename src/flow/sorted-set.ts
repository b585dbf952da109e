import { SortedList } from '../internal';

/** Items in the order of their keys, with one for each key. */
export class SortedSet<K extends number | string, T = K> {
  readonly #items = new Map<K, T>();
  readonly #keys = new SortedList<K>((a, b) => (a < b ? -1 : a > b ? 1 : 0));

  get first(): T | undefined {
    return this.#items.size === 0 ? undefined : this.#items.get(this.#keys.at(0)!);
  }

  add(key: K, item: T): void {
    if (this.#items.has(key)) return;
    this.#items.set(key, item);
    this.#keys.add(key);
  }

  delete(key: K): void {
    if (this.#items.delete(key)) this.#keys.delete(key);
  }
}
