import { getOrCreate } from '../../common/get-or-create';

const EMPTY: ReadonlySet<unknown> = new Set();

/** A set of values for each key. It keeps no empty set. */
export class MultiMap<K, V> {
  readonly #sets = new Map<K, Set<V>>();

  get(key: K): ReadonlySet<V> {
    return this.#sets.get(key) ?? (EMPTY as ReadonlySet<V>);
  }

  add(key: K, value: V): void {
    getOrCreate(this.#sets, key, () => new Set()).add(value);
  }

  /** Takes a value from some keys to others. It stays where it can: in V8, deleting and adding one item again and again slows a large set. */
  move(value: V, from: readonly K[], to: readonly K[]): void {
    const kept = from.length > 0 && to.length > 0 ? new Set(to) : EMPTY;
    for (const key of from) {
      const set = this.#sets.get(key);
      if (!kept.has(key) && set?.delete(value) && set.size === 0) this.#sets.delete(key);
    }
    for (const key of to) this.add(key, value);
  }
}
