import type { Entity } from '../common/definition';
import type { Engine } from '../dispatch/engine';
import type { EdgeKind } from '../dispatch/hooks';
import type { Grouping, GroupingObserver } from '../indexes/grouping';
import type { ColumnObserver, ComponentState } from '../store/column';
import type { Link } from '../store/plain-column';
import type { Store } from '../store/store';
import { Graph, SOURCE, type Side, TARGET } from './graph';
import { NONE } from './id-table';

/** How far the list of stale edges may outgrow the world before starting again is cheaper. */
const SLACK = 1024;

/** One end of a kind of edge. It takes the place of that relation's `Grouping`, so despawns and `related` use it too. */
export class EndGrouping implements Pick<Grouping, 'observer' | 'forget' | 'has' | 'all' | 'count' | 'at'> {
  observer: GroupingObserver | undefined = undefined;
  readonly #orderOf = (row: number): number => this.linkOf(this.index.graph.edges.entities[row])?.order ?? Infinity;

  constructor(
    readonly index: EdgeIndex,
    readonly state: ComponentState,
    readonly side: Side,
  ) {}

  forget(): void {
    this.index.forget();
  }

  has(entity: Entity): boolean {
    return this.count(entity) > 0;
  }

  count(entity: Entity): number {
    return this.index.current().count(entity, this.side);
  }

  /** The graph, with the list of this entity in order. */
  sorted(entity: Entity): Graph {
    const graph = this.index.current();
    graph.sort(entity, this.side, this.#orderOf);
    return graph;
  }

  all(entity: Entity): readonly Entity[] {
    const { side } = this;
    const graph = this.sorted(entity);
    const edges: Entity[] = [];
    for (let row = graph.first(entity, side); row !== NONE; row = graph.next(row, side))
      edges.push(graph.edges.entities[row]);
    return edges;
  }

  at(entity: Entity, index: number): Entity | undefined {
    if (index !== -1) return this.all(entity).at(index);
    const graph = this.sorted(entity);
    return graph.edges.entities[graph.last(entity, this.side)];
  }

  linkOf(edge: Entity): Link | undefined {
    const { store } = this.index;
    return store.tableOf(edge).column(this.state)?.data(store.rowOf(edge)) as Link | undefined;
  }

  /** Call it before a link is added. One that a rollback brings back may belong anywhere in its list. */
  checkOrder({ target, order }: Link): void {
    const { graph } = this.index;
    const last = graph.last(target, this.side);
    if (last !== NONE && this.#orderOf(last) > order) graph.markUnsorted(target, this.side);
  }
}

/** What a recorded read of one pair depends on. It is a key of the first end's grouping. */
export function pairKey(symmetric: boolean, from: Entity, to: Entity): string {
  return symmetric && from > to ? `${to} ${from}` : `${from} ${to}`;
}

/**
 * The edges of one kind in one world. Like a `Grouping`, it is a cache of the stored links, brought up to date when it
 * is read, so it needs no journal.
 */
export class EdgeIndex implements ColumnObserver {
  readonly values: ComponentState;
  readonly sources: EndGrouping;
  readonly targets: EndGrouping;
  /** It may be out of date. */
  graph: Graph;
  /** The first `#staleCount` were written since the last read. */
  #stale: Entity[] = [];
  /** It is -1 if all must be looked at. */
  #staleCount = -1;

  constructor(
    readonly store: Store,
    readonly kind: EdgeKind,
  ) {
    this.values = store.component(kind.value);
    this.sources = new EndGrouping(this, store.component(kind.source), SOURCE);
    this.targets = new EndGrouping(this, store.component(kind.target), TARGET);
    this.graph = new Graph(kind.symmetric);
    for (const { state } of [this.sources, this.targets]) state.observers.push(this);
  }

  touch(edge: Entity): void {
    const count = this.#staleCount;
    if (count < 0 || (count > 0 && this.#stale[count - 1] === edge)) return;
    this.#stale[this.#staleCount++] = edge;
    if (count >= 2 * this.store.entities.size + SLACK) this.forget();
  }

  forget(): void {
    this.sources.observer?.forget();
    this.targets.observer?.forget();
    this.graph = new Graph(this.kind.symmetric);
    this.#stale = [];
    this.#staleCount = -1;
  }

  current(): Graph {
    if (this.#staleCount !== 0) this.#catchUp();
    return this.graph;
  }

  find(from: Entity, to: Entity): Entity | undefined {
    const graph = this.current();
    const row = graph.find(from, to);
    return row === NONE ? undefined : graph.edges.entities[row];
  }

  /** Takes in a new edge, which is the only thing written since the last read. That spares reading it back. */
  added(edge: Entity, from: Entity, to: Entity): void {
    this.#staleCount = 0;
    this.graph.add(edge, from, to);
    this.#report(edge, from, to);
  }

  #catchUp(): void {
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
    const { graph, sources, targets } = this;
    const row = graph.edges.find(edge);
    if (row !== NONE) {
      this.#report(edge, graph.endOf(row, SOURCE), graph.endOf(row, TARGET));
      graph.delete(row);
    }
    if (this.store.entities.slotOf(edge) === 0) return;
    const source = sources.linkOf(edge);
    const target = targets.linkOf(edge);
    if (source === undefined && target === undefined) return;
    if (source !== undefined) sources.checkOrder(source);
    if (target !== undefined) targets.checkOrder(target);
    graph.add(edge, source?.target, target?.target);
    this.#report(edge, source?.target, target?.target);
  }

  /** Marks the recorded reads of an edge's ends and of its pair as stale, since it has come or gone. */
  #report(edge: Entity, from: Entity | undefined, to: Entity | undefined): void {
    const { observer } = this.sources;
    this.targets.observer?.refiled(edge, undefined, to);
    if (observer === undefined) return;
    observer.refiled(edge, undefined, from);
    if (from !== undefined && to !== undefined)
      observer.refiled(edge, undefined, pairKey(this.kind.symmetric, from, to));
  }
}

export function indexOf(engine: Engine, kind: EdgeKind): EdgeIndex {
  return (engine.features.relations.grouping(kind.source) as unknown as EndGrouping).index;
}
