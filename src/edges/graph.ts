import type { Entity } from '../common/definition';
import { IdTable, NONE, withRoom } from './id-table';
import { PairTable } from './pair-table';

// Each edge has `CELLS` integers side by side, half for each side. So has each entity that is an end.
export const SOURCE = 0;
export const TARGET = 4;
export type Side = typeof SOURCE | typeof TARGET;
const CELLS = 8;

// Those of an edge: its end, and its neighbours in that end's list.
const END = 0;
const PREVIOUS = 1;
const NEXT = 2;

// Those of an end: its list of edges.
const FIRST = 0;
const LAST = 1;
const COUNT = 2;
const IS_UNSORTED = 3;

const FIRST_ROWS = 8;

/**
 * Edges by each end and by pair, with every change in constant time. An edge goes by its row. The lists are doubly
 * linked through typed arrays, since objects cost several times as much in cache misses and garbage collection.
 */
export class Graph {
  readonly edges = new IdTable();
  readonly #ends = new IdTable();
  readonly #pairs = new PairTable();
  #edgeCells = new Int32Array(CELLS * FIRST_ROWS);
  #endCells = new Int32Array(CELLS * FIRST_ROWS);

  constructor(private readonly symmetric: boolean) {}

  /** The row of a pair's edge. */
  find(from: Entity, to: Entity): number {
    const isReversed = this.symmetric && from > to;
    const owner = this.#ends.find(isReversed ? to : from);
    return owner === NONE ? NONE : this.#pairs.find(owner, isReversed ? from : to);
  }

  /** Adds an edge last in the lists of its ends. It lacks one only on a replica, during an update. */
  add(edge: Entity, from: Entity | undefined, to: Entity | undefined): void {
    const row = this.edges.add(edge);
    const source = from === undefined ? NONE : this.#endFor(from);
    const target = to === undefined ? NONE : this.#endFor(to);
    if (row * CELLS === this.#edgeCells.length) this.#edgeCells = withRoom(this.#edgeCells);
    this.#append(row, SOURCE, source);
    this.#append(row, TARGET, target);
    if (from === undefined || to === undefined) return;
    if (this.symmetric && from > to) this.#pairs.add(row, target, from);
    else this.#pairs.add(row, source, to);
  }

  delete(row: number): void {
    const source = this.#edgeCells[row * CELLS + SOURCE + END];
    const target = this.#edgeCells[row * CELLS + TARGET + END];
    if (source !== NONE && target !== NONE) this.#pairs.delete(row);
    if (source !== NONE) this.#detach(row, SOURCE);
    if (target !== NONE) this.#detach(row, TARGET);
    this.edges.delete(row);
  }

  endOf(row: number, side: Side): Entity | undefined {
    const end = this.#edgeCells[row * CELLS + side + END];
    return end === NONE ? undefined : this.#ends.entities[end];
  }

  count(entity: Entity, side: Side): number {
    const end = this.#ends.find(entity);
    return end === NONE ? 0 : this.#endCells[end * CELLS + side + COUNT];
  }

  first(entity: Entity, side: Side): number {
    const end = this.#ends.find(entity);
    return end === NONE ? NONE : this.#endCells[end * CELLS + side + FIRST];
  }

  last(entity: Entity, side: Side): number {
    const end = this.#ends.find(entity);
    return end === NONE ? NONE : this.#endCells[end * CELLS + side + LAST];
  }

  next(row: number, side: Side): number {
    return this.#edgeCells[row * CELLS + side + NEXT];
  }

  /** Has the next `sort` of a list that is not empty do its work. */
  markUnsorted(entity: Entity, side: Side): void {
    this.#endCells[this.#ends.find(entity) * CELLS + side + IS_UNSORTED] = 1;
  }

  sort(entity: Entity, side: Side, orderOf: (row: number) => number): void {
    const end = this.#ends.find(entity);
    if (end === NONE || this.#endCells[end * CELLS + side + IS_UNSORTED] === 0) return;
    const rows: [row: number, order: number][] = [];
    for (let row = this.first(entity, side); row !== NONE; row = this.next(row, side))
      rows.push([row, orderOf(row)]);
    this.#clear(end, side);
    for (const [row] of rows.sort((a, b) => a[1] - b[1])) this.#append(row, side, end);
  }

  #endFor(entity: Entity): number {
    let end = this.#ends.find(entity);
    if (end !== NONE) return end;
    end = this.#ends.add(entity);
    if (end * CELLS === this.#endCells.length) this.#endCells = withRoom(this.#endCells);
    this.#clear(end, SOURCE);
    this.#clear(end, TARGET);
    return end;
  }

  #clear(end: number, side: Side): void {
    const lists = this.#endCells;
    const list = end * CELLS + side;
    lists[list + FIRST] = lists[list + LAST] = NONE;
    lists[list + COUNT] = lists[list + IS_UNSORTED] = 0;
  }

  #append(row: number, side: Side, end: number): void {
    const cells = this.#edgeCells;
    cells[row * CELLS + side + END] = end;
    if (end === NONE) return;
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

  #detach(row: number, side: Side): void {
    const cells = this.#edgeCells;
    const lists = this.#endCells;
    const end = cells[row * CELLS + side + END];
    const before = cells[row * CELLS + side + PREVIOUS];
    const after = cells[row * CELLS + side + NEXT];
    const list = end * CELLS + side;
    if (before === NONE) lists[list + FIRST] = after;
    else cells[before * CELLS + side + NEXT] = after;
    if (after === NONE) lists[list + LAST] = before;
    else cells[after * CELLS + side + PREVIOUS] = before;
    lists[list + COUNT]--;
    if (lists[end * CELLS + SOURCE + COUNT] + lists[end * CELLS + TARGET + COUNT] === 0) this.#ends.delete(end);
  }
}
