import { SharedValue } from './plain-data';

/** A list that is either a plain array, as it is after a load, or has grown from one. */
export type List<T = unknown> = readonly T[] | AppendList<T>;

/** A longer array is slow to grow, and slow to write to once it is old. */
const MAX_ITEMS = 256;

/**
 * An immutable list that shares its earlier items with the list that it grew from, so appending costs the same at any
 * length. Copying and freezing pass over it, so its items must be plain data that nothing will change.
 *
 * Lists that grew one from the other use one array, each up to its own length. So a long list is a few objects, and
 * the garbage collector need not move one for each item. A second list that grows from the same one begins a new array.
 */
export class AppendList<T = unknown> extends SharedValue {
  readonly length: number;
  /** All that comes before `#items`. */
  readonly #earlier: List<T>;
  readonly #items: T[];

  private constructor(earlier: List<T>, items: T[]) {
    super();
    this.length = earlier.length + items.length;
    this.#earlier = earlier;
    this.#items = items;
  }

  /** A list with more items at its end. */
  static after<T>(list: List<T>, ...added: T[]): AppendList<T> {
    if (list instanceof AppendList) {
      const items = list.#items;
      if (items.length < MAX_ITEMS && list.#earlier.length + items.length === list.length) {
        items.push(...added);
        return new AppendList(list.#earlier, items);
      }
    }
    return new AppendList(list, added);
  }

  /** The items that were appended since `earlier`, or `undefined` if this list did not grow from that very one. */
  itemsAfter(earlier: List<T>): T[] | undefined {
    const grew = earlier.length <= this.length && AppendList.#shared(this, earlier, earlier.length) >= 0;
    return grew ? AppendList.#slice(this, earlier.length) : undefined;
  }

  toJSON(): T[] {
    return AppendList.#slice(this, 0);
  }

  /** Compares only the items that the two lists do not share. */
  override equals(other: unknown, same: (a: unknown, b: unknown) => boolean): boolean {
    if (!isList(other) || other.length !== this.length) return false;
    const start = Math.max(0, AppendList.#shared<unknown>(this, other, 0));
    return same(AppendList.#slice(this, start), AppendList.#slice(other, start));
  }

  /** The length of the longest list that both grew from, or -1 if there is none of at least `least`. */
  static #shared<T>(left: List<T>, right: List<T>, least: number): number {
    const arrayOf = (list: List<T>): readonly T[] => (list instanceof AppendList ? list.#items : list);
    const startOf = (list: List<T>): number => (list instanceof AppendList ? list.#earlier.length : -1);
    while (Math.min(left.length, right.length) >= least) {
      if (arrayOf(left) === arrayOf(right)) return Math.min(left.length, right.length);
      if (startOf(left) < startOf(right)) [left, right] = [right, left];
      if (!(left instanceof AppendList)) break;
      left = left.#earlier;
    }
    return -1;
  }

  static #slice<T>(list: List<T>, start: number): T[] {
    const found = new Array<T>(list.length - start);
    for (; list instanceof AppendList && list.length > start; list = list.#earlier) {
      const first = list.#earlier.length;
      for (let at = Math.max(first, start); at < list.length; at++)
        found[at - start] = list.#items[at - first];
    }
    for (let at = start; at < list.length; at++) found[at - start] = (list as readonly T[])[at];
    return found;
  }
}

export function isList(value: unknown): value is List {
  return value instanceof AppendList || Array.isArray(value);
}

/** The plain array that a list of any kind stands for. */
export function itemsOf<T>(list: readonly T[] | (SharedValue & { toJSON(): T[] })): readonly T[] {
  return list instanceof SharedValue ? (list.toJSON() as T[]) : list;
}
