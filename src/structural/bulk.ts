import { type Entity, NO_ENTITY } from '../common/definition';
import { Despawn } from '../define/built-in-events';
import { EntrySpec } from '../define/entry';
import { type Action, type Result, UNHANDLED, action } from '../dispatch/action';
import type { Engine } from '../dispatch/engine';
import { ITEM } from '../dispatch/queue';
import { fillRows, moveTable } from '../store/move-table';
import type { Table } from '../store/table';
import { DESPAWN } from './despawn';
import { SPAWN_BY_RULE } from './insert';
import { REMOVE, type Removal } from './remove';

/** Fewer entities than this are queued one by one. */
const MIN_BULK = 8;
/** What a queued change may count for in the memory budget, in words. */
const CHANGE_SIZE = 16;

/**
 * The same change to each of a list of entities. It takes two items of the queue. If its entities must go one by one,
 * each in turn is written to the first item and runs there, and the second item leads on to the next.
 * So each is a step with the depth and the chain that it would have had from a loop.
 */
class BulkChange {
  /** How many of the entities have had their step. */
  done = 0;

  constructor(
    readonly change: Action,
    readonly entities: readonly Entity[],
    readonly payload: unknown,
    /** Where its first item is. */
    readonly place: number,
    /** The store's count of moves when `entities` was copied from a table, or -1 if it was not. */
    readonly copiedAt: number,
  ) {}
}

/** Whether something follows each item of the queue, or each step. */
function isFollowed({ tracer, derived, queue, store }: Engine): boolean {
  return tracer !== undefined || derived !== undefined || queue.order !== undefined || store.budget.counting;
}

function isWholeTable({ store }: Engine, { entities, copiedAt }: BulkChange, table: Table): boolean {
  if (copiedAt === store.moves) return true;
  const rows = table.entities;
  return rows.length === entities.length && entities.every((entity, row) => entity === rows[row]);
}

function tableWithout({ store }: Engine, from: Table, removal: Removal): Table | undefined {
  let to = from;
  for (const state of Array.isArray(removal) ? removal : [removal]) {
    if (from.column(state) === undefined) continue;
    if (state.hasRemoveHandlers) return undefined;
    to = store.toggleComponent(to, state);
  }
  return to;
}

function hasLinkTarget({ store, features: { relations } }: Engine, entities: readonly Entity[]): boolean {
  return store.relations.some(({ spec }) => entities.some((entity) => relations.isTarget(entity, spec)));
}

/** The table that the entities go to, if no system or listener receives the change itself. */
function targetOf(engine: Engine, { change, entities, payload }: BulkChange, from: Table): Table | undefined {
  if (change === REMOVE) return tableWithout(engine, from, payload as Removal);
  if (change !== DESPAWN) return change.directTarget!(engine, from, payload as never);
  const observed = engine.routes.get(Despawn).active || hasLinkTarget(engine, entities);
  return observed ? undefined : engine.store.deadTable;
}

function causesEnterOrExit({ routes }: Engine, from: Table, to: Table): boolean {
  const before = routes.watching(from);
  const after = routes.watching(to);
  return before.length !== after.length || before.some((route, at) => route !== after[at]);
}

/** Applies the change to all of its entities at once if nobody could tell the difference, and says whether it did. */
function applyAtOnce(engine: Engine, bulk: BulkChange): boolean {
  const { store } = engine;
  const { change, entities, payload } = bulk;
  // The present step has been counted already.
  const events = engine.events + entities.length - 1;
  if (events > engine.maxEvents || engine.derived !== undefined) return false;
  const from = store.tableOf(entities[0]);
  if (change !== SPAWN_BY_RULE && !isWholeTable(engine, bulk, from)) return false;
  const to = targetOf(engine, bulk, from);
  if (to === undefined || causesEnterOrExit(engine, from, to)) return false;

  engine.events = events;
  if (to === from) return true;
  const first = to.entities.length;
  moveTable(store, entities, from, to);
  for (const entry of Array.isArray(payload) ? payload : [payload]) {
    if (entry instanceof EntrySpec && entry.component.kind !== 'tag')
      fillRows(to.column(store.component(entry.component))!, first, entry.data);
  }
  return true;
}

function performBulk(engine: Engine, _: Entity, bulk: BulkChange): Result {
  const { queue } = engine;
  const { change, entities, payload } = bulk;
  if (bulk.done === 0) queue.inBulk -= entities.length;
  const entity = entities[bulk.done++];
  const place = (queue.place = bulk.place + (bulk.done === entities.length ? ITEM : 0));
  queue.items[place] = change;
  queue.items[place + 1] = entity;
  queue.items[place + 2] = payload;
  if (bulk.done > 1 || !applyAtOnce(engine, bulk))
    return change.perform(engine, entity, payload as never, undefined);
  queue.place = bulk.place + ITEM;
  return UNHANDLED;
}

/** Whether the payload of a queued item is a bulk change that has yet to spawn this entity. */
export function spawnsLater(item: unknown, entity: Entity): boolean {
  if (!(item instanceof BulkChange) || item.change !== SPAWN_BY_RULE) return false;
  return entity >= item.entities[item.done] && entity <= item.entities.at(-1)!;
}

/**
 * Whether a change to this many entities may be queued in bulk. If so, they are counted, since the queue's own checks
 * do not see them. Close to a limit they go one by one, so that those checks refuse a runaway.
 */
export function admitsBulk(engine: Engine, count: number): boolean {
  if (count < MIN_BULK || isFollowed(engine)) return false;
  const { queue, store, maxEvents } = engine;
  const inBulk = queue.inBulk + count;
  if (inBulk + queue.top / ITEM > Math.min(maxEvents, store.budget.limit / CHANGE_SIZE)) return false;
  queue.inBulk = inBulk;
  return true;
}

/** Queues a change that `admitsBulk` has allowed. It keeps `entities`. */
export function queueBulk(
  { queue }: Engine,
  change: Action,
  entities: readonly Entity[],
  payload: unknown,
  copiedAt = -1,
): void {
  const bulk = new BulkChange(change, entities, payload, queue.top, copiedAt);
  // In an error, it reads as the change itself.
  const step = action(change.name, performBulk, () => change.subjects?.(payload as never) ?? []);
  queue.push(step, NO_ENTITY, bulk);
  queue.push(step, NO_ENTITY, bulk);
}
