import type { Entity } from '../common/definition';
import { EntrySpec } from '../define/entry';
import type { Table } from '../store/table';
import type { Action } from './action';
import type { Engine } from './engine';
import { ITEM } from './queue';

/** Fewer than this are not worth setting up for. */
const MIN_BATCH = 4;

/** Whether two payloads of one action name the same components. */
function alike(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a instanceof EntrySpec) return b instanceof EntrySpec && a.component === b.component;
  return (
    Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((item, at) => alike(item, b[at]))
  );
}

/** Fills the new rows from the entries of the items that made them. */
function fill({ store, queue: { items } }: Engine, to: Table, first: number, place: number): void {
  const model = items[place + 2];
  [model].flat().forEach((entry, index) => {
    if (!(entry instanceof EntrySpec) || entry.component.kind === 'tag') return;
    const column = to.column(store.component(entry.component))!;
    for (let row = first, at = place + 2; row < to.entities.length; row++, at += ITEM) {
      column.fill(row, (entry === model ? (items[at] as EntrySpec) : (items[at] as EntrySpec[])[index]).data);
    }
  });
}

/**
 * Applies as one batch the run of similar changes that begins with the queue's present item, if nobody would notice any of
 * them, and says whether it did. Each would have been a step with no system and no consequence.
 */
export function applyBatch(engine: Engine): boolean {
  const { store, routes, queue } = engine;
  const { items, place } = queue;
  const action = items[place] as Action;
  const payload = items[place + 2];
  const end = Math.min(queue.end, place + (engine.maxEvents - engine.events) * ITEM);
  const ahead = place + (MIN_BATCH - 1) * ITEM;
  if (ahead >= end || items[ahead] !== action || !alike(payload, items[ahead + 2]) || engine.tracer)
    return false;
  const from = store.tableOf(items[place + 1] as Entity);
  const to = action.directTarget!(engine, from, payload as never);
  if (to === undefined || routes.watching(from).length + routes.watching(to).length > 0) return false;

  const first = to.entities.length;
  const move = store.bulk.begin(from, to);
  let at = place;
  while (
    at < end &&
    items[at] === action &&
    alike(payload, items[at + 2]) &&
    move.addEntity(items[at + 1] as Entity)
  )
    at += ITEM;
  engine.events += move.finish();
  fill(engine, to, first, place);
  queue.place = at - ITEM;
  return true;
}
