import { KnockonError } from '../../index';
import { sleep } from '../time/timeouts';
import { catchUp } from '../time/catch-up';
import type { HostContext } from '../host/context';
import type { LoadedMatch } from './loaded-match';
import { Conflict, MatchLog } from './match-log';
import type { MatchChanges } from './match-state';
import type { Peers } from '../connections/peers';

/** The milliseconds that a lease lasts. It is renewed once half of them have passed. */
export const LEASE = 30_000;

/** How often a write that meets another host's is tried again, and after how many tries it asks for a turn. */
const MAX_TRIES = 30;
const PLAIN_TRIES = 2;

/**
 * Loads a live match, stores its changes and then shows them. Any host may write to a match. One that has no
 * connections to it leaves the updates in the store, and the host that has connections takes the match back.
 */
export class MatchWriter {
  #log: MatchLog | undefined;
  /** Set once another host has let a client in. The next write here fails, and the clients then reconnect. */
  #isSuperseded = false;
  /** Set while another host may be waiting for this one's write. */
  #hasAskedForTurn = false;
  /** Whether to take the match from a host whose lease has yet to run out. */
  overridesLease = false;
  /** Whether this host has written to the match since it was opened, which leaves it with duties. */
  isInvolved = false;
  /** Once this is set, nothing more is written. */
  stopped = false;
  /** Once this is set, a long catch-up stops the writer. */
  closing = false;

  constructor(
    private readonly context: HostContext,
    private readonly id: string,
    private readonly peers: Peers,
    private readonly onWritten: (match: LoadedMatch) => void,
  ) {}

  get match(): LoadedMatch | undefined {
    return this.#log?.match;
  }

  /** The version that the store should have, if clients here are waiting to learn of another. */
  get watchedVersion(): number | undefined {
    return this.#isSuperseded || this.peers.following.size === 0 ? undefined : this.#log?.version;
  }

  /** Whether presence, bots and `onEnd` are for this host to look after. */
  get isInCharge(): boolean {
    const { name, clock } = this.context;
    const lease = this.match?.life.fields.lease;
    return (
      !lease ||
      lease.host === name ||
      lease.until <= clock.now() ||
      this.overridesLease ||
      this.peers.admitted.size > 0
    );
  }

  async load(): Promise<LoadedMatch | undefined> {
    return (this.#log ??= await MatchLog.open(this.context, this.id))?.match;
  }

  /** Runs a task again, on the match as it is now, for as long as other hosts write first. */
  async retrying(task: () => Promise<void>): Promise<void> {
    for (let tries = 0; ; tries++) {
      try {
        if (tries > 0) await this.#reload(tries);
        if (!this.stopped) await task();
        if (this.#hasAskedForTurn) await this.store([]);
        return;
      } catch (error) {
        if (!(error instanceof Conflict)) throw error;
        if (tries < MAX_TRIES) continue;
        const message = `Other hosts kept writing to match "${this.id}", so nothing was done here. Try again.`;
        throw new KnockonError('server/contended', message);
      }
    }
  }

  /** Makes the task run again if the match has changed elsewhere. It comes before a refusal, which writes nothing. */
  async checkCurrent(): Promise<void> {
    if (await this.#log!.isOutdated()) throw new Conflict();
  }

  /** Shows the clients here what other hosts have written, up to this version or later. */
  async follow(version: number): Promise<void> {
    if (version > (this.watchedVersion ?? Infinity)) await this.#takeBack();
  }

  catchUp(now: number): Promise<boolean> {
    const shouldStop = (): boolean => (this.stopped ||= this.closing);
    return catchUp(this.match!, now, (slice) => this.store(slice), shouldStop);
  }

  /** Stores these in one write, and then shows each in turn. */
  async store(changes: readonly MatchChanges[]): Promise<void> {
    if (this.stopped) return;
    await this.#write(this.#log!, changes);
    this.#refuseUnseated();
    for (const { updates } of changes) this.#show(updates);
  }

  /** Leaves the match for any host to open. A lease that is kept says when to try again. */
  async leave(keepsLease: boolean): Promise<void> {
    const log = this.#log;
    if (log === undefined || this.stopped) return;
    if (keepsLease || log.match.life.fields.lease?.host !== this.context.name) return log.leave();
    log.match.life.set({ lease: null });
    await log.add([], { isWatched: false, isLive: false });
  }

  async #write(log: MatchLog, changes: readonly MatchChanges[]): Promise<void> {
    if (this.isInCharge) this.#renewLease(log.match);
    this.#hasAskedForTurn = false;
    await log.add(changes, { isWatched: this.peers.admitted.size > 0, isLive: true });
    this.#log = log;
    this.isInvolved = true;
    this.onWritten(log.match);
  }

  #show(updates: MatchChanges['updates']): void {
    this.peers.show(updates, this.match!.state.timers.elapsedAt(this.context.clock.now()));
  }

  #refuseUnseated(): void {
    const match = this.match!;
    for (const peer of this.peers.admitted)
      if (!match.state.views.get(peer.viewer))
        peer.refuse('server/no-seat', `"${peer.viewer}" is no longer a player of match "${this.id}".`);
  }

  /** A match has a lease only while a crash of its host would leave something undone. */
  #renewLease({ life, bots, ended }: LoadedMatch): void {
    const { name, clock, onEnd } = this.context;
    const { lease, present, reported } = life.fields;
    const now = clock.now();
    if (present?.length || bots.length > 0 || (ended && !reported && onEnd)) {
      if (lease?.host !== name || lease.until - now <= LEASE / 2)
        life.set({ lease: { host: name, until: Math.ceil(now) + LEASE } });
    } else if (lease) life.set({ lease: null });
  }

  async #reload(tries: number): Promise<void> {
    if (tries > PLAIN_TRIES) await sleep(Math.random() * tries);
    if (this.peers.following.size > 0) {
      if (await this.#takeBack()) return;
      const message = `Match "${this.id}" was taken over or removed by another host. Its players will reconnect.`;
      throw new KnockonError('server/lost-match', message);
    }
    // A client that was being let in starts again, and may find that its seat has gone.
    this.peers.admitted.clear();
    this.overridesLease = false;
    if (tries > PLAIN_TRIES) await MatchLog.askForTurn(this.context, this.id);
    this.#log = await MatchLog.open(this.context, this.id);
    this.#hasAskedForTurn = tries > PLAIN_TRIES && this.#log !== undefined;
  }

  /** It cannot be done, and gives `false`, if another host has let a client in. */
  async #takeBack(): Promise<boolean> {
    const log = await MatchLog.open(this.context, this.id, true);
    if (log?.match.unsent.since !== this.#log!.version) {
      this.#isSuperseded = true;
      return false;
    }
    const { updates } = log.match.unsent;
    if (this.stopped) return true;
    log.match.inheritsPresence = false;
    await this.#write(log, []);
    this.#refuseUnseated();
    for (const [viewer, update] of updates) {
      if (update === null) this.peers.drop(viewer);
      else this.#show(new Map([[viewer, update]]));
    }
    return true;
  }
}
