import type { Entity } from '../common/definition';
import { freeze } from '../common/freeze';
import { EntrySpec } from '../define/entry';
import { type Result, UNHANDLED } from '../dispatch/action';
import { deliverAndPost } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { locateError } from '../dispatch/error-location';
import type { EdgeWrite } from '../dispatch/hooks';
import { withoutWrites } from '../dispatch/without-writes';
import { storedValue } from '../store/net-changes';
import { LAST_ENTITY } from '../store/store';
import { applyEntries, applyEntry } from '../structural/apply';
import { DESPAWN } from '../structural/despawn';
import type { EdgeIndex } from './edge-index';

/** A write to a dead end is reported as a link to a dead entity is. */
const DEAD_END: Result = { payload: undefined, handled: false, cancelled: true };
const WRITE_IN_UPDATE =
  'The function runs after its system has ended, so it cannot use a ctx or change the world. Read what it needs before you call update.';

/** The ends of the queue's present item, which is a write to an edge. */
export function pairBeingMade({ queue: { items, place } }: Engine): [Entity, Entity] {
  return [items[place + 1] as Entity, (items[place + 2] as EdgeWrite).to];
}

/** Checks and copies a value. That is much quicker if it has the shape of those that are stored. */
export function takeValue({ values: { flatCodec, spec } }: EdgeIndex, value: unknown): unknown {
  return flatCodec !== undefined && flatCodec.fits(value) ? flatCodec.clone(value) : spec.take(value);
}

/** What the function of an `update` makes of the old value. */
export function changedValue(
  engine: Engine,
  index: EdgeIndex,
  from: Entity,
  change: unknown,
  old: unknown,
): unknown {
  try {
    return takeValue(index, withoutWrites(engine, change as (old: unknown) => unknown, old, WRITE_IN_UPDATE));
  } catch (error) {
    const name = `${index.kind.value.name}.update`;
    throw locateError(engine, error, undefined, name, from);
  }
}

/** It asks the graph first, since a write goes on to use that anyway. */
export function areAlive(index: EdgeIndex, from: Entity, to: Entity): boolean {
  const graph = index.current();
  const { entities } = index.store;
  return (graph.isEnd(from) || entities.slotOf(from) !== 0) && (graph.isEnd(to) || entities.slotOf(to) !== 0);
}

function drop({ store, tracer }: Engine, { kind }: EdgeIndex, from: Entity, to: Entity): Result {
  tracer?.dropped(kind.value.name, store.entities.slotOf(from) === 0 ? from : to);
  return DEAD_END;
}

/** Runs the `Insert` systems for a value, and then stores it on `found`, or on a new edge if there is none. */
function put(
  engine: Engine,
  index: EdgeIndex,
  from: Entity,
  { to, id }: EdgeWrite,
  found: Entity | undefined,
  value: unknown,
): Result {
  const { store } = engine;
  const { kind } = index;
  const edge = found ?? id ?? (store.next(LAST_ENTITY) as Entity);
  const route = engine.routes.get(index.insert);
  let result = UNHANDLED;
  if (route.active) {
    const { payload, handled, cancelled } = deliverAndPost(
      engine,
      route,
      edge,
      store.strict ? freeze(value) : value,
    );
    result = { payload: undefined, handled, cancelled };
    if (cancelled || engine.rejection !== undefined) return result;
    if (payload !== value) value = takeValue(index, payload);
  }
  const entry = new EntrySpec(kind.value, value);
  if (found !== undefined) applyEntry(engine, edge, store.entities.slotOf(edge), entry, index.values);
  else
    applyEntries(engine, edge, 0, [entry, new EntrySpec(kind.source, from), new EntrySpec(kind.target, to)]);
  return result;
}

export function setEdge(engine: Engine, index: EdgeIndex, from: Entity, write: EdgeWrite): Result {
  if (!areAlive(index, from, write.to)) return drop(engine, index, from, write.to);
  return put(engine, index, from, write, index.find(from, write.to), write.value);
}

export function updateEdge(engine: Engine, index: EdgeIndex, from: Entity, write: EdgeWrite): Result {
  const { store } = engine;
  if (!areAlive(index, from, write.to)) return drop(engine, index, from, write.to);
  const found = index.find(from, write.to);
  const old = found && storedValue(store, found, index.values);
  return put(engine, index, from, write, found, changedValue(engine, index, from, write.value, old));
}

export function deleteEdge(engine: Engine, index: EdgeIndex, from: Entity, { to }: EdgeWrite): Result {
  if (!areAlive(index, from, to)) return drop(engine, index, from, to);
  const found = index.find(from, to);
  return found === undefined ? UNHANDLED : DESPAWN.perform(engine, found, undefined as never, undefined);
}
