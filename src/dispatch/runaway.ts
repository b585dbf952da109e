import { sizeOf } from '../store/cascade-budget';
import type { Action } from './action';
import type { Engine } from './engine';
import { refuseRunaway } from './error-location';
import { ITEM } from './queue';

/** Past this many events in a chain, or rounds of `Changed`, the budget counts. A runaway always gets this far. */
export const LONG_CHAIN = 16;

// Sizes are in words of 8 bytes.
/** An event waits in the queue and then in the outbox, and each of those needs room to grow. */
export const EVENT_SIZE = 6;
/** A structural change also has a list of entries, and notifications. */
const CHANGE_SIZE = 18;
const TIMER_SIZE = 24;
/** One step may queue `MANY_ITEMS` of up to this size, whatever the budget. */
const SMALL_ITEM = 100;
const MANY_ITEMS = 1_000_000;
const SAMPLES = 64;
/** Strings count only once this many items wait. A text that grows along a chain shares its earlier parts. */
const LONG_QUEUE = 10_000;

/** 128 MB by default, and more in proportion if either limit is raised. */
export function budgetFor(maxDepth: number, maxEvents: number): number {
  return 16e6 * Math.max(1, maxDepth / 1e5, maxEvents / 1e7);
}

/** Refuses a system that has queued or scheduled this many things of this size that it must be in an endless loop. */
function checkBacklog(engine: Engine, count: number, size: number, name: string): void {
  if (count * size > engine.store.budget.limit && (count > MANY_ITEMS || size > SMALL_ITEM))
    refuseRunaway(engine, 'memory', [name]);
}

/** The data in an item of the queue. A removal names only components, which the world holds anyway. */
const dataOf = (items: readonly unknown[], at: number): unknown =>
  (items[at] as Action).method === 'remove' ? undefined : items[at + 2];

const overheadOf = (action: unknown): number => ((action as Action).directTarget ? CHANGE_SIZE : EVENT_SIZE);

/** Counts a timer that a system has set. Its payload has been copied, so it is known to be a tree. */
export function countTimer(engine: Engine, name: string, payload: unknown): void {
  const { budget } = engine.store;
  const size = TIMER_SIZE + sizeOf(payload);
  if (budget.counting) budget.spent += size;
  if (engine.timersSet.step !== engine.store.drafts.step)
    engine.timersSet = { step: engine.store.drafts.step, count: 0, size: 0 };
  const set = engine.timersSet;
  checkBacklog(engine, ++set.count, (set.size += size) / set.count, name);
}

/** Counts what the present step has queued from this place on, and refuses a cascade that is over its budget. */
export function countQueued(engine: Engine, from: number, repeats?: readonly string[]): void {
  const { queue } = engine;
  const { budget } = engine.store;
  // Equal strings cannot be told from shared ones, so each step counts each of its strings once.
  const strings = queue.top - queue.exempt > LONG_QUEUE * ITEM ? new Set<string>() : undefined;
  for (let at = from; at < queue.top; at += ITEM)
    budget.addPayload(dataOf(queue.items, at), overheadOf(queue.items[at]), strings);
  if (budget.spent > budget.limit && engine.rejection === undefined) refuseRunaway(engine, 'memory', repeats);
}

/** Looks at a long queue while a system adds to it, since that system may never return. */
export function checkQueue(engine: Engine): void {
  const { items, top, exempt } = engine.queue;
  const count = (top - exempt) / ITEM;
  if (engine.store.drafts.step === 0 || count < 2 * SAMPLES) return;
  const { name } = items[top - ITEM] as Action;
  if (count > engine.maxEvents) refuseRunaway(engine, 'maxEvents', [name]);
  const seen = new WeakSet<object>();
  let size = 0;
  for (let back = 2 * SAMPLES; back > 0; back--) {
    // The first half only finds what the payloads share.
    if (back === SAMPLES) size = 0;
    size += EVENT_SIZE + sizeOf(dataOf(items, top - back * ITEM), seen);
  }
  checkBacklog(engine, count, size / SAMPLES, name);
}
