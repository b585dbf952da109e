import type { Entity } from '../common/definition';
import { Changed } from '../define/built-in-events';
import { same, storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import { deliverAndPost } from './deliver';
import type { Engine } from './engine';
import { refuseRunaway } from './error-location';
import { queryEventCodeOf } from './hooks';
import type { EventRoute } from './routes';
import { EVENT_SIZE, LONG_CHAIN, countQueued } from './runaway';

/** A notification that is due. That of an `Enter` has no payload yet: its values are read when its turn comes. */
export interface PendingNotification {
  readonly route: EventRoute;
  readonly entity: Entity;
  readonly payload: unknown;
}

/** The error for a runaway takes names from at least this many rounds. */
const NAMED_ROUNDS = 16;

/** Sends one notification, and says whether any system ran. */
function sendOne(engine: Engine, notification: PendingNotification): boolean {
  const { route, entity, payload } = notification;
  if (route.query !== undefined) return queryEventCodeOf(route).sendQueryNotification(engine, notification);
  return deliverAndPost(engine, route, entity, payload).handled;
}

/** Sends notifications in order, and says whether any system ran. */
function send(engine: Engine, notifications: readonly PendingNotification[]): boolean {
  const { budget } = engine.store;
  let handled = false;
  for (const notification of notifications) {
    if (engine.rejection !== undefined) break;
    if (!sendOne(engine, notification)) continue;
    // Only those that a system ran for count, so that a listener cannot tip a transaction over the limit.
    handled = true;
    if (budget.counting) budget.spent += 2 * EVENT_SIZE;
    if (++engine.events > engine.maxEvents) refuseRunaway(engine, 'maxEvents', [notification.route.name]);
  }
  return handled;
}

/** Sends the `Exit`, `Spawn` and `Enter` notifications of what has been applied. */
export function notifyMoves(engine: Engine): void {
  if (isDue(engine) && engine.notifications.length > 0) send(engine, takeRound(engine));
}

/** Brings derived values up to date, as each round needs, and says whether there is a round to send. */
function isDue(engine: Engine): boolean {
  if (engine.rejection !== undefined) return false;
  engine.derived?.update();
  return engine.notifications.length + engine.store.drafts.written.length > 0;
}

/** The notifications of moves or, if there are none, the `Changed` of what was written since the last round. */
function takeRound(engine: Engine): PendingNotification[] {
  const { store, routes, notifications: round } = engine;
  engine.notifications = [];
  if (round.length > 0) return round;
  for (const { state, entity, previous } of store.drafts.takeWritten()) {
    const route = routes.get((state.changed ??= Changed(state.spec)));
    const value = route.active ? storedValue(store, entity, state) : ABSENT;
    if (value !== ABSENT && previous !== ABSENT && !same(state, previous, value))
      round.push({ route, entity, payload: { previous, value } });
  }
  return round;
}

/**
 * Part 3 of a step: `Exit`, `Spawn` and `Enter`, then `Changed`, in rounds until nothing more changes.
 * Returns the place in the queue from which the budget has yet to count.
 */
export function notify(engine: Engine): number {
  const { queue, maxDepth } = engine;
  const { budget } = engine.store;
  notifyMoves(engine);
  let uncounted = queue.end;
  let names: string[] | undefined;
  for (let rounds = 1; isDue(engine); rounds++) {
    const round = takeRound(engine);
    if (!send(engine, round) || rounds <= Math.min(LONG_CHAIN, maxDepth - NAMED_ROUNDS)) continue;
    names ??= [];
    for (const { route } of round)
      if (route.boundSystems.length > 0 && !names.includes(route.name)) names.push(route.name);
    if (rounds > maxDepth) refuseRunaway(engine, 'maxDepth', names);
    if (rounds <= LONG_CHAIN) continue;
    budget.startCounting();
    countQueued(engine, uncounted, names);
    uncounted = queue.top;
  }
  return uncounted;
}
