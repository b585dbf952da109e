import { checkEntity } from '../common/checks';
import type { Entity } from '../common/definition';
import { freeze } from '../common/freeze';
import { expectWorld } from '../common/wrong-world';
import { Ctx } from '../context/context';
import { Insert } from '../define/built-in-events';
import { EntrySpec } from '../define/entry';
import type { Outcome } from '../define/outcome';
import { type Action, type Result, UNHANDLED } from '../dispatch/action';
import { deliverAndPost } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { locateError } from '../dispatch/error-location';
import type { EdgeKind, EdgeWrite } from '../dispatch/hooks';
import { call } from '../dispatch/transaction';
import { applyEntries, applyEntry } from '../structural/apply';
import { DESPAWN } from '../structural/despawn';
import { LAST_ENTITY } from '../store/store';
import { ENGINE } from '../world/internals';
import type { EdgeIndex, EndGrouping } from './edge-index';

/** A write to a dead end is reported as a link to a dead entity is. */
const DEAD_END: Result = { payload: undefined, handled: false, cancelled: true };
/** A value of `drafts.step` that no `ctx` has. While it is set, nothing can change the world. */
const NO_WRITES = -1;

export function indexOf(engine: Engine, kind: EdgeKind): EdgeIndex {
  return (engine.features.relations.grouping(kind.source) as unknown as EndGrouping).index;
}

/** The ends of the queue's present item, which is a write to an edge. */
export function pairBeingMade({ queue: { items, place } }: Engine): [Entity, Entity] {
  return [items[place + 1] as Entity, (items[place + 2] as EdgeWrite).to];
}

function hasDeadEnd({ store, tracer }: Engine, kind: EdgeKind, from: Entity, to: Entity): boolean {
  const { entities } = store;
  if (entities.slotOf(from) !== 0 && entities.slotOf(to) !== 0) return false;
  tracer?.dropped(kind.value.name, entities.slotOf(from) === 0 ? from : to);
  return true;
}

/** Runs the `Insert` systems for a value, and then stores it on `found`, or on a new edge if there is none. */
function put(
  engine: Engine,
  kind: EdgeKind,
  from: Entity,
  { to, id }: EdgeWrite,
  found: Entity | undefined,
  value: unknown,
): Result {
  const { store } = engine;
  const edge = found ?? id ?? (store.next(LAST_ENTITY) as Entity);
  const route = engine.routes.get((kind.insert ??= Insert(kind.value)));
  let result = UNHANDLED;
  if (route.active) {
    const given = store.strict ? freeze(value) : value;
    const { payload, handled, cancelled } = deliverAndPost(engine, route, edge, given);
    result = { payload: undefined, handled, cancelled };
    if (cancelled || engine.rejection !== undefined) return result;
    if (payload !== value) value = kind.value.take(payload);
  }
  const entry = new EntrySpec(kind.value, value);
  if (found !== undefined)
    applyEntry(engine, edge, store.entities.slotOf(edge), entry, store.component(kind.value));
  else
    applyEntries(engine, edge, 0, [entry, new EntrySpec(kind.source, from), new EntrySpec(kind.target, to)]);
  return result;
}

export function setEdge(engine: Engine, kind: EdgeKind, from: Entity, write: EdgeWrite): Result {
  const found = indexOf(engine, kind).find(from, write.to);
  if (found === undefined && hasDeadEnd(engine, kind, from, write.to)) return DEAD_END;
  return put(engine, kind, from, write, found, write.value);
}

export function updateEdge(engine: Engine, kind: EdgeKind, from: Entity, write: EdgeWrite): Result {
  const { store } = engine;
  const found = indexOf(engine, kind).find(from, write.to);
  if (found === undefined && hasDeadEnd(engine, kind, from, write.to)) return DEAD_END;
  const slot = found === undefined ? 0 : store.entities.slotOf(found);
  const old = store.tableAt(slot).column(store.component(kind.value))?.stored(store.entities.rows[slot]);
  let value: unknown;
  store.drafts.step = NO_WRITES;
  try {
    value = kind.value.take((write.value as (old: unknown) => unknown)(old));
  } catch (error) {
    throw locateError(engine, error, undefined, `${kind.value.name}.update`, from);
  }
  store.drafts.step = 0;
  return put(engine, kind, from, write, found, value);
}

export function deleteEdge(engine: Engine, kind: EdgeKind, from: Entity, { to }: EdgeWrite): Result {
  const found = indexOf(engine, kind).find(from, to);
  if (found !== undefined) return DESPAWN.perform(engine, found, undefined as never, undefined);
  return hasDeadEnd(engine, kind, from, to) ? DEAD_END : UNHANDLED;
}

/** Queues a write in a system, or makes it a call on a world. */
export function sendWrite(
  action: Action,
  writer: unknown,
  from: Entity,
  to: Entity,
  value: unknown,
): Outcome | void {
  const write: EdgeWrite = { to: checkEntity(to), value, id: undefined };
  checkEntity(from);
  if (writer instanceof Ctx) return writer.writable().queue.push(action, from, write);
  const engine = (writer as { [ENGINE]?: Engine } | undefined)?.[ENGINE];
  if (engine === undefined)
    expectWorld(false, `The first argument of ${action.method}`, 'a ctx or a world', writer);
  return call(engine, action, from, write);
}
