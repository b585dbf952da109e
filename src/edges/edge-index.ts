import type { Entity } from '../common/definition';
import { Insert } from '../define/built-in-events';
import type { Engine } from '../dispatch/engine';
import { type EdgeKind, edgeKindOf } from '../dispatch/hooks';
import type { ColumnObserver, ComponentState } from '../store/column';
import type { GroupingObserver, Groups } from '../store/groups';
import type { Link } from '../store/plain-column';
import type { Store } from '../store/store';
import type { Table } from '../store/table';
import { Graph, SIDES, SOURCE, type Side, TARGET } from './graph';
import { NONE } from './id-table';

/** How far the list of stale edges may outgrow the world before starting again is cheaper. */
const SLACK = 1024;

/** One end of a kind of edge. It takes the place of that relation's `Grouping`, so despawns and `related` use it too. */
export class EndGroups implements Groups {
  observer: GroupingObserver | undefined = undefined;

  constructor(
    readonly index: EdgeIndex,
    readonly state: ComponentState,
    readonly side: Side,
  ) {}

  forget(): void {
    this.index.forget();
  }

  has(entity: Entity | undefined): boolean {
    const graph = this.index.current();
    return entity !== undefined && graph.count(entity, this.side) > 0;
  }

  count(entity: Entity): number {
    return this.index.current().count(entity, this.side);
  }

  all(entity: Entity): readonly Entity[] {
    const { side } = this;
    const graph = this.index.current();
    const edges: Entity[] = [];
    for (let row = graph.first(entity, side); row !== NONE; row = graph.next(row, side))
      edges.push(graph.edges.entities[row]);
    return edges;
  }

  at(entity: Entity, index: number): Entity | undefined {
    if (index !== -1) return this.all(entity).at(index);
    const graph = this.index.current();
    return graph.entityOf(graph.last(entity, this.side));
  }
}

/** What a recorded read of one pair depends on. It is a key of the first end's groups. */
export function pairKey(symmetric: boolean, from: Entity, to: Entity): string {
  return symmetric && from > to ? `${to} ${from}` : `${from} ${to}`;
}

/**
 * The edges of one kind in one world. Like a `Grouping`, it is a cache of the stored links, brought up to date when it
 * is read, so it needs no journal.
 */
export class EdgeIndex implements ColumnObserver {
  readonly values: ComponentState;
  readonly sources: EndGroups;
  readonly targets: EndGroups;
  /** The `Insert` event of the value. */
  readonly insert: unknown;
  /** It is set once an edge has had an edge for an end. */
  mayJoinEdges = false;
  /** Arrays that batches of writes use again. */
  readonly spareCells: unknown[][] = [];
  #graph = this.#newGraph();
  /** The first `#staleCount` were written since the last read. */
  #stale: Entity[] = [];
  /** It is -1 if all must be looked at. */
  #staleCount = -1;

  constructor(
    readonly store: Store,
    readonly kind: EdgeKind,
  ) {
    this.values = store.component(kind.value);
    this.sources = new EndGroups(this, store.component(kind.source), SOURCE);
    this.targets = new EndGroups(this, store.component(kind.target), TARGET);
    this.insert = Insert(kind.value);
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
    this.#graph = this.#newGraph();
    this.spareCells.length = 0;
    this.#stale = [];
    this.#staleCount = -1;
  }

  current(): Graph {
    if (this.#staleCount !== 0) this.#catchUp();
    return this.#graph;
  }

  find(from: Entity, to: Entity): Entity | undefined {
    const graph = this.current();
    const row = graph.find(from, to);
    return graph.entityOf(row === NONE && this.kind.symmetric ? graph.find(to, from) : row);
  }

  /** Takes in a new edge, which is the only thing written since the last read. That spares reading it back. */
  added(edge: Entity, source: Link, target: Link): void {
    this.#staleCount = 0;
    this.#graph.add(edge, source, target);
    this.#report(edge, source.target, target.target);
  }

  /** Takes the edges of an entity out of the index, and adds them to a list that must then go to `despawn`. */
  takeOut(end: Entity, edges: Entity[]): void {
    const graph = this.current();
    for (const side of SIDES) {
      for (let row = graph.first(end, side), next; row !== NONE; row = next) {
        next = graph.next(row, side);
        edges.push(graph.edges.entities[row]);
        this.#delete(row);
      }
    }
  }

  /** Despawns the edges from `takeOut`, which are all in one table. That spares reading them back. */
  despawn(edges: readonly Entity[], table: Table): void {
    const { store } = this;
    const move = store.bulk.begin(table, store.deadTable);
    for (let at = 0; at < edges.length; at++) move.addEntity(edges[at]);
    // While this is negative, `touch` does nothing.
    this.#staleCount = -1;
    move.finish();
    this.#staleCount = 0;
  }

  /** The table of the edges that have no other component. */
  plainTable(): Table {
    const { store, values, sources, targets } = this;
    return [values, sources.state, targets.state].reduce(
      (table, state) => store.toggleComponent(table, state),
      store.empty,
    );
  }

  #newGraph(): Graph {
    return new Graph((end) => (this.mayJoinEdges ||= this.store.tableOf(end).components.some(edgeKindOf)));
  }

  #delete(row: number): void {
    const graph = this.#graph;
    if (this.sources.observer ?? this.targets.observer)
      this.#report(graph.edges.entities[row], graph.endOf(row, SOURCE), graph.endOf(row, TARGET));
    graph.delete(row);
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
    const { store } = this;
    const graph = this.#graph;
    const slot = store.entities.slotOf(edge);
    const table = store.tableAt(slot);
    const source = table.column(this.sources.state)?.data(store.entities.rows[slot]) as Link | undefined;
    const target = table.column(this.targets.state)?.data(store.entities.rows[slot]) as Link | undefined;
    const row = graph.edges.find(edge);
    if (row !== NONE) {
      if (slot !== 0 && graph.holds(row, SOURCE, source) && graph.holds(row, TARGET, target)) return;
      this.#delete(row);
    }
    if (source === undefined && target === undefined) return;
    graph.add(edge, source, target);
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
  return (engine.features.relations.grouping(kind.source) as EndGroups).index;
}
