import { KnockonError, encodeValue } from '../../index';
import type { CommandOutcome, Feature } from '../../protocol/messages';
import type { MatchStore } from '../stores/store';
import { nextTurn } from '../waits';
import type { Clock } from './clock';
import type { Limits } from './limits';
import { MatchLog } from './match-log';
import { type MatchChanges, MatchState } from './match-state';
import type { Peer } from './peer';
import type { Receipt } from './records';
import { type CommandRequest, validateCommand } from './validate-command';
import type { WorldFactory } from './world-factory';

export interface HostContext {
  readonly worlds: WorldFactory;
  readonly store: MatchStore;
  readonly clock: Clock;
  readonly limits: Limits;
  readonly report: (error: unknown, match: string) => void;
}

const FEATURES: readonly Feature[] = ['heartbeat'];

/** A catch-up is stored after so many frames, or once its updates hold so many characters. */
const SLICE_FRAMES = 100;
const SLICE_LENGTH = 1_000_000;

/** Within a slice too, other matches get a turn after so many milliseconds. */
const LONGEST_TURN = 10;

const FAILED: CommandOutcome = { ok: false, reason: 'knockon:error' };

/**
 * A match while this process serves it. Joins, commands and timers take turns, and each is stored before anyone
 * hears of it. When a write fails, or may have, the sitting simply ends: what it held in memory is thrown away,
 * its clients reconnect, and the next sitting learns from the store what did happen.
 */
export class LiveMatch {
  /** All who have said hello, each with whether it has been sent its view. */
  readonly #peers = new Map<Peer, boolean>();
  #queue: Promise<void>;
  #state: { readonly match: MatchState; readonly log: MatchLog } | undefined;
  #cancelAlarm: (() => void) | undefined;
  #catchingUp = false;
  ended = false;

  /** `after` settles when the last sitting of this match has finished writing. */
  constructor(
    private readonly hostContext: HostContext,
    private readonly id: string,
    after: Promise<void> | undefined,
    private readonly onEnd: () => void,
  ) {
    this.#queue = after ?? Promise.resolve();
  }

  get idle(): Promise<void> {
    return this.#queue;
  }

  join(peer: Peer): void {
    const others = [...this.#peers.keys()].filter(({ viewer }) => viewer === peer.viewer);
    // The client has given up its old channel, so a command that is still on its way there must not count.
    const stale = others.find(({ session }) => session === peer.session);
    if (stale === undefined && others.length >= this.hostContext.limits.maxConnections) return peer.close();
    this.#peers.set(peer, false);
    stale?.close();
    void this.#enqueue(() => this.#addPeer(peer));
  }

  leave(peer: Peer): void {
    if (this.#peers.delete(peer)) this.#endIfEmpty();
  }

  command(peer: Peer, request: CommandRequest): Promise<void> {
    return this.#enqueue(async () => {
      if (!peer.open) return;
      // The time is read once, so that no timer falls due between the catch-up and the command's own frame.
      const now = this.hostContext.clock.now();
      await this.#catchUp(now);
      if (!this.ended) await this.#runCommand(peer, request, now);
    });
  }

  end(): void {
    if (this.ended) return;
    this.ended = true;
    this.#cancelAlarm?.();
    for (const peer of [...this.#peers.keys()]) peer.close();
    this.onEnd();
  }

  /** A catch-up runs to its end. Otherwise, one that outlasts its client's timeout would start its count again. */
  #endIfEmpty(): void {
    if (this.#peers.size === 0 && !this.#catchingUp) this.end();
  }

  #enqueue(task: () => Promise<void>): Promise<void> {
    return (this.#queue = this.#queue.then(async () => {
      try {
        if (!this.ended) await task();
      } catch (error) {
        this.#report(error);
        this.end();
      }
    }));
  }

  async #addPeer(peer: Peer): Promise<void> {
    if (!peer.open) return;
    const { store, worlds, clock, limits } = this.hostContext;
    const stored = this.#state ? undefined : await store.read(this.id);
    // Another host may have opened the match meanwhile, and must not lose it to a sitting that is over.
    if (this.ended) return;
    let match = this.#state?.match;
    try {
      match ??= stored && MatchState.recover(worlds, this.id, stored.records, (error) => this.#report(error));
    } catch (error) {
      if (!(error instanceof KnockonError && error.code === 'server/other-game')) throw error;
    }
    if (match === undefined)
      return peer.refuse('server/no-match', `There is no match "${this.id}". Create it first.`);
    const viewerState = match.viewerStates.get(peer.viewer);
    if (viewerState === undefined)
      return peer.refuse('server/no-seat', `"${peer.viewer}" is not a player of match "${this.id}".`);

    this.#state ??= { match, log: new MatchLog(store, this.id, stored!.version) };
    // Timers go first, so that a match which they block is not written to. Any write, even an empty one, shuts out
    // the last owner or proves that this is still the owner, and so knows of every command that was accepted.
    if (!(await this.#catchUp(clock.now()))) await this.#store([match.takeChanges()]);
    if (!peer.open) return;
    this.#peers.set(peer, true);
    const elapsed = match.timers.elapsedAt(clock.now());
    const features: readonly Feature[] = worlds.game.flows ? [...FEATURES, 'flows'] : FEATURES;
    peer.send(
      { type: 'view', viewer: peer.viewer, elapsed, maxLength: limits.maxLength, features },
      encodeValue(viewerState.wholeView()),
    );
  }

  async #runCommand(peer: Peer, request: CommandRequest, now: number): Promise<void> {
    const { worlds, limits } = this.hostContext;
    const { match } = this.#state!;
    const answer = (outcome: CommandOutcome): void => peer.send({ type: 'outcome', id: request.id, outcome });
    if (peer.viewer === null) return answer({ ok: false, reason: 'knockon:spectator' });
    const receipt: Receipt = [peer.viewer, peer.session!, request.id];
    if (match.hasAccepted(receipt)) return answer({ ok: true });

    let settled: MatchChanges;
    let played = false;
    try {
      const validated = await validateCommand(
        worlds.game,
        match.viewerStates.get(peer.viewer)!,
        request,
        limits.maxNesting,
      );
      if (this.ended) return;
      const outcome = validated.ok ? match.play(validated, now) : validated;
      if (!outcome.ok) return answer(outcome);
      played = true;
      settled = match.takeChanges(receipt);
    } catch (error) {
      answer(FAILED);
      // The world undoes a system that throws. Once it has committed, only the store has the state from before.
      if (played) throw error;
      return this.#report(error);
    }
    await this.#store([settled]);
    answer({ ok: true });
  }

  /** Fires the timers that are due, stores what they did in slices, and says whether there was anything. */
  async #catchUp(now: number): Promise<boolean> {
    let slice: MatchChanges[] = [];
    let length = 0;
    let frames = 0;
    let turnBegan = performance.now();
    this.#catchingUp = true;
    for (const _ of this.#state!.match.timers.catchUp(now)) {
      // Viewers look after each frame, so their aliases do not depend on where a slice ends.
      const settled = this.#storeFrame();
      frames++;
      for (const update of settled.updates.values()) length += update.length;
      if (slice.push(settled) === SLICE_FRAMES || length > SLICE_LENGTH) {
        await this.#store(slice);
        [slice, length] = [[], 0];
      } else if (frames === 1 || performance.now() - turnBegan < LONGEST_TURN) continue;
      await nextTurn();
      if (this.ended) break;
      turnBegan = performance.now();
    }
    if (slice.length > 0) await this.#store(slice);
    this.#catchingUp = false;
    this.#endIfEmpty();
    return frames > 0;
  }

  #storeFrame(): MatchChanges {
    try {
      return this.#state!.match.takeChanges();
    } catch (cause) {
      // The fault is not the timer's, so it is not dropped: the store keeps it for a fixed game to fire.
      const message =
        `Match "${this.id}" is blocked, since what its timers did could not be shared or stored. ` +
        'Fix the fault in `cause`, and they will fire again.';
      throw new KnockonError('server/match-blocked', message, { cause });
    }
  }

  /** Stores these in one write, and then shows each in turn. */
  async #store(matchChanges: readonly MatchChanges[]): Promise<void> {
    if (this.ended) return;
    const { match, log } = this.#state!;
    await log.add(
      matchChanges.map(({ change }) => change),
      () => match.snapshot(),
    );
    this.#setAlarm();
    const elapsed = match.timers.elapsedAt(this.hostContext.clock.now());
    for (const { updates } of matchChanges)
      for (const [peer, joined] of this.#peers)
        if (joined && updates.has(peer.viewer))
          peer.send({ type: 'update', elapsed }, updates.get(peer.viewer));
  }

  #setAlarm(): void {
    this.#cancelAlarm?.();
    const time = this.#state!.match.timers.nextAlarm();
    if (time === undefined || this.ended) return;
    const wake = async (): Promise<void> => {
      const now = this.hostContext.clock.now();
      // The clock may have been set back since it rang. A timer that could not fire waits for a command or a join.
      if (now < time) this.#setAlarm();
      else await this.#catchUp(now);
    };
    this.#cancelAlarm = this.hostContext.clock.at(time, () => this.#enqueue(wake));
  }

  #report(error: unknown): void {
    this.hostContext.report(error, this.id);
  }
}
