import type { Peers } from '../connections/peers';
import type { HostContext } from '../host/context';
import { Alarm } from '../time/alarm';
import { BotSeats } from './bot-seats';
import { LEASE, isFree, renewLease } from './lease';
import type { Match } from './match';
import { ACCEPTED, type Move, NO_MOVE, type Perform } from './move';
import { Presence } from './presence';
import { infoOf } from './summary';

/** Each call of `onEnd` keeps its match in memory. While this many are under way, other matches wait in the store. */
export const MAX_END_CALLS = 32;

const markReported: Move = (match) => () => {
  match.life.set({ reported: true });
  return ACCEPTED;
};

/** What a host does for a match without being asked: timers, presence, bots, `onEnd` and the lease. Each makes moves. */
export class Duties {
  /** Only for a game that receives `Connected` or `Disconnected`. */
  readonly #presence: Presence | undefined;
  /** Only once the match has a bot. */
  #bots: BotSeats | undefined;
  readonly #alarm: Alarm;

  constructor(
    private readonly context: HostContext,
    private readonly id: string,
    private readonly peers: Peers,
    private readonly perform: Perform,
  ) {
    this.#presence = context.tracksPresence ? new Presence(peers) : undefined;
    this.#alarm = new Alarm(context.clock, () => perform(this.dueMove));
  }

  /** Whether a bot or `onEnd` is at work, outside the match's queue. */
  get isBusy(): boolean {
    return this.context.endCalls.has(this) || !!this.#bots?.isBusy;
  }

  /** Takes or renews the lease, and tells the rules who is connected. Like any move, it comes after the timers that are due. */
  readonly dueMove: Move = (match) => {
    if (!this.mayTake(match)) return ACCEPTED;
    return (now) => {
      if (this.#presence?.isDue(now)) this.#presence.update(match, now);
      renewLease(this.context, match);
      return ACCEPTED;
    };
  };

  /** A host with clients takes the duties from any other. */
  mayTake(match: Match): boolean {
    return this.peers.hasAdmitted || isFree(this.context, match);
  }

  isPresenceDue(match: Match): boolean {
    return !!this.#presence?.isDue(this.context.clock.now()) && this.#areOurs(match);
  }

  /** With `areNew`, no client that the rules know of is still connected here. */
  clientsChanged(areNew = false): void {
    this.#presence?.markOutdated(areNew);
  }

  /** Starts and stops the bots, calls `onEnd`, and sets the alarm. It follows every task. */
  update(match: Match): void {
    if (!this.#areOurs(match)) return this.#bots?.abort();
    const { context } = this;
    // A process that only runs a lobby has no bots, and leaves them to one that has.
    if (match.bots.length > 0 && (context.bots.size > 0 || this.peers.size > 0))
      this.#bots ??= new BotSeats(context, this.id, this.perform);
    if (!context.isClosed()) this.#bots?.update(match);
    this.callOnEnd(match);
    this.setAlarm(match);
  }

  setAlarm(match: Match): void {
    if (!this.#areOurs(match) || this.context.isClosed()) return;
    if (!match.ended) this.#alarm.ringBy(match.timers.nextAlarm());
    const { lease } = match.life.fields;
    if (lease) this.#alarm.ringBy(lease.until - LEASE / 2);
    this.#alarm.ringBy(this.#presence?.retryAt);
    this.#alarm.ringBy(this.retryAt(match));
  }

  /** When to try again a bot or an `onEnd` that has failed. */
  retryAt(match: Match): number | undefined {
    return match.ended ? this.context.failures.retryAt(this.id, 'onEnd') : this.#bots?.retryAt;
  }

  /** It runs outside the queue, so that it may call the host about this match too. */
  callOnEnd(match: Match): void {
    const { onEnd, endCalls } = this.context;
    if (!onEnd || !match.ended || match.life.fields.reported || endCalls.has(this)) return;
    const hasRoom = endCalls.size < MAX_END_CALLS || this.peers.size > 0;
    if (hasRoom && this.retryAt(match) === undefined) void this.#runOnEnd(onEnd, match.details);
  }

  stop(): void {
    this.#bots?.abort();
    this.#alarm.cancel();
  }

  /** Every write by a host that may take the duties takes the lease, if there are any. */
  #areOurs(match: Match): boolean {
    return match.life.fields.lease?.host === this.context.name || this.peers.hasAdmitted;
  }

  async #runOnEnd(onEnd: NonNullable<HostContext['onEnd']>, details: string): Promise<void> {
    const { worlds, endCalls, failures, report } = this.context;
    let next = markReported;
    endCalls.add(this);
    try {
      await onEnd(infoOf(worlds, this.id, details));
    } catch (error) {
      failures.add(this.id, 'onEnd', error);
      report(error, this.id);
      next = NO_MOVE;
    }
    // The call counts as under way until its turn, or a task before that would call `onEnd` again.
    await this.perform((match) => (endCalls.delete(this), next(match)));
    endCalls.delete(this);
  }
}
