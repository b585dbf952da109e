import { KnockonError, type Outcome } from '../../index';
import type { MatchSummary } from '../match-stores/store';
import { Alarm } from '../time/alarm';
import { BotSeats } from './bot-seats';
import type { HostContext } from '../host/context';
import type { LoadedMatch } from './loaded-match';
import type { MatchChanges, SentOutcome } from './match-state';
import { LEASE, MatchWriter } from './match-writer';
import type { Peer } from '../connections/peer';
import { Peers } from '../connections/peers';
import { type MatchParts, addPeer, runCommand } from './serve-peer';
import { infoOf } from './summary';
import type { CommandRequest } from '../connections/validate-command';

/** Something that the server itself does to a match. It is run again if another host writes first. */
export interface Action {
  play(match: LoadedMatch, now: number): SentOutcome;
  /** Takes the changes once `play` is accepted, where there is more to that than `takeChanges`. */
  take?(match: LoadedMatch): MatchChanges;
}

/**
 * A match while this process serves it. Joins, commands, timers and actions take turns, and each is stored before
 * anyone is told of it. When a write fails, or may have, the live match simply ends: what it held in memory is
 * thrown away, its clients reconnect, and the next one learns from the store what did happen.
 */
export class LiveMatch implements MatchParts {
  readonly peers = new Peers();
  readonly writer: MatchWriter;
  /** Resolves once it has ended and finished writing. */
  readonly finished: Promise<void>;
  readonly #bots: BotSeats;
  readonly #timerAlarm: Alarm;
  readonly #leaseAlarm: Alarm;
  #finish!: (queue: Promise<void>) => void;
  #queue: Promise<void>;
  #tasks = 0;
  /** The match as loaded when presence was last brought up to date. It is cleared when a client leaves. */
  #presenceOf: LoadedMatch['state'] | undefined;
  #isCallingOnEnd = false;
  #onEndFailedAt: number | undefined;
  ended = false;

  /** `after` settles when the last live match of this id has finished. `onLeave` is told when to open it next. */
  constructor(
    readonly context: HostContext,
    readonly id: string,
    after: Promise<void> | undefined,
    private readonly onLeave: (due: MatchSummary['due']) => void,
  ) {
    this.#queue = after ?? Promise.resolve();
    this.finished = new Promise((resolve) => (this.#finish = resolve));
    this.writer = new MatchWriter(context, id, this.peers, (match) => this.#setAlarms(match));
    const whileInCharge = (task: () => Promise<unknown>) => (): Promise<void> =>
      this.#enqueue(async () => void (this.writer.match && this.writer.isInCharge && (await task())));
    // A timer that could not fire writes nothing and sets no alarm, so it waits for a command or a join.
    this.#timerAlarm = new Alarm(
      context.clock,
      whileInCharge(() => this.writer.catchUp(context.clock.now())),
    );
    this.#leaseAlarm = new Alarm(
      context.clock,
      whileInCharge(() => this.writer.store([])),
    );
    this.#bots = new BotSeats(
      context,
      id,
      (play) => this.act({ play }),
      () => void this.#enqueue(),
    );
  }

  join(peer: Peer): void {
    if (this.peers.add(peer, this.context.limits.maxConnections))
      void this.#enqueue(() => addPeer(this, peer));
    else peer.close();
  }

  leave(peer: Peer): void {
    if (!this.peers.delete(peer)) return;
    this.#presenceOf = undefined;
    void this.#enqueue();
  }

  command(peer: Peer, request: CommandRequest): Promise<void> {
    return this.#enqueue(() => runCommand(this, peer, request));
  }

  /** It gives `undefined` if this live match ended first. The action has then certainly not been stored. */
  async act({ play, take }: Action): Promise<Outcome<unknown> | undefined> {
    const { writer } = this;
    let outcome: Outcome<unknown> | undefined;
    let failure: { readonly error: unknown } | undefined;
    const task = async (): Promise<void> => {
      const wasLoaded = writer.match !== undefined;
      const match = await writer.load();
      if (!match)
        throw new KnockonError('server/no-match', `There is no match "${this.id}". Create it first.`);
      const now = this.context.clock.now();
      await writer.catchUp(now);
      if (writer.stopped) return;
      let played;
      try {
        played = play(match, now);
      } catch (error) {
        // The world has undone it, so the clients can stay.
        return void (failure = { error });
      }
      if (played.ok || played.hasNewOffer) await writer.store([take ? take(match) : match.takeChanges()]);
      else if (wasLoaded) await writer.checkCurrent();
      outcome = played;
    };
    await this.#enqueue(task, (error) => {
      const isLost = error instanceof KnockonError && error.code === 'server/lost-match';
      if (isLost || outcome) this.#report(error);
      else failure = { error };
    });
    if (failure) throw failure.error;
    return outcome;
  }

  /** Does what is due. With `force`, it does so even if another host has a lease. */
  wake(force: boolean): Promise<void> {
    const { writer } = this;
    let isFirstTry = true;
    return this.#enqueue(async () => {
      // If another host wrote first, it has done this.
      if (!isFirstTry || !(await writer.load()) || writer.closing) return;
      isFirstTry = false;
      writer.overridesLease ||= force;
      if (writer.isInCharge && !(await writer.catchUp(this.context.clock.now()))) await writer.store([]);
    });
  }

  /** Called with the version in the store, if that may be another host's. */
  follow(version: number): Promise<void> {
    return this.#enqueue(() => this.writer.follow(version));
  }

  /** Drops the clients, finishes the actions that are queued, and leaves the match in good order. */
  close(): void {
    this.writer.closing = true;
    this.#bots.stop();
    this.peers.closeAll();
  }

  #enqueue(
    task?: () => Promise<void>,
    onError = (error: unknown): void => this.#report(error),
  ): Promise<void> {
    const { writer } = this;
    this.#tasks++;
    return (this.#queue = this.#queue.then(async () => {
      if (this.ended) return;
      try {
        if (task) await writer.retrying(task);
        await writer.retrying(() => this.#afterTask());
      } catch (error) {
        onError(error);
        writer.stopped = true;
      }
      this.#tasks--;
      if (writer.stopped) this.#end();
    }));
  }

  async #afterTask(): Promise<void> {
    const { writer } = this;
    const { match } = writer;
    if (match && writer.isInvolved && writer.isInCharge) {
      if (this.context.tracksPresence && this.#presenceOf !== match.state) await this.#updatePresence(match);
      if (writer.stopped) return;
      // A process that only runs a lobby has no bots, and leaves them to one that has.
      if (!writer.closing && (this.context.bots.size > 0 || this.peers.size > 0)) this.#bots.update(match);
      if (match.ended) this.#callOnEnd(match);
    } else this.#bots.stop();
    if (!this.#isUnused()) return;
    await writer.leave(this.#onEndFailedAt !== undefined || this.#bots.isStuck);
    // A client may have come during that write.
    if (!this.#isUnused()) return;
    if (match && writer.isInvolved) this.onLeave(match.summary(false).due);
    this.#end();
  }

  #isUnused(): boolean {
    return this.#tasks === 1 && this.peers.size === 0 && !this.#bots.busy && !this.#isCallingOnEnd;
  }

  async #updatePresence(match: LoadedMatch): Promise<void> {
    const { writer } = this;
    this.#presenceOf = match.state;
    const players = this.peers
      .players(match.life.fields.present ?? [])
      .filter((player) => match.hasSeat(player));
    if (match.knowsPresent(players)) return;
    const now = this.context.clock.now();
    await writer.catchUp(now);
    if (!writer.stopped) await writer.store(match.setPresent(players, now));
  }

  /** It runs outside the queue, so that it may call the host about this match too. */
  #callOnEnd(match: LoadedMatch): void {
    const { onEnd, clock, worlds } = this.context;
    if (!onEnd || this.#isCallingOnEnd || match.life.fields.reported) return;
    if (this.#onEndFailedAt !== undefined && clock.now() < this.#onEndFailedAt + LEASE / 2) return;
    this.#isCallingOnEnd = true;
    this.#onEndFailedAt = undefined;
    const call = async (): Promise<unknown> =>
      onEnd(infoOf(worlds.game, this.id, match.summary(true).details));
    const succeed = async (): Promise<void> => {
      this.#isCallingOnEnd = false;
      this.writer.match?.life.set({ reported: true });
      if (this.writer.match) await this.writer.store([]);
    };
    call().then(
      () => this.#enqueue(succeed),
      (error: unknown) => {
        this.#report(error);
        this.#isCallingOnEnd = false;
        this.#onEndFailedAt = clock.now();
        return this.#enqueue();
      },
    );
  }

  #setAlarms({ ended, state, life }: LoadedMatch): void {
    const { lease } = life.fields;
    this.#timerAlarm.set(ended ? undefined : state.timers.nextAlarm());
    this.#leaseAlarm.set(lease?.host === this.context.name ? lease.until - LEASE / 2 : undefined);
  }

  #end(): void {
    if (this.ended) return;
    this.ended = this.writer.stopped = true;
    this.#timerAlarm.set(undefined);
    this.#leaseAlarm.set(undefined);
    this.#bots.stop();
    this.peers.closeAll();
    this.#finish(this.#queue);
  }

  #report(error: unknown): void {
    this.context.report(error, this.id);
  }
}
