import { checkEntity } from '../common/checks';
import type { Entity } from '../common/definition';
import { expectWorld } from '../common/wrong-world';
import { Ctx } from '../context/context';
import type { ComponentSpec, Relation } from '../define/component';
import type { Reader } from '../define/reader';
import type { EdgeKind } from '../dispatch/hooks';
import { groupingOf } from '../relations/related';
import { dataAtDespawn } from '../store/commit-record';
import type { Link } from '../store/plain-column';
import { type EdgeIndex, type EndGroups, pairKey } from './edge-index';
import { SOURCE, type Side, TARGET } from './graph';
import { NONE } from './id-table';
import { pairBeingMade } from './write-edges';

/** The other end of an edge, and its value. */
type Neighbour = [Entity, unknown];

const asRelation = (end: ComponentSpec): Relation => end as unknown as Relation;

/** A reader that records its reads has this method. */
const isRecording = (reader: Reader): boolean =>
  (reader as { recordSources?: unknown })?.recordSources !== undefined;

/** The index, with the read of one end's `key` recorded if the reader does that. A reader of the user's own has none. */
function indexFor(reader: Reader, end: ComponentSpec, key: unknown): EdgeIndex | undefined {
  return (groupingOf(reader, key as Entity, asRelation(end)) as EndGroups | undefined)?.index;
}

export function findEdge(kind: EdgeKind, reader: Reader, from: Entity, to: Entity): Entity | undefined {
  checkEntity(from);
  checkEntity(to);
  // The key is slow to make.
  const index = indexFor(reader, kind.source, isRecording(reader) && pairKey(kind.symmetric, from, to));
  if (index !== undefined) return index.find(from, to);
  const between = (a: Entity, b: Entity): Entity | undefined =>
    reader.related(a, asRelation(kind.source)).find((edge) => reader.get(edge, kind.target) === b);
  return between(from, to) ?? (kind.symmetric ? between(to, from) : undefined);
}

/** The value of an edge that is in the index. */
function valueOf({ store, values }: EdgeIndex, edge: Entity): unknown {
  const slot = store.entities.slotOf(edge);
  return store.tableAt(slot).column(values)?.read(store.entities.rows[slot]);
}

/** `neighboursOf` for a reader of the user's own. In a world, a newer edge has a higher id. */
function neighboursByRelated(kind: EdgeKind, reader: Reader, entity: Entity, side: Side): Neighbour[] {
  const ends = kind.symmetric ? [kind.source, kind.target] : [side === SOURCE ? kind.source : kind.target];
  const edges = [...new Set(ends.flatMap((end) => reader.related(entity, asRelation(end))))];
  if (kind.symmetric) edges.sort((a, b) => a - b);
  return edges.map((edge) => {
    const [from, to] = endsOfEdge(kind, reader, edge)!;
    return [from === entity ? to : from, reader.get(edge, kind.value)];
  });
}

/** The edges that have an entity on one side or, if they are symmetric, on either. */
export function neighboursOf(kind: EdgeKind, reader: Reader, entity: Entity, side: Side): Neighbour[] {
  checkEntity(entity);
  const hasOutward = side === SOURCE || kind.symmetric;
  const hasInward = side === TARGET || kind.symmetric;
  const index = indexFor(reader, hasOutward ? kind.source : kind.target, entity);
  if (index === undefined) return neighboursByRelated(kind, reader, entity, side);
  const records = isRecording(reader);
  if (records && kind.symmetric) indexFor(reader, kind.target, entity);

  const graph = index.current();
  let outward = hasOutward ? graph.first(entity, SOURCE) : NONE;
  let inward = hasInward ? graph.first(entity, TARGET) : NONE;
  const found: Neighbour[] = [];
  // The two lists are merged by age. An edge from an entity to itself is in both.
  while (outward !== NONE || inward !== NONE) {
    const isOutward =
      inward === NONE || (outward !== NONE && graph.orderOf(outward, SOURCE) < graph.orderOf(inward, TARGET));
    const row = isOutward ? outward : inward;
    if (isOutward) outward = graph.next(row, SOURCE);
    else inward = graph.next(row, TARGET);
    const other = graph.endOf(row, isOutward ? TARGET : SOURCE);
    if (other === undefined || (other === entity && !isOutward && hasOutward)) continue;
    const edge = graph.edges.entities[row];
    found.push([other, records ? reader.get(edge, kind.value) : valueOf(index, edge)]);
  }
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
  return reader instanceof Ctx && reader.entity === edge && !reader.isAlive(edge)
    ? endsInEvent(kind, reader, edge)
    : undefined;
}
