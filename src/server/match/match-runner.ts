import { KnockonError } from '../../index';
import { noMatch } from '../check';
import type { Peer } from '../connections/peer';
import { Peers } from '../connections/peers';
import { type CommandRequest, readCommand } from '../connections/read-command';
import type { HostContext } from '../host/context';
import { nextTurn, sleep } from '../time/timeouts';
import { Duties } from './duties';
import type { Match } from './match';
import { Conflict, MatchLog } from './match-log';
import { ACCEPTED, type Move, type MoveOutcome, failed } from './move';

/**
 * - `open`: it serves the match.
 * - `replaced`: another host has let a client in. The next write here fails, and the clients then reconnect.
 * - `closing`: the host is closing. The clients are gone, and the tasks that were queued are finished.
 * - `closed`: it writes nothing more. A new runner takes its place when the match is next needed.
 */
type State = 'open' | 'replaced' | 'closing' | 'closed';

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

/** It runs again if another host writes first. `tries` counts the earlier runs. */
type Task = (tries: number) => Promise<MoveOutcome | void>;

const hasCode = (error: unknown, code: string): boolean =>
  error instanceof KnockonError && error.code === code;

/**
 * Runs one match in this process, for as long as it has clients or work. Its tasks take turns, and every change goes
 * through `#play`. When a write fails, or may have, the runner closes: what it held in memory is thrown away, its
 * clients reconnect, and the next runner learns from the store what did happen.
 */
export class MatchRunner {
  #state: State = 'open';
  #queue: Promise<unknown>;
  #tasks = 0;
  readonly #log: MatchLog;
  readonly #peers = new Peers();
  readonly #duties: Duties;

  /** Its first task waits for `after`. Once it has closed, `onClosed` is told when the match must next be opened. */
  constructor(
    private readonly context: HostContext,
    readonly id: string,
    after: Promise<unknown> | undefined,
    private readonly onClosed: (runner: MatchRunner, due: MatchLog['due']) => void,
  ) {
    this.#queue = after ?? Promise.resolve();
    this.#log = new MatchLog(context, id);
    this.#duties = new Duties(context, id, this.#peers, (move) => this.perform(move));
  }

  get isClosed(): boolean {
    return this.#state === 'closed';
  }

  get match(): Match | undefined {
    return this.#log.match;
  }

  get connections(): number {
    return this.#peers.size;
  }

  /** Resolves once the tasks that are queued now have ended. */
  get queue(): Promise<unknown> {
    return this.#queue;
  }

  /** The version that the store should have, if clients here are waiting to learn of another. */
  get watchedVersion(): number | undefined {
    return this.#state === 'open' && this.#peers.hasFollowers ? this.#log.version : undefined;
  }

  /** Plays a client's command or answer, and sends the client its outcome. */
  command(peer: Peer, request: CommandRequest): void {
    void this.#enqueue(async () => {
      if (!peer.open) return;
      // The time is read once, so that a timer that falls due while a schema runs comes after the command.
      const now = this.context.clock.now();
      const move = await readCommand(this.context, this.#log.match!, peer, request).catch(failed);
      if (!peer.open) return;
      const outcome = typeof move === 'function' ? await this.#play(move, now) : move;
      // What another host has just written may make the command legal.
      if (!outcome.ok && typeof move === 'function' && this.context.store.versions)
        await this.#log.checkCurrent();
      peer.sendOutcome(request.id, outcome, this.#log.match!);
      if ('error' in outcome && !outcome.isReported) this.context.report(outcome.error, this.id);
    });
  }

  /** Plays a move of the server's own. With `hasCaller`, an error of the store is not reported, since the outcome has it. */
  perform(move: Move, hasCaller = false): Promise<MoveOutcome | void> {
    return this.#enqueue(async () => {
      if (!(this.#log.match ?? (await this.#log.load()))) return failed(noMatch(this.id));
      const outcome = await this.#play(move);
      if (!outcome.ok) await this.#log.checkCurrent();
      return outcome;
    }, hasCaller);
  }

  /** Does what the store lists as due. With `force`, it calls `onEnd` even if another host may be doing so. */
  wake(force: boolean): Promise<MoveOutcome | void> {
    return this.#enqueue(async (tries) => {
      const match = this.#log.match ?? (await this.#log.load());
      if (!match || this.#state === 'closing') return ACCEPTED;
      if (this.#duties.mayTake(match)) {
        await this.#play(this.#duties.dueMove);
        // A write corrects the listing. If another host wrote first, it has done that.
        if (tries === 0 && !this.#log.hasWritten) await this.#store();
      } else if (force || match.life.fields.lease!.lacksOnEnd) this.#duties.callOnEnd(match);
      return ACCEPTED;
    });
  }

  join(peer: Peer): void {
    if (!this.#peers.add(peer, this.context.limits.maxConnections)) return peer.close();
    void this.#enqueue(() => this.#admit(peer));
  }

  leave(peer: Peer): void {
    if (!this.#peers.delete(peer)) return;
    this.#duties.clientsChanged();
    void this.#enqueue();
  }

  /** Shows the clients here what other hosts have written, up to this version or later. */
  follow(version: number): void {
    void this.#enqueue(async () => {
      if (version > (this.watchedVersion ?? Infinity) && !(await this.#takeBack())) this.enter('replaced');
    });
  }

  /** The one place where the state changes. There is no way back from `closing` or `closed`. */
  enter(state: State): void {
    if (this.isClosed || (this.#state === 'closing' && state !== 'closed')) return;
    this.#state = state;
    if (state === 'open' || state === 'replaced') return;
    this.#duties.stop();
    this.#peers.closeAll();
    if (state === 'closed') this.onClosed(this, this.#log.due);
  }

  /** The path of every change: check the move, fire the timers that are due, run the rules, store, and show. */
  async #play(move: Move, now = this.context.clock.now()): Promise<MoveOutcome> {
    const match = this.#log.match!;
    let run = move(match);
    if (typeof run === 'function' && !match.ended && match.timers.isDue(now)) {
      await this.#catchUp(match, now);
      run = move(match);
    }
    if (typeof run !== 'function') return run;
    let outcome: MoveOutcome;
    try {
      outcome = run(now);
    } catch (error) {
      // A timer that blocks the match fails every move, and was reported when it failed.
      outcome = failed(error, error === match.timers.blockedBy());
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
      if (this.context.isClosed()) throw new Interrupted();
      turnBegan = performance.now();
    }
    if (match.hasChanges) await this.#store();
  }

  /** Writes what the match has done, even if that is nothing, and only then shows it to the clients. */
  async #store(): Promise<void> {
    if (this.isClosed) throw new Interrupted();
    const match = this.#log.match!;
    const updates = await this.#log.write(this.#peers.hasAdmitted);
    // A test may move its clock as soon as a client has been told.
    this.#duties.setAlarm(match);
    this.#peers.show(match, updates, this.context.clock.now());
    for (const listener of this.context.hooks.onStored) listener(match);
  }

  async #admit(peer: Peer): Promise<void> {
    const log = this.#log;
    if (!log.match && peer.open) await this.#pauseAfterFailures();
    if (!log.match && peer.open) {
      await log.load().catch((error: unknown) => {
        if (!hasCode(error, 'server/other-game')) throw error;
      });
    }
    // Another host may have opened the match meanwhile, and must not lose it for a client that has gone.
    if (!peer.open) return;
    const { match } = log;
    if (!match) return peer.refuse('server/no-match', noMatch(this.id).message);
    if (!match.hasSeat(peer.viewer)) {
      await log.checkCurrent();
      return peer.refuse('server/no-seat', `"${peer.viewer}" is not a player of match "${this.id}".`);
    }
    this.#peers.setStage(peer, 'admitted');
    this.#duties.clientsChanged();
    await this.#play(() => (now) => (match.updatePrompts(now), ACCEPTED));
    if (this.#duties.isPresenceDue(match)) await this.#play(this.#duties.dueMove);
    // Any write shuts out the last host with clients, or proves that this one knows of every accepted command.
    if (!log.hasWritten) await this.#store();
    this.#peers.setStage(peer, 'following');
    peer.sendView(match);
  }

  /**
   * Runs a task in its turn, and then the duties. It gives the task's outcome. With none, the task has stored nothing,
   * and the next runner can do it instead. An error that gets this far is one of loading or storing.
   */
  #enqueue(task?: Task, hasCaller = false): Promise<MoveOutcome | void> {
    this.#tasks++;
    const turn = this.#queue.then(async () => {
      let outcome;
      try {
        if (task) outcome = await this.#retrying(task);
        await this.#retrying(() => this.#afterTask());
      } catch (error) {
        const isFault = !(error instanceof Interrupted || hasCode(error, 'server/lost-match'));
        const isForCaller = isFault && hasCaller && !outcome;
        if (isFault) this.context.failures.add(this.id, 'store', error);
        if (isFault) outcome ??= failed(error, !isForCaller);
        if (!isForCaller && !(error instanceof Interrupted)) this.context.report(error, this.id);
        this.enter('closed');
      }
      this.#tasks--;
      return outcome;
    });
    this.#queue = turn;
    return turn;
  }

  /** Sees to the duties. If nothing is then left to do, it leaves the match to any host, and closes. */
  async #afterTask(): Promise<void> {
    const { match } = this.#log;
    if (match && this.#duties.isPresenceDue(match)) await this.#play(this.#duties.dueMove);
    if (this.isClosed) return;
    if (match) this.#duties.update(match);
    if (match && this.#isUnused) await this.#log.leave(this.#duties.retryAt(match));
    // A client may have come during that write.
    if (this.#isUnused) this.enter('closed');
  }

  get #isUnused(): boolean {
    return this.#tasks === 1 && this.#peers.size === 0 && !this.#duties.isBusy;
  }

  /** Runs a task again, on the match as it is now, for as long as other hosts write first. */
  async #retrying(task: Task): Promise<MoveOutcome | void> {
    for (let tries = 0; !this.isClosed; tries++) {
      try {
        this.#log.beginTask();
        if (tries > 0) await this.#reload(tries);
        const outcome = await task(tries);
        // The host that was asked for a turn is waiting for a write.
        if (tries > PLAIN_TRIES && this.#log.match && !this.#log.hasWritten) await this.#store();
        return outcome;
      } catch (error) {
        if (!(error instanceof Conflict)) throw error;
        if (tries < MAX_TRIES) continue;
        const message = `Other hosts kept writing to match "${this.id}", so nothing was done here. Try again.`;
        throw new KnockonError('server/contended', message);
      }
    }
  }

  async #reload(tries: number): Promise<void> {
    if (tries > PLAIN_TRIES) await sleep(Math.random() * tries);
    if (this.isClosed) throw new Interrupted();
    if (this.#peers.hasFollowers) {
      if (await this.#takeBack()) return;
      const message = `Match "${this.id}" was taken over or removed by another host. Its players will reconnect.`;
      throw new KnockonError('server/lost-match', message);
    }
    // A client that was being let in starts again, and may find that its seat has gone.
    this.#peers.resetStages();
    this.#duties.clientsChanged(true);
    this.enter('open');
    if (tries > PLAIN_TRIES) await this.#log.askForTurn();
    await this.#log.load();
  }

  async #takeBack(): Promise<boolean> {
    if (!(await this.#log.takeBack())) return false;
    this.#duties.clientsChanged();
    await this.#store();
    return true;
  }

  /** Clients come back at once, so without this a store that keeps failing would be tried in a tight loop. */
  async #pauseAfterFailures(): Promise<void> {
    const { count = 0, time = 0 } = this.context.failures.last(this.id, 'store') ?? {};
    const pause = Math.min(FIRST_PAUSE * 2 ** (count - 2), LONGEST_PAUSE) - (this.context.clock.now() - time);
    if (count > 1 && pause > 0) await sleep(pause);
  }
}
