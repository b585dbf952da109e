import { SharedValue } from './plain-data';

/** A list that is either a plain array, as it is after a load, or has grown from one. */
export type List = readonly unknown[] | AppendList;

/**
 * An immutable list that shares all but its last items with the list that it grew from, so appending costs the same
 * at any length. It stands for the plain array of its items: it equals that array, and is written as that array.
 * Copying and freezing pass over it, so its items must be plain data that nothing will change.
 *
 * It grows by four items, which are one step of a flow's log. An array for each step would take twice the memory.
 */
export class AppendList extends SharedValue {
  readonly length: number;
  readonly #earlier: List;
  readonly #a: unknown;
  readonly #b: unknown;
  readonly #c: unknown;
  readonly #d: unknown;

  constructor(earlier: List, a: unknown, b: unknown, c: unknown, d: unknown) {
    super();
    this.length = earlier.length + 4;
    this.#earlier = earlier;
    this.#a = a;
    this.#b = b;
    this.#c = c;
    this.#d = d;
  }

  /** The items that were appended since `earlier`, or `undefined` if this list did not grow from that very one. */
  itemsAfter(earlier: List): unknown[] | undefined {
    const items: unknown[] = [];
    return AppendList.#goBack(this, earlier.length, items) === earlier ? items.reverse() : undefined;
  }

  /** The plain array of its items. */
  toJSON(): unknown[] {
    const items: unknown[] = [];
    const first = AppendList.#goBack(this, 0, items) as readonly unknown[];
    items.reverse();
    return first.length === 0 ? items : first.concat(items);
  }

  /** Compares only the items that the two lists do not share. */
  equals(other: unknown, same: (a: unknown, b: unknown) => boolean): boolean {
    if (!isList(other) || other.length !== this.length) return false;
    let [left, right]: List[] = [this, other];
    while (left !== right && left instanceof AppendList && right instanceof AppendList) {
      if (!same([left.#a, left.#b, left.#c, left.#d], [right.#a, right.#b, right.#c, right.#d])) return false;
      [left, right] = [left.#earlier, right.#earlier];
    }
    return left === right || same(itemsOf(left), itemsOf(right));
  }

  /** Goes back to a length, or to the plain array, and collects the items on the way, last first. */
  static #goBack(list: List, length: number, items: unknown[]): List {
    for (; list instanceof AppendList && list.length > length; list = list.#earlier)
      items.push(list.#d, list.#c, list.#b, list.#a);
    return list;
  }
}

export function isList(value: unknown): value is List {
  return value instanceof AppendList || Array.isArray(value);
}

export function itemsOf(list: List): readonly unknown[] {
  return list instanceof AppendList ? list.toJSON() : list;
}
