import type { Entity } from '../common/definition';

/** Marks the end of a list or a chain. */
export const NONE = -1;

/** The links of one relation that lead to one entity. */
export interface EndList {
  readonly entity: Entity;
  first: number;
  last: number;
  count: number;
  /** A rollback brings links back in any order. They are sorted when the list is next read. */
  isSorted: boolean;
  /** Its edges, as `related` gave them, until the next change. */
  all: readonly Entity[] | undefined;
}

/**
 * For one end of one kind of edge, the edges at each entity. An edge goes by its row in an `EdgeIndex`.
 * The lists are doubly linked through arrays, so a change takes constant time and an edge needs no object.
 */
export class EndLists {
  /** By row. It is `undefined` where the edge lacks this link, as it does on a replica during an update. */
  readonly lists: (EndList | undefined)[] = [];
  readonly orders: number[] = [];
  readonly next: number[] = [];
  readonly #previous: number[] = [];
  /** It has no empty list. */
  readonly byEntity = new Map<Entity, EndList>();

  /** Makes room for one more row. */
  grow(): void {
    this.lists.push(undefined);
    this.orders.push(0);
    this.next.push(NONE);
    this.#previous.push(NONE);
  }

  add(row: number, entity: Entity, order: number): void {
    let list = this.byEntity.get(entity);
    if (list === undefined) {
      list = { entity, first: NONE, last: NONE, count: 0, isSorted: true, all: undefined };
      this.byEntity.set(entity, list);
    } else if (this.orders[list.last] > order) {
      list.isSorted = false;
    }
    this.lists[row] = list;
    this.orders[row] = order;
    this.#append(list, row);
    list.count++;
    list.all = undefined;
  }

  delete(row: number): void {
    const list = this.lists[row]!;
    const before = this.#previous[row];
    const after = this.next[row];
    if (before === NONE) list.first = after;
    else this.next[before] = after;
    if (after === NONE) list.last = before;
    else this.#previous[after] = before;
    this.lists[row] = list.all = undefined;
    if (--list.count === 0) this.byEntity.delete(list.entity);
  }

  /** The list of an entity, in the order of its links. */
  sorted(entity: Entity): EndList | undefined {
    const list = this.byEntity.get(entity);
    if (list !== undefined && !list.isSorted) this.#sort(list);
    return list;
  }

  #append(list: EndList, row: number): void {
    this.#previous[row] = list.last;
    this.next[row] = NONE;
    if (list.last === NONE) list.first = row;
    else this.next[list.last] = row;
    list.last = row;
  }

  #sort(list: EndList): void {
    const rows: number[] = [];
    for (let row = list.first; row !== NONE; row = this.next[row]) rows.push(row);
    list.last = NONE;
    list.isSorted = true;
    for (const row of rows.sort((a, b) => this.orders[a] - this.orders[b])) this.#append(list, row);
  }
}
