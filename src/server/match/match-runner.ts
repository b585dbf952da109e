import { KnockonError } from '../../index';
import type { Peer } from '../connections/peer';
import { Peers } from '../connections/peers';
import { type CommandRequest, readCommand } from '../connections/read-command';
import type { HostContext } from '../host/context';
import { nextTurn, sleep } from '../time/timeouts';
import { Duties } from './duties';
import type { Match, Updates } from './match';
import { Conflict, MatchLog } from './match-log';
import { ACCEPTED, type Move, type MoveOutcome, failed } from './move';

/**
 * - `open`: it serves the match.
 * - `replaced`: another host has let a client in. The next write here fails, and the clients then reconnect.
 * - `closing`: the host is closing. The clients are gone, and the tasks that were queued are finished.
 * - `closed`: it writes nothing more. A new runner takes its place when the match is next needed.
 */
type State = 'open' | 'replaced' | 'closing' | 'closed';

const NEXT_STATES: Record<State, readonly State[]> = {
  open: ['replaced', 'closing', 'closed'],
  replaced: ['open', 'closing', 'closed'],
  closing: ['closed'],
  closed: [],
};

/** How often a task that meets another host's write is tried again, and after how many tries it asks for a turn. */
const MAX_TRIES = 30;
const PLAIN_TRIES = 2;

/** A catch-up is stored after this many frames, or once its updates hold this many characters. */
const SLICE_FRAMES = 100;
const SLICE_LENGTH = 1_000_000;

/** Within a slice too, other matches get a turn after this many milliseconds. */
const LONGEST_TURN = 10;

/** If a match keeps failing to load or to store, a join waits this many milliseconds, doubled each time up to a limit. */
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 3200;

/** Ends a task that must not go on, since its runner is closing or closed. */
class Interrupted extends Error {}

const hasCode = (error: unknown, code: string): boolean =>
  error instanceof KnockonError && error.code === code;

/**
 * Runs one match in this process, for as long as it has clients or work. Its tasks take turns, and every change goes
 * through `#play`. When a write fails, or may have, the runner closes: what it held in memory is thrown away, its
 * clients reconnect, and the next runner learns from the store what did happen.
 */
export class MatchRunner {
  #state: State = 'open';
  #queue: Promise<void>;
  #tasks = 0;
  /** The match and its records, from the first task that needs them. */
  #log: MatchLog | undefined;
  /** Whether the present task has read or written the store, and so knows that the match is up to date. */
  #isCurrent = false;
  readonly #peers = new Peers();
  readonly #duties: Duties;
  #closed: Promise<void> | undefined;
  #resolveClosed: (() => void) | undefined;

  /** Its first task waits for `after`. Once it has closed, `onClosed` is told when the match must next be opened. */
  constructor(
    private readonly context: HostContext,
    readonly id: string,
    after: Promise<void> | undefined,
    private readonly onClosed: (runner: MatchRunner, due: MatchLog['due']) => void,
  ) {
    this.#queue = after ?? Promise.resolve();
    this.#duties = new Duties(context, id, this.#peers, (move) => this.#perform(move));
  }

  get isClosed(): boolean {
    return this.#state === 'closed';
  }

  get connections(): number {
    return this.#peers.size;
  }

  /** Resolves once the tasks that are queued now have ended. */
  get queue(): Promise<void> {
    return this.#queue;
  }

  /** The version that the store should have, if clients here are waiting to learn of another. */
  get watchedVersion(): number | undefined {
    return this.#state === 'open' && this.#peers.hasFollowers ? this.#log?.version : undefined;
  }

  // What the host asks of a match. Each is one task.

  /** Plays a client's command or answer, and sends the client its outcome. */
  command(peer: Peer, request: CommandRequest): Promise<void> {
    return this.#enqueue(async () => {
      if (!peer.open) return;
      // The time is read once, so that a timer that falls due while a schema runs comes after the command.
      const now = this.context.clock.now();
      const move = await readCommand(this.context, this.#log!.match, peer, request).catch(failed);
      if (!peer.open) return;
      const outcome = typeof move === 'function' ? await this.#play(move, now) : move;
      // What another host has just written may make the command legal.
      if (!outcome.ok && typeof move === 'function' && this.context.store.versions)
        await this.#checkCurrent();
      peer.answer(request.id, outcome);
      if ('error' in outcome) this.#report(outcome.error);
    });
  }

  /**
   * Plays a move for a caller of the host, who is given any error. It gives `undefined` if the runner closed first, and
   * the move has then certainly not been stored.
   */
  call(move: Move): Promise<MoveOutcome | undefined> {
    return this.#perform(move, true);
  }

  join(peer: Peer): void {
    if (this.#peers.add(peer, this.context.limits.maxConnections))
      void this.#enqueue(() => this.#admit(peer));
    else peer.close();
  }

  leave(peer: Peer): void {
    if (!this.#peers.delete(peer)) return;
    this.#duties.clientsChanged();
    void this.#enqueue();
  }

  /** Does what the store lists as due. With `force`, it calls `onEnd` even if another host may be doing so. */
  wake(force: boolean): Promise<void> {
    let tries = 0;
    return this.#enqueue(async () => {
      const log = await this.#load();
      if (!log || this.#state === 'closing') return;
      const { match, version } = log;
      if (this.#duties.mayTake(match)) {
        const isFirstTry = tries++ === 0;
        await this.#play(this.#duties.dueMove);
        // A write corrects the listing. If another host wrote first, it has done that.
        if (isFirstTry && log.version === version) await this.#store();
      } else if (force || match.life.fields.lease!.lacksOnEnd) this.#duties.callOnEnd(match);
    });
  }

  /** Shows the clients here what other hosts have written, up to this version or later. */
  follow(version: number): Promise<void> {
    return this.#enqueue(async () => {
      if (version > (this.watchedVersion ?? Infinity) && !(await this.#takeBack())) this.#enter('replaced');
    });
  }

  /** Drops the clients, finishes the tasks that are queued, and leaves the match in good order. */
  async close(): Promise<void> {
    this.#enter('closing');
    // A bot or `onEnd` may have yet to queue its last task.
    if (!this.isClosed) await (this.#closed ??= new Promise((resolve) => (this.#resolveClosed = resolve)));
    await this.#queue;
  }

  /** Stops at once, since the store may be closed from now on. */
  abandon(): void {
    this.#enter('closed');
  }

  #enter(state: State): void {
    if (!NEXT_STATES[this.#state].includes(state)) return;
    this.#state = state;
    if (state === 'open' || state === 'replaced') return;
    this.#duties.abortBots();
    this.#peers.closeAll();
    if (state === 'closing') return;
    this.#duties.cancelAlarm();
    this.#resolveClosed?.();
    this.onClosed(this, this.#log?.due);
  }

  // The path of a change.

  /** Fires the timers that are due, plays a move, stores what changed, and shows it to the clients. */
  async #play(move: Move, now = this.context.clock.now()): Promise<MoveOutcome> {
    const { match } = this.#log!;
    let play = move(match);
    if (typeof play === 'function' && !match.ended && match.timers.isDue(now)) {
      await this.#catchUp(match, now);
      play = move(match);
    }
    if (typeof play !== 'function') return play;
    let outcome: MoveOutcome;
    try {
      outcome = play(now);
    } catch (error) {
      outcome = failed(error);
    }
    if (match.hasChanges) await this.#store();
    return outcome;
  }

  async #catchUp(match: Match, now: number): Promise<void> {
    let frames = 0;
    let turnBegan = performance.now();
    for (const _ of match.catchUp(now)) {
      if (++frames % SLICE_FRAMES === 0 || match.updatesLength > SLICE_LENGTH) await this.#store();
      else if (frames === 1 || performance.now() - turnBegan < LONGEST_TURN) continue;
      await nextTurn();
      if (this.#state === 'closing' || this.#state === 'closed') throw new Interrupted();
      turnBegan = performance.now();
    }
    if (match.hasChanges) await this.#store();
  }

  /** Writes what the match has done, even if that is nothing, and then shows it, after the `earlier` updates. */
  async #store(log = this.#log!, earlier?: readonly Updates[]): Promise<void> {
    if (this.isClosed) throw new Interrupted();
    const updates = await log.write(this.#peers.hasAdmitted);
    this.#log = log;
    this.#isCurrent = true;
    if (this.isClosed) return;
    // A test may move its clock as soon as a client has been told.
    this.#duties.setAlarm(log.match);
    this.#peers.refuseUnseated(this.id, log.match);
    const elapsed = log.match.timers.elapsedAt(this.context.clock.now());
    for (const one of earlier ?? updates) this.#peers.show(one, elapsed);
  }

  async #perform(move: Move, hasCaller = false): Promise<MoveOutcome | undefined> {
    let outcome: MoveOutcome | undefined;
    const task = async (): Promise<void> => {
      if (!(await this.#load())) return void (outcome = failed(this.#noMatch()));
      const played = await this.#play(move);
      if (!played.ok) await this.#checkCurrent();
      outcome = played;
    };
    await this.#enqueue(task, (error) => {
      if (hasCaller && !outcome && !hasCode(error, 'server/lost-match')) outcome = failed(error);
      else this.#report(error);
    });
    return outcome;
  }

  async #admit(peer: Peer): Promise<void> {
    if (!this.#log && peer.open) await this.#pauseAfterFailures();
    if (!peer.open) return;
    const log = await this.#load().catch((error: unknown) => {
      if (!hasCode(error, 'server/other-game')) throw error;
    });
    // Another host may have opened the match meanwhile, and must not lose it for a client that has gone.
    if (!peer.open) return;
    if (!log) return peer.refuse('server/no-match', this.#noMatch().message);
    const { match, version } = log;
    if (!match.hasSeat(peer.viewer)) {
      await this.#checkCurrent();
      return peer.refuse('server/no-seat', `"${peer.viewer}" is not a player of match "${this.id}".`);
    }
    this.#peers.setStage(peer, 'admitted');
    this.#duties.clientsChanged();
    await this.#play(() => (now) => (match.updatePrompts(now), ACCEPTED));
    if (this.#duties.isPresenceDue(match)) await this.#play(this.#duties.dueMove);
    // Any write shuts out the last host with clients, or proves that this one knows of every accepted command.
    if (log.version === version) await this.#store();
    this.#peers.setStage(peer, 'following');
    peer.sendView(this.context, match);
  }

  // The queue.

  #enqueue(task?: () => Promise<void>, onError?: (error: unknown) => void): Promise<void> {
    this.#tasks++;
    return (this.#queue = this.#queue.then(async () => {
      try {
        this.#isCurrent = false;
        if (task) await this.#retrying(task);
        await this.#retrying(() => this.#afterTask());
      } catch (error) {
        if (!(error instanceof Interrupted)) {
          if (!hasCode(error, 'server/lost-match')) this.context.failures.add(this.id, 'store', error);
          if (onError) onError(error);
          else this.#report(error);
        }
        this.#enter('closed');
      }
      this.#tasks--;
    }));
  }

  /** Sees to the duties. If nothing is then left to do, it leaves the match to any host, and closes. */
  async #afterTask(): Promise<void> {
    const log = this.#log;
    if (log && this.#duties.isPresenceDue(log.match)) await this.#play(this.#duties.dueMove);
    if (this.isClosed) return;
    if (log) this.#duties.update(log.match);
    if (!this.#isUnused) return;
    await log?.leave(this.#duties.retryAt(log.match));
    // A client may have come during that write.
    if (this.#isUnused) this.#enter('closed');
  }

  get #isUnused(): boolean {
    return this.#tasks === 1 && this.#peers.size === 0 && !this.#duties.isBusy;
  }

  // Other hosts, and a store that fails.

  async #load(): Promise<MatchLog | undefined> {
    this.#isCurrent ||= !this.#log;
    return (this.#log ??= await MatchLog.open(this.context, this.id));
  }

  /** Runs a task again, on the match as it is now, for as long as other hosts write first. */
  async #retrying(task: () => Promise<void>): Promise<void> {
    for (let tries = 0; !this.isClosed; tries++) {
      try {
        const hasAskedForTurn = tries > 0 && (await this.#reload(tries));
        await task();
        // The other host is waiting for a write.
        if (hasAskedForTurn && this.#log?.hasWritten === false) await this.#store();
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
  async #checkCurrent(): Promise<void> {
    if (!this.#isCurrent && (await this.#log!.isOutdated())) throw new Conflict();
  }

  /** Says whether it has asked another host for a turn. */
  async #reload(tries: number): Promise<boolean> {
    if (tries > PLAIN_TRIES) await sleep(Math.random() * tries);
    if (this.isClosed) throw new Interrupted();
    if (this.#peers.hasFollowers) {
      if (await this.#takeBack()) return false;
      const message = `Match "${this.id}" was taken over or removed by another host. Its players will reconnect.`;
      throw new KnockonError('server/lost-match', message);
    }
    // A client that was being let in starts again, and may find that its seat has gone.
    this.#peers.resetStages();
    this.#duties.clientsChanged(true);
    this.#enter('open');
    if (tries > PLAIN_TRIES) await MatchLog.askForTurn(this.context, this.id);
    this.#log = undefined;
    await this.#load();
    return tries > PLAIN_TRIES;
  }

  /** Loads what other hosts have written, and shows it. It cannot, and gives `false`, if one of them has let a client in. */
  async #takeBack(): Promise<boolean> {
    const taken = await this.#log!.takeBack();
    if (taken) await this.#store(...taken);
    this.#duties.clientsChanged();
    return taken !== undefined;
  }

  /** Clients come back at once, so without this a store that keeps failing would be tried in a tight loop. */
  async #pauseAfterFailures(): Promise<void> {
    const { failures, clock } = this.context;
    const { count = 0, time = 0 } = failures.last(this.id, 'store') ?? {};
    const pause = Math.min(FIRST_PAUSE * 2 ** (count - 2), LONGEST_PAUSE) - (clock.now() - time);
    if (count > 1 && pause > 0) await sleep(pause);
  }

  #noMatch(): KnockonError {
    return new KnockonError('server/no-match', `There is no match "${this.id}". Create it first.`);
  }

  #report(error: unknown): void {
    // A timer that blocks the match fails every move, and was reported when it failed.
    if (error !== this.#log?.match.timers.blockedBy()) this.context.report(error, this.id);
  }
}
