import { type Entity, NO_ENTITY } from '../common/definition';
import type { Link } from '../store/plain-column';
import { IdTable, NONE } from './id-table';

// Each edge has `CELLS` numbers side by side, half for each side. So has each entity that is an end.
export const SOURCE = 0;
export const TARGET = 4;
export type Side = typeof SOURCE | typeof TARGET;
export const SIDES: readonly Side[] = [SOURCE, TARGET];
const CELLS = 8;

// Those of an edge: its end, and its neighbours in that end's list.
const END = 0;
const PREVIOUS = 1;
const NEXT = 2;
/** The end's own id, if it fits, so that a search need not find that end first. */
const ID = 3;

// Those of an end: its list of edges.
const FIRST = 0;
const LAST = 1;
const COUNT = 2;
const FLAGS = 3;

/** The flag of a list that must be sorted before it is read. */
const UNSORTED = 1 << 31;
/** The flag that a source gets with an edge to this target. If it lacks that, a search can stop at once. */
const flagOf = (target: Entity): number => 1 << ((target & 0xffff) % 31);

const FIRST_ROWS = 8;
/** A pair is found by a loop over a list that is no longer than this, and otherwise by a map. */
const SHORT_LIST = 16;

/** The place of one side of an edge among the orders. */
const orderAt = (row: number, side: Side): number => 2 * row + (side === SOURCE ? 0 : 1);

function copied<T extends Int32Array | Float64Array>(cells: T, larger: T): T {
  larger.set(cells);
  return larger;
}

/**
 * Edges by each end and by pair, with every change in constant time. An edge goes by its row. The lists are doubly
 * linked through typed arrays, since objects cost several times as much in cache misses and garbage collection.
 */
export class Graph {
  readonly edges = new IdTable();
  readonly #ends = new IdTable();
  #edgeCells = new Int32Array(CELLS * FIRST_ROWS);
  #endCells = new Int32Array(CELLS * FIRST_ROWS);
  /** The `order` of each link, which may not fit in a cell. */
  #orders = new Float64Array(2 * FIRST_ROWS);
  #highestOrder = 0;
  /** Whether the id of an end has been too large for a cell. */
  #hasLargeIds = false;
  /** The row that `find` tries first. */
  #guess = NONE;
  /** The rows of a source by target, once a search has needed them. */
  readonly #maps = new Map<number, Map<number, number>>();

  constructor(private readonly onNewEnd: (entity: Entity) => void) {}

  /** The row of the edge from one entity to another. */
  find(from: Entity, to: Entity): number {
    if (this.#hasLargeIds || (from | 0) !== from || (to | 0) !== to) return this.#findByMap(from, to);
    // A loop over an entity's edges asks for them in their order.
    const cells = this.#edgeCells;
    const guess = this.#guess;
    const isRight =
      guess !== NONE &&
      cells[guess * CELLS + TARGET + ID] === to &&
      cells[guess * CELLS + SOURCE + ID] === from;
    const row = isRight ? guess : this.#search(from, to);
    this.#guess = row === NONE ? NONE : cells[row * CELLS + SOURCE + NEXT];
    return row;
  }

  /** An edge lacks a link only for a moment, as on a replica during an update. */
  add(edge: Entity, from: Link | undefined, to: Link | undefined): void {
    const row = this.edges.add(edge);
    if (row * CELLS === this.#edgeCells.length) {
      this.#edgeCells = copied(this.#edgeCells, new Int32Array(2 * row * CELLS));
      this.#orders = copied(this.#orders, new Float64Array(4 * row));
    }
    const source = this.#attach(row, SOURCE, from);
    const target = this.#attach(row, TARGET, to);
    if (source === NONE || to === undefined) return;
    this.#endCells[source * CELLS + SOURCE + FLAGS] |= flagOf(to.target);
    const map = this.#maps.size > 0 ? this.#maps.get(source) : undefined;
    // A pair has two edges for a moment if the new one is added before the old one is deleted.
    if (map?.has(target)) this.#maps.delete(source);
    else map?.set(target, row);
  }

  delete(row: number): void {
    const source = this.#edgeCells[row * CELLS + SOURCE + END];
    const target = this.#edgeCells[row * CELLS + TARGET + END];
    const map = this.#maps.size > 0 ? this.#maps.get(source) : undefined;
    if (map?.delete(target) && map.size === 0) this.#maps.delete(source);
    if (source !== NONE) this.#detach(row, SOURCE, source);
    if (target !== NONE) this.#detach(row, TARGET, target);
    this.edges.delete(row);
    this.#guess = NONE;
  }

  /** Whether one side of an edge was added with this link. */
  holds(row: number, side: Side, link: Link | undefined): boolean {
    return this.endOf(row, side) === link?.target && this.orderOf(row, side) === link?.order;
  }

  entityOf(row: number): Entity | undefined {
    return row === NONE ? undefined : this.edges.entities[row];
  }

  endOf(row: number, side: Side): Entity | undefined {
    const end = this.#edgeCells[row * CELLS + side + END];
    return end === NONE ? undefined : this.#ends.entities[end];
  }

  orderOf(row: number, side: Side): number {
    return this.#orders[orderAt(row, side)];
  }

  isEnd(entity: Entity): boolean {
    return this.#ends.find(entity) !== NONE;
  }

  count(entity: Entity, side: Side): number {
    const end = this.#ends.find(entity);
    return end === NONE ? 0 : this.#endCells[end * CELLS + side + COUNT];
  }

  /** The oldest edge of an entity. `next` then gives the others in order. */
  first(entity: Entity, side: Side): number {
    return this.#limit(entity, side, FIRST);
  }

  last(entity: Entity, side: Side): number {
    return this.#limit(entity, side, LAST);
  }

  next(row: number, side: Side): number {
    return this.#edgeCells[row * CELLS + side + NEXT];
  }

  #limit(entity: Entity, side: Side, cell: typeof FIRST | typeof LAST): number {
    const end = this.#ends.find(entity);
    if (end === NONE) return NONE;
    if (this.#endCells[end * CELLS + side + FLAGS] & UNSORTED) this.#sort(end, side);
    return this.#endCells[end * CELLS + side + cell];
  }

  #search(from: Entity, to: Entity): number {
    const lists = this.#endCells;
    const source = this.#ends.find(from);
    if (source === NONE || (lists[source * CELLS + SOURCE + FLAGS] & flagOf(to)) === 0) return NONE;
    if (lists[source * CELLS + SOURCE + COUNT] <= SHORT_LIST) return this.#scan(source, SOURCE, to, TARGET);
    const target = this.#ends.find(to);
    if (target === NONE) return NONE;
    const isShort = lists[target * CELLS + TARGET + COUNT] <= SHORT_LIST;
    return isShort ? this.#scan(target, TARGET, from, SOURCE) : this.#findByMap(from, to);
  }

  #scan(end: number, side: Side, other: Entity, otherSide: Side): number {
    const cells = this.#edgeCells;
    let row = this.#endCells[end * CELLS + side + FIRST];
    while (row !== NONE && cells[row * CELLS + otherSide + ID] !== other)
      row = cells[row * CELLS + side + NEXT];
    return row;
  }

  #findByMap(from: Entity, to: Entity): number {
    const source = this.#ends.find(from);
    const target = this.#ends.find(to);
    if (source === NONE || target === NONE) return NONE;
    return (this.#maps.get(source) ?? this.#addMap(source)).get(target) ?? NONE;
  }

  #rowsOf(end: number, side: Side): number[] {
    const rows: number[] = [];
    for (let row = this.#endCells[end * CELLS + side + FIRST]; row !== NONE; row = this.next(row, side))
      rows.push(row);
    return rows;
  }

  #addMap(source: number): Map<number, number> {
    const map = new Map<number, number>();
    const rows = this.#rowsOf(source, SOURCE);
    for (const row of rows) map.set(this.#edgeCells[row * CELLS + TARGET + END], row);
    if (map.size === rows.length && map.size > 0 && !map.has(NONE)) this.#maps.set(source, map);
    return map;
  }

  #sort(end: number, side: Side): void {
    const rows = this.#rowsOf(end, side).sort((a, b) => this.orderOf(a, side) - this.orderOf(b, side));
    const flags = this.#endCells[end * CELLS + side + FLAGS];
    this.#clear(end, side);
    this.#endCells[end * CELLS + side + FLAGS] = flags & ~UNSORTED;
    for (const row of rows) this.#append(row, side, end);
  }

  #addEnd(entity: Entity): number {
    const end = this.#ends.add(entity);
    this.#hasLargeIds ||= (entity | 0) !== entity;
    this.onNewEnd(entity);
    if (end * CELLS === this.#endCells.length)
      this.#endCells = copied(this.#endCells, new Int32Array(2 * end * CELLS));
    this.#clear(end, SOURCE);
    this.#clear(end, TARGET);
    return end;
  }

  #clear(end: number, side: Side): void {
    const lists = this.#endCells;
    const list = end * CELLS + side;
    lists[list + FIRST] = lists[list + LAST] = NONE;
    lists[list + COUNT] = lists[list + FLAGS] = 0;
  }

  /** Puts an edge last in the list of one end, and gives that end. */
  #attach(row: number, side: Side, link: Link | undefined): number {
    this.#edgeCells[row * CELLS + side + ID] = link === undefined ? NO_ENTITY : link.target;
    if (link === undefined) return (this.#edgeCells[row * CELLS + side + END] = NONE);
    let end = this.#ends.find(link.target);
    if (end === NONE) end = this.#addEnd(link.target);
    this.#edgeCells[row * CELLS + side + END] = end;
    this.#orders[orderAt(row, side)] = link.order;
    this.#append(row, side, end);
    if (link.order > this.#highestOrder) this.#highestOrder = link.order;
    else this.#checkOrder(row, side, end);
    return end;
  }

  /** An edge that a rollback or a load brings back may belong anywhere in its list. */
  #checkOrder(row: number, side: Side, end: number): void {
    const before = this.#edgeCells[row * CELLS + side + PREVIOUS];
    if (before !== NONE && this.orderOf(before, side) > this.orderOf(row, side))
      this.#endCells[end * CELLS + side + FLAGS] |= UNSORTED;
  }

  #append(row: number, side: Side, end: number): void {
    const cells = this.#edgeCells;
    const lists = this.#endCells;
    const list = end * CELLS + side;
    const last = lists[list + LAST];
    cells[row * CELLS + side + PREVIOUS] = last;
    cells[row * CELLS + side + NEXT] = NONE;
    if (last === NONE) lists[list + FIRST] = row;
    else cells[last * CELLS + side + NEXT] = row;
    lists[list + LAST] = row;
    lists[list + COUNT]++;
  }

  #detach(row: number, side: Side, end: number): void {
    const cells = this.#edgeCells;
    const lists = this.#endCells;
    const before = cells[row * CELLS + side + PREVIOUS];
    const after = cells[row * CELLS + side + NEXT];
    const list = end * CELLS + side;
    if (before === NONE) lists[list + FIRST] = after;
    else cells[before * CELLS + side + NEXT] = after;
    if (after === NONE) lists[list + LAST] = before;
    else cells[after * CELLS + side + PREVIOUS] = before;
    lists[list + COUNT]--;
    if (lists[end * CELLS + SOURCE + COUNT] + lists[end * CELLS + TARGET + COUNT] === 0)
      this.#ends.delete(end);
  }
}
