import { type Entity, NO_ENTITY } from '../common/definition';
import { Changed } from '../define/built-in-events';
import { same, storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import { deliver, deliverAndPost } from './deliver';
import type { Engine } from './engine';
import { refuseRunaway } from './error-location';
import type { EventRoute } from './routes';
import { EVENT_SIZE, LONG_CHAIN, countQueued } from './runaway';

/** A notification that is due. That of an `Enter` has no payload yet: its values are read when its turn comes. */
export interface PendingNotification {
  readonly route: EventRoute;
  readonly entity: Entity;
  readonly payload: unknown;
}

/** The error for a runaway takes names from at least so many rounds. */
const NAMED_ROUNDS = 16;

/**
 * The values of an `Enter` or `Exit`, without the writes that `Changed` has yet to report to this audience.
 * So each notification continues from the last one. Where nobody follows `Changed`, the latest value is given.
 */
function asReported(
  { store, routes }: Engine,
  { query }: EventRoute,
  entity: Entity,
  values: readonly unknown[],
  follows: (changed: EventRoute) => boolean,
): unknown[] {
  return query!.outputs.map(({ outputComponent }, at) => {
    const note = store.drafts.firstWrite(store.component(outputComponent), entity);
    return note && follows(routes.get(Changed(outputComponent!))) ? note.previous : values[at];
  });
}

/** Sends one notification, and says whether any system ran. */
function sendOne(engine: Engine, { route, entity, payload }: PendingNotification): boolean {
  const { store, listeners } = engine;
  const { query, event } = route;
  if (event.role === 'Enter')
    payload = query!.values(query!.match(store.tableOf(entity))!, store.rowOf(entity));
  if (query === undefined || store.drafts.written.length === 0)
    // A list that was built by `push` has spare room, which the outbox would hold on to.
    return deliverAndPost(engine, route, entity, query ? (payload as unknown[]).slice() : payload).handled;

  // Listeners have values of their own, so that none changes what a system is given.
  const [forSystems, forListeners, forEvery] = [
    ({ boundSystems }: EventRoute) => boundSystems.length > 0,
    ({ boundSystems, listeners }: EventRoute) => boundSystems.length + listeners > 0,
    () => true,
  ].map((follows) => asReported(engine, route, entity, payload as unknown[], follows));
  const { handled } = deliver(engine, route, entity, forSystems);
  if (listeners.count > 0 && engine.simulations === 0) listeners.post(route, entity, forListeners, forEvery);
  return handled;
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

/** Sends the `Exit`, `Spawn` and `Enter` notifications of what has landed. */
export function notifyMoves(engine: Engine): void {
  const { notifications } = engine;
  if (notifications.length === 0) return;
  engine.notifications = [];
  send(engine, notifications);
}

/** The `Changed` notifications for what has been written since the last round. */
function takeRound({ store, routes }: Engine): PendingNotification[] {
  const round: PendingNotification[] = [];
  for (const { state, entity, previous } of store.drafts.takeWritten()) {
    if (entity === NO_ENTITY) continue;
    const route = routes.get(Changed(state.spec));
    const value = route.active ? storedValue(store, entity, state) : ABSENT;
    if (value !== ABSENT && !same(state, previous, value))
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
  const { drafts, budget } = engine.store;
  notifyMoves(engine);
  let uncounted = queue.end;
  let names: string[] | undefined;
  for (let rounds = 1; drafts.written.length > 0 && engine.rejection === undefined; rounds++) {
    const round = takeRound(engine);
    if (!send(engine, round) || rounds <= Math.min(LONG_CHAIN, maxDepth - NAMED_ROUNDS)) continue;
    names ??= [];
    for (const { route } of round)
      if (route.boundSystems.length > 0 && !names.includes(route.name)) names.push(route.name);
    if (rounds > maxDepth) refuseRunaway(engine, 'maxDepth', names);
    if (rounds <= LONG_CHAIN) continue;
    budget.counting = true;
    countQueued(engine, uncounted, names);
    uncounted = queue.top;
  }
  return uncounted;
}
