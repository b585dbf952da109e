import { Changed } from '../define/built-in-events';
import { type Entity, NOBODY } from '../define/definition';
import type { ComponentState } from '../store/column';
import type { Written } from '../store/drafts';
import { same, storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import type { Channel } from './channels';
import { announce } from './deliver';
import type { Engine } from './engine';
import { refuseRunaway } from './explain';

/** A notification that is due. That of an `Enter` has no payload yet: its values are read when its turn comes. */
export interface Notice {
  readonly channel: Channel;
  readonly entity: Entity;
  readonly payload: unknown;
}

/** How many of the last rounds of a runaway its error takes names from. */
const NAMED_ROUNDS = 16;

/** Sends notifications in order, and says whether any system ran. */
function send(engine: Engine, notices: readonly Notice[]): boolean {
  const { store } = engine;
  let handled = false;
  for (const { channel, entity, payload } of notices) {
    if (engine.rejection !== undefined) break;
    const { query, event } = channel;
    const entered =
      event.role === 'Enter' && query!.values(query!.match(store.tableOf(entity))!, store.rowOf(entity));
    if (!announce(engine, channel, entity, entered || payload).handled) continue;
    // Only those that a system ran for count, so that a listener cannot tip a transaction over the limit.
    handled = true;
    if (++engine.events > engine.maxEvents) refuseRunaway(engine, 'maxEvents', [channel.name]);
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

/** Each value's first note holds what it was before this round's writes. */
function firstOfEach(written: readonly Written[]): readonly Written[] {
  if (written.length === 1) return written;
  const seen = new Map<ComponentState, Set<Entity>>();
  return written.filter(({ state, entity }) => {
    const entities = seen.get(state) ?? seen.set(state, new Set()).get(state)!;
    return entities.size < entities.add(entity).size;
  });
}

/** The `Changed` notifications for what has been written since the last round. */
function takeRound({ store, channels }: Engine): Notice[] {
  const { written } = store.drafts;
  const round: Notice[] = [];
  store.drafts.written = [];
  for (const { state, entity, previous } of firstOfEach(written)) {
    if (entity === NOBODY) continue;
    const channel = channels.get(Changed(state.spec));
    const value = channel.active ? storedValue(store, entity, state) : ABSENT;
    if (value !== ABSENT && !same(state, previous, value))
      round.push({ channel, entity, payload: { previous, value } });
  }
  return round;
}

/** Part 3 of a step: `Exit`, `Spawn` and `Enter`, then `Changed`, in rounds until nothing more changes. */
export function notify(engine: Engine): void {
  notifyMoves(engine);
  const late: Notice[] = [];
  for (let rounds = 1; engine.store.drafts.written.length > 0 && engine.rejection === undefined; rounds++) {
    const round = takeRound(engine);
    if (!send(engine, round) || rounds <= engine.maxDepth - NAMED_ROUNDS) continue;
    for (const notice of round) if (notice.channel.members.length > 0) late.push(notice);
    if (rounds > engine.maxDepth)
      refuseRunaway(
        engine,
        'maxDepth',
        late.map(({ channel }) => channel.name),
      );
  }
}
