import type { Entity } from '../common/definition';
import { Despawn } from '../define/built-in-events';
import type { Engine } from '../dispatch/engine';
import { edgeKindOf } from '../dispatch/hooks';
import { ITEM } from '../dispatch/queue';
import type { Groups } from '../store/groups';
import type { Table } from '../store/table';
import { DESPAWN } from '../structural/despawn';
import { type EdgeIndex, indexOf } from './edge-index';
import { SIDES } from './graph';
import { NONE } from './id-table';

/** The edges of one kind that go. */
interface LostEdges {
  readonly index: EdgeIndex;
  /** That of the edges with no other component. */
  readonly table: Table;
  readonly areAllInTable: boolean;
  readonly edges: Entity[];
}

/** Entities to despawn with their edges, all at once. It takes only those whose despawns nobody would notice. */
class EndDespawns {
  readonly #ends: Entity[] = [];
  readonly #kinds: LostEdges[] = [];
  readonly #otherRelations: Groups[] = [];
  /** Whether anything may link to an edge. */
  readonly #mayLinkToEdges: boolean;

  constructor(private readonly engine: Engine) {
    for (const { spec } of engine.store.relations) {
      const kind = edgeKindOf(spec);
      if (kind === undefined) this.#otherRelations.push(engine.features.relations.grouping(spec));
      if (kind?.source !== spec) continue;
      const index = indexOf(engine, kind);
      const table = index.plainTable();
      const areAllInTable = index.current().edges.size === table.entities.length;
      this.#kinds.push({ index, table, areAllInTable, edges: [] });
    }
    this.#mayLinkToEdges =
      this.#otherRelations.length > 0 || this.#kinds.some(({ index }) => index.mayJoinEdges);
  }

  /** Takes an entity, unless it needs the steps of an ordinary despawn. */
  add(end: Entity): boolean {
    const { store, routes } = this.engine;
    const own = store.tableOf(end);
    if (own === store.deadTable || routes.watching(own).length > 0 || this.#hasOtherLinks(end)) return false;
    for (const kind of this.#kinds)
      if (own.column(kind.index.values) !== undefined || !this.#arePlain(kind, end)) return false;
    for (const { index, edges } of this.#kinds) index.takeOut(end, edges);
    this.#ends.push(end);
    return true;
  }

  /** Each table loses its rows in the order that single steps would give. */
  finish(): void {
    const { store } = this.engine;
    for (const { index, table, edges } of this.#kinds) if (edges.length > 0) index.despawn(edges, table);
    for (const end of this.#ends) {
      const slot = store.entities.slotOf(end);
      if (slot !== 0) store.move(end, slot, store.deadTable);
    }
  }

  /** Whether the edges of an entity have no other component, and nothing watches them or links to them. */
  #arePlain({ index, table, areAllInTable }: LostEdges, end: Entity): boolean {
    const { store, routes } = this.engine;
    const graph = index.current();
    if (!graph.isEnd(end)) return true;
    if (routes.watching(table).length > 0) return false;
    if (areAllInTable && !this.#mayLinkToEdges) return true;
    for (const side of SIDES) {
      for (let row = graph.first(end, side); row !== NONE; row = graph.next(row, side)) {
        const edge = graph.edges.entities[row];
        if (this.#isLinked(edge) || !(areAllInTable || store.tableOf(edge) === table)) return false;
      }
    }
    return true;
  }

  #isLinked(entity: Entity): boolean {
    const kinds = this.#kinds;
    for (let at = 0; at < kinds.length; at++) if (kinds[at].index.current().isEnd(entity)) return true;
    return this.#hasOtherLinks(entity);
  }

  #hasOtherLinks(entity: Entity): boolean {
    const relations = this.#otherRelations;
    for (let at = 0; at < relations.length; at++) if (relations[at].has(entity)) return true;
    return false;
  }
}

/** Where the despawns end that may share the present step. One that is reported gets a step of its own. */
function endOfSeries({ queue, listeners, callObservers, store, events, maxEvents }: Engine): number {
  const isReported = listeners.commits > 0 || callObservers.length > 0 || queue.order !== undefined;
  if (isReported || store.budget.counting || queue.items[queue.place] !== DESPAWN) return queue.place;
  return Math.min(queue.end, queue.place + (maxEvents - events + 1) * ITEM);
}

/**
 * Despawns an entity with its edges as one batch, along with those that are queued right after it, if nobody would
 * notice. Says whether it did.
 */
export function despawnEnds(engine: Engine, first: Entity): boolean {
  const { queue, routes, tracer, derived } = engine;
  if (tracer !== undefined || derived !== undefined || routes.get(Despawn).active) return false;
  const despawns = new EndDespawns(engine);
  if (!despawns.add(first)) return false;
  const { items } = queue;
  const end = endOfSeries(engine);
  for (let at = queue.place + ITEM; at < end && items[at] === DESPAWN; at += ITEM) {
    if (!despawns.add(items[at + 1] as Entity)) break;
    queue.place = at;
    engine.events++;
  }
  despawns.finish();
  return true;
}
