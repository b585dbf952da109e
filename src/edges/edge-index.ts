import type { Entity } from '../common/definition';
import type { Grouping, GroupingObserver } from '../indexes/grouping';
import type { ColumnObserver, ComponentState } from '../store/column';
import { EntityLocations } from '../store/entity-locations';
import type { Link } from '../store/plain-column';
import type { Store } from '../store/store';
import { type EndList, EndLists, NONE } from './end-lists';
import { PairTable } from './pair-table';

const NO_EDGES: readonly Entity[] = /* @__PURE__ */ Object.freeze([]);
/** How far the list of stale edges may outgrow the world before starting again is cheaper. */
const SLACK = 1024;

/** One end of a kind of edge. It takes the place of that relation's `Grouping`, so despawns and `related` use it too. */
export class EndGrouping implements Pick<Grouping, 'observer' | 'forget' | 'has' | 'all' | 'count' | 'at'> {
  observer: GroupingObserver | undefined = undefined;
  ends = new EndLists();

  constructor(
    readonly index: EdgeIndex,
    readonly state: ComponentState,
  ) {}

  forget(): void {
    this.index.forget();
  }

  has(entity: Entity): boolean {
    this.index.catchUp();
    return this.ends.byEntity.has(entity);
  }

  count(entity: Entity): number {
    this.index.catchUp();
    return this.ends.byEntity.get(entity)?.count ?? 0;
  }

  list(entity: Entity): EndList | undefined {
    this.index.catchUp();
    return this.ends.sorted(entity);
  }

  all(entity: Entity): readonly Entity[] {
    const list = this.list(entity);
    if (list === undefined) return NO_EDGES;
    if (list.all !== undefined) return list.all;
    const edges: Entity[] = [];
    for (let row = list.first; row !== NONE; row = this.ends.next[row]) edges.push(this.index.edges[row]);
    return (list.all = edges);
  }

  at(entity: Entity, index: number): Entity | undefined {
    const list = this.list(entity);
    return list && (index === -1 ? this.index.edges[list.last] : this.all(entity).at(index));
  }

  /** Whether a row is listed as this link says. */
  agrees(row: number, link: Link | undefined): boolean {
    const list = this.ends.lists[row];
    if (list === undefined || link === undefined) return list === link;
    return list.entity === link.target && this.ends.orders[row] === link.order;
  }

  relist(row: number, link: Link | undefined): void {
    const { ends } = this;
    const old = ends.lists[row];
    this.observer?.refiled(this.index.edges[row], old?.entity, link?.target);
    if (old !== undefined) ends.delete(row);
    if (link !== undefined) ends.add(row, link.target, link.order);
  }
}

/** What a recorded read of one pair depends on. It is a key of the first end's grouping. */
export function pairKey(symmetric: boolean, from: Entity, to: Entity): string {
  return symmetric && from > to ? `${to} ${from}` : `${from} ${to}`;
}

/**
 * The edges of one kind in one world, by each end and by pair. Like a `Grouping`, it is a cache of the stored links,
 * brought up to date when it is read, so it needs no journal. Each edge has a row, which is used again once it is free.
 */
export class EdgeIndex implements ColumnObserver {
  readonly sources: EndGrouping;
  readonly targets: EndGrouping;
  /** By row. */
  edges: Entity[] = [];
  /** The row of each edge. This is much quicker than a `Map`, for ids that are made in a row. */
  #rows = new EntityLocations();
  #freeRows: number[] = [];
  #pairs = new PairTable();
  /** The first `#staleCount` were written since the last read. */
  #stale: Entity[] = [];
  /** It is -1 if all must be looked at. */
  #staleCount = -1;

  constructor(
    private readonly store: Store,
    source: ComponentState,
    target: ComponentState,
    private readonly symmetric: boolean,
  ) {
    this.sources = new EndGrouping(this, source);
    this.targets = new EndGrouping(this, target);
    for (const { observers } of [source, target]) observers.push(this);
  }

  touch(edge: Entity): void {
    const count = this.#staleCount;
    if (count < 0 || (count > 0 && this.#stale[count - 1] === edge)) return;
    this.#stale[this.#staleCount++] = edge;
    if (count >= 2 * this.store.entities.size + SLACK) this.forget();
  }

  forget(): void {
    for (const end of [this.sources, this.targets]) {
      end.observer?.forget();
      end.ends = new EndLists();
    }
    this.edges = [];
    this.#rows = new EntityLocations();
    this.#freeRows = [];
    this.#pairs = new PairTable();
    this.#stale = [];
    this.#staleCount = -1;
  }

  find(from: Entity, to: Entity): Entity | undefined {
    this.catchUp();
    const row = this.symmetric && from > to ? this.#pairs.find(to, from) : this.#pairs.find(from, to);
    return row === NONE ? undefined : this.edges[row];
  }

  catchUp(): void {
    if (this.#staleCount !== 0) this.#readStale();
  }

  #readStale(): void {
    if (this.#staleCount < 0) this.#markAll();
    for (let at = 0; at < this.#staleCount; at++) this.#read(this.#stale[at]);
    this.#staleCount = 0;
    if (this.#stale.length > SLACK) this.#stale = [];
  }

  #markAll(): void {
    const { sources, targets } = this;
    this.#stale = this.store.tables.flatMap((table) =>
      (table.column(sources.state) ?? table.column(targets.state)) ? table.entities : [],
    );
    this.#staleCount = this.#stale.length;
  }

  #read(edge: Entity): void {
    const { store, sources, targets } = this;
    const slot = store.entities.slotOf(edge);
    const table = store.tableAt(slot);
    const source = table.column(sources.state)?.data(store.entities.rows[slot]) as Link | undefined;
    const target = table.column(targets.state)?.data(store.entities.rows[slot]) as Link | undefined;
    const isGone = source === undefined && target === undefined;
    const known = this.#rows.slotOf(edge);
    if (known === 0 && isGone) return;
    const row = known === 0 ? this.#newRow(edge) : this.#rows.rows[known];
    if (known !== 0) {
      if (sources.agrees(row, source) && targets.agrees(row, target)) return;
      this.#dropPair(row);
    }
    sources.relist(row, source);
    targets.relist(row, target);
    if (source !== undefined && target !== undefined) this.#addPair(row, source.target, target.target);
    if (!isGone) return;
    this.#rows.delete(edge, known);
    this.#freeRows.push(row);
  }

  #newRow(edge: Entity): number {
    const row = this.#freeRows.pop() ?? this.#grow();
    const slot = this.#rows.add(edge);
    // Any table but 0 marks the slot as taken.
    this.#rows.tables[slot] = 1;
    this.#rows.rows[slot] = row;
    this.edges[row] = edge;
    return row;
  }

  #grow(): number {
    this.sources.ends.grow();
    this.targets.ends.grow();
    this.#pairs.grow();
    return this.edges.length;
  }

  #addPair(row: number, from: Entity, to: Entity): void {
    if (this.symmetric && from > to) this.#pairs.add(row, to, from);
    else this.#pairs.add(row, from, to);
    this.sources.observer?.refiled(this.edges[row], undefined, pairKey(this.symmetric, from, to));
  }

  #dropPair(row: number): void {
    const from = this.sources.ends.lists[row]?.entity;
    const to = this.targets.ends.lists[row]?.entity;
    if (from === undefined || to === undefined) return;
    this.#pairs.delete(row);
    this.sources.observer?.refiled(this.edges[row], pairKey(this.symmetric, from, to), undefined);
  }
}
