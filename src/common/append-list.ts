import { SharedValue } from './plain-data';

/** A list that is either a plain array, as it is after a load, or has grown from one. */
export type List<T = unknown> = readonly T[] | AppendList<T>;

/**
 * An immutable list that shares its earlier items with the list that it grew from, so appending costs the same at any
 * length. Copying and freezing pass over it, so its items must be plain data that nothing will change.
 */
export class AppendList<T = unknown> extends SharedValue {
  readonly length: number;
  readonly #earlier: List<T>;
  readonly #last: T;

  constructor(earlier: List<T>, last: T, added = 1) {
    super();
    this.length = earlier.length + added;
    this.#earlier = earlier;
    this.#last = last;
  }

  /** The items that were appended since `earlier`, or `undefined` if this list did not grow from that very one. */
  itemsAfter(earlier: List<T>): T[] | undefined {
    if (earlier.length > this.length) return undefined;
    const items = new Array<T>(this.length - earlier.length);
    return AppendList.#goBack(this, earlier.length, items) === earlier ? items : undefined;
  }

  toJSON(): T[] {
    const items = new Array<T>(this.length);
    const first = AppendList.#goBack(this, 0, items) as readonly T[];
    for (let at = 0; at < first.length; at++) items[at] = first[at];
    return items;
  }

  /** Compares only the items that the two lists do not share. */
  override equals(other: unknown, same: (a: unknown, b: unknown) => boolean): boolean {
    if (!isList(other) || other.length !== this.length) return false;
    let [left, right]: List[] = [this, other];
    while (left !== right && left instanceof AppendList && right instanceof AppendList) {
      if (left.#earlier.length !== right.#earlier.length) break;
      if (!same(left.itemsAfter(left.#earlier), right.itemsAfter(right.#earlier))) return false;
      [left, right] = [left.#earlier, right.#earlier];
    }
    return left === right || same(itemsOf(left), itemsOf(right));
  }

  /** Writes what this list added to the earlier one, so that it ends before `end`. */
  protected write(items: T[], end: number): void {
    items[end - 1] = this.#last;
  }

  /** Goes back to a length, or to the plain array, and fills in the items on the way. */
  static #goBack<T>(list: List<T>, length: number, items: T[]): List<T> {
    for (; list instanceof AppendList && list.length > length; list = list.#earlier)
      list.write(items, list.length - length);
    return list;
  }
}

/** A list with four more items, such as one step of a flow's log. One object for the four takes a third of the memory. */
export class AppendFour extends AppendList {
  readonly #first: unknown;
  readonly #second: unknown;
  readonly #third: unknown;

  constructor(earlier: List, first: unknown, second: unknown, third: unknown, last: unknown) {
    super(earlier, last, 4);
    this.#first = first;
    this.#second = second;
    this.#third = third;
  }

  protected override write(items: unknown[], end: number): void {
    super.write(items, end);
    items[end - 4] = this.#first;
    items[end - 3] = this.#second;
    items[end - 2] = this.#third;
  }
}

export function isList(value: unknown): value is List {
  return value instanceof AppendList || Array.isArray(value);
}

/** The plain array that a list of any kind stands for. */
export function itemsOf<T>(list: readonly T[] | (SharedValue & { toJSON(): T[] })): readonly T[] {
  return list instanceof SharedValue ? (list.toJSON() as T[]) : list;
}
