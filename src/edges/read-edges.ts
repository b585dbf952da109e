import { checkEntity } from '../common/checks';
import type { Entity } from '../common/definition';
import { expectWorld } from '../common/wrong-world';
import { Ctx } from '../context/context';
import type { Relation } from '../define/component';
import type { Reader } from '../define/reader';
import type { EdgeKind } from '../dispatch/hooks';
import { groupingOf } from '../relations/related';
import { dataAtDespawn } from '../store/commit-record';
import type { Link } from '../store/plain-column';
import { type EndGrouping, pairKey } from './edge-index';
import { SOURCE, TARGET } from './graph';
import { NONE } from './id-table';
import { pairBeingMade } from './write-edges';

/** The other end of an edge, and its value. */
type Neighbour = [Entity, unknown];

/** One end's grouping, with the read of `key` recorded if the reader does that. A reader of the user's own has none. */
function endOf(reader: Reader, key: unknown, relation: unknown): EndGrouping | undefined {
  return groupingOf(reader, key as Entity, relation as Relation) as EndGrouping | undefined;
}

export function findEdge(kind: EdgeKind, reader: Reader, from: Entity, to: Entity): Entity | undefined {
  checkEntity(from);
  checkEntity(to);
  // Only a reader that records has a use for the key, which is slow to make.
  const key = (reader as { recordSources?: unknown })?.recordSources && pairKey(kind.symmetric, from, to);
  const end = endOf(reader, key, kind.source);
  if (end !== undefined) return end.index.find(from, to);
  const between = (a: Entity, b: Entity): Entity | undefined =>
    reader.related(a, kind.source as unknown as Relation).find((edge) => reader.get(edge, kind.target) === b);
  return between(from, to) ?? (kind.symmetric ? between(to, from) : undefined);
}

/** The edges that begin at an entity or, if not `isSource`, that end there. */
export function directedNeighbours(
  kind: EdgeKind,
  reader: Reader,
  entity: Entity,
  isSource: boolean,
): Neighbour[] {
  const own = endOf(reader, checkEntity(entity), isSource ? kind.source : kind.target);
  if (own === undefined) {
    const [near, far] = isSource ? [kind.source, kind.target] : [kind.target, kind.source];
    const edges = reader.related(entity, near as unknown as Relation);
    return edges.map((edge) => [reader.get(edge, far) as Entity, reader.get(edge, kind.value)]);
  }
  const { side } = own;
  const graph = own.sorted(entity);
  const found = new Array<Neighbour>(graph.count(entity, side));
  for (let row = graph.first(entity, side), at = 0; row !== NONE; row = graph.next(row, side))
    found[at++] = [graph.endOf(row, isSource ? TARGET : SOURCE)!, reader.get(graph.edges.entities[row], kind.value)];
  return found;
}

/** The edges at either end of which an entity is. A newer edge has a higher id, so the two lists are merged by that. */
export function allNeighbours(kind: EdgeKind, reader: Reader, entity: Entity): Neighbour[] {
  const outward = directedNeighbours(kind, reader, entity, true);
  const inward = directedNeighbours(kind, reader, entity, false);
  if (inward.length === 0) return outward;
  const outwardEdges = reader.related(entity, kind.source as unknown as Relation);
  const inwardEdges = reader.related(entity, kind.target as unknown as Relation);
  const found: Neighbour[] = [];
  let taken = 0;
  for (let at = 0; at < inward.length; at++) {
    while (taken < outward.length && outwardEdges[taken] < inwardEdges[at]) found.push(outward[taken++]);
    // An edge from an entity to itself is in both lists.
    if (inward[at][0] !== entity) found.push(inward[at]);
  }
  while (taken < outward.length) found.push(outward[taken++]);
  return found;
}

/** The edge of a system's event may not be alive: `Insert` comes before it is made, and `Exit` after it has gone. */
function endsInEvent(kind: EdgeKind, { engine, event }: Ctx, edge: Entity): [Entity, Entity] | undefined {
  if (event?.role === 'Insert' && event.uses[0] === kind.value) return pairBeingMade(engine);
  if (event?.role !== 'Exit') return undefined;
  const { store } = engine;
  const [source, target] = [kind.source, kind.target].map(
    (end) => dataAtDespawn(store, edge, store.component(end)) as Link | undefined,
  );
  return source && target && [source.target, target.target];
}

export function endsOfEdge(kind: EdgeKind, reader: Reader, edge: Entity): [Entity, Entity] | undefined {
  expectWorld(typeof reader?.get === 'function', 'The reader', 'a world, a ctx or a replica', reader);
  const from = reader.get(checkEntity(edge), kind.source) as Entity | undefined;
  if (from !== undefined) return [from, reader.get(edge, kind.target) as Entity];
  const isOfEvent = reader instanceof Ctx && reader.entity === edge && !reader.isAlive(edge);
  return isOfEvent ? endsInEvent(kind, reader as unknown as Ctx, edge) : undefined;
}
