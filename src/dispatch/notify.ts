import { type Entity, NOBODY } from '../common/definition';
import { Changed } from '../define/built-in-events';
import { same, storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import { announce, deliver } from './deliver';
import type { Engine } from './engine';
import { refuseRunaway } from './error-location';
import type { Channel } from './routes';
import { EVENT_SIZE, LONG_CHAIN, countQueued } from './runaway';

/** A notification that is due. That of an `Enter` has no payload yet: its values are read when its turn comes. */
export interface Notice {
  readonly channel: Channel;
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
  { store, channels }: Engine,
  { query }: Channel,
  entity: Entity,
  values: readonly unknown[],
  follows: (changed: Channel) => boolean,
): unknown[] {
  return query!.outputs.map(({ hands }, at) => {
    const note = store.drafts.firstWrite(store.component(hands), entity);
    return note && follows(channels.get(Changed(hands!))) ? note.previous : values[at];
  });
}

/** Sends one notification, and says whether any system ran. */
function sendOne(engine: Engine, { channel, entity, payload }: Notice): boolean {
  const { store, listeners } = engine;
  const { query, event } = channel;
  if (event.role === 'Enter')
    payload = query!.values(query!.match(store.tableOf(entity))!, store.rowOf(entity));
  if (query === undefined || store.drafts.written.length === 0)
    // A list that was built by `push` has spare room, which the outbox would hold on to.
    return announce(engine, channel, entity, query ? (payload as unknown[]).slice() : payload).handled;

  // Listeners have values of their own, so that none changes what a system is given.
  const [forSystems, forListeners, forEvery] = [
    ({ members }: Channel) => members.length > 0,
    ({ members, listeners }: Channel) => members.length + listeners > 0,
    () => true,
  ].map((follows) => asReported(engine, channel, entity, payload as unknown[], follows));
  const { handled } = deliver(engine, channel, entity, forSystems);
  if (listeners.count > 0 && engine.simulations === 0)
    listeners.post(channel, entity, forListeners, forEvery);
  return handled;
}

/** Sends notifications in order, and says whether any system ran. */
function send(engine: Engine, notices: readonly Notice[]): boolean {
  const { budget } = engine.store;
  let handled = false;
  for (const notice of notices) {
    if (engine.rejection !== undefined) break;
    if (!sendOne(engine, notice)) continue;
    // Only those that a system ran for count, so that a listener cannot tip a transaction over the limit.
    handled = true;
    if (budget.counting) budget.spent += 2 * EVENT_SIZE;
    if (++engine.events > engine.maxEvents) refuseRunaway(engine, 'maxEvents', [notice.channel.name]);
  }
  return handled;
}

/** Sends the `Exit`, `Spawn` and `Enter` notifications of what has landed. */
export function notifyMoves(engine: Engine): void {
  const { notices } = engine;
  if (notices.length === 0) return;
  engine.notices = [];
  send(engine, notices);
}

/** The `Changed` notifications for what has been written since the last round. */
function takeRound({ store, channels }: Engine): Notice[] {
  const round: Notice[] = [];
  for (const { state, entity, previous } of store.drafts.takeWritten()) {
    if (entity === NOBODY) continue;
    const channel = channels.get(Changed(state.spec));
    const value = channel.active ? storedValue(store, entity, state) : ABSENT;
    if (value !== ABSENT && !same(state, previous, value))
      round.push({ channel, entity, payload: { previous, value } });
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
    for (const { channel } of round)
      if (channel.members.length > 0 && !names.includes(channel.name)) names.push(channel.name);
    if (rounds > maxDepth) refuseRunaway(engine, 'maxDepth', names);
    if (rounds <= LONG_CHAIN) continue;
    budget.counting = true;
    countQueued(engine, uncounted, names);
    uncounted = queue.top;
  }
  return uncounted;
}
