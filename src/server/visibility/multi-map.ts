import { getOrCreate } from '../../common/get-or-create';

const EMPTY: ReadonlySet<never> = new Set();

/** A set of values for each key. It keeps no empty set. */
export class MultiMap<K, V> {
  readonly #sets = new Map<K, Set<V>>();

  get(key: K): ReadonlySet<V> {
    return this.#sets.get(key) ?? EMPTY;
  }

  add(key: K, value: V): void {
    getOrCreate(this.#sets, key, () => new Set()).add(value);
  }

  delete(key: K, value: V): void {
    const set = this.#sets.get(key);
    if (set?.delete(value) && set.size === 0) this.#sets.delete(key);
  }
}
