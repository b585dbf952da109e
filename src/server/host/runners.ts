import { KnockonError } from '../../index';
import type { MatchSummary } from '../match-stores/store';
import { MatchRunner } from '../match/match-runner';
import type { Move, MoveOutcome } from '../match/move';
import { poll } from '../time/timeouts';
import type { HostContext } from './context';

/** The milliseconds between looks at the store, for what other processes have written to the matches here. */
const POLL_PERIOD = 500;

/** By host. Through it, `knockon/testing` looks at a match in memory, which `host.read` would load again. */
export const runnersOf = /* @__PURE__ */ new WeakMap<object, Runners>();

/** The runner of each match that a host has in memory. */
export class Runners {
  /** A runner that has closed stays here until its last task has ended. */
  readonly #runners = new Map<string, MatchRunner>();
  #emptied: Promise<void> | undefined;
  #onEmpty: (() => void) | undefined;
  #stopPolling: (() => void) | undefined;

  /** `onLeft` is told when to open each match that leaves memory. */
  constructor(
    readonly context: HostContext,
    private readonly onLeft: (due: MatchSummary['due']) => void,
  ) {}

  get all(): MatchRunner[] {
    return [...this.#runners.values()];
  }

  /** The caller must give it a task at once. It closes by itself when it has nothing left to do. */
  open(id: string): MatchRunner | undefined {
    if (this.context.isClosed()) return undefined;
    const last = this.#runners.get(id);
    if (last?.isClosed === false) return last;
    const runner = new MatchRunner(this.context, id, last?.queue, this.#onClosed);
    this.#runners.set(id, runner);
    if (this.context.store.versions) this.#stopPolling ??= poll(POLL_PERIOD, () => this.#followOthers());
    return runner;
  }

  /** Plays a move of the server's own. It throws what the rules or the store threw. */
  async call(id: string, move: Move): Promise<MoveOutcome> {
    for (let runner; (runner = this.open(id));) {
      const outcome = await runner.perform(move, true);
      if (outcome && 'error' in outcome) throw outcome.error;
      if (outcome) return outcome;
    }
    throw new KnockonError('server/closed', `This host is closed. Change match "${id}" through another.`);
  }

  /** Does what the store lists as due in a match. Gives its runner, if that stays in memory. */
  async wake(id: string, force = false): Promise<MatchRunner | undefined> {
    for (let runner; (runner = this.open(id));)
      if (await runner.wake(force)) return runner.isClosed ? undefined : runner;
    return undefined;
  }

  /** Drops every client. It resolves once each runner has finished its tasks and left its match in good order. */
  close(): Promise<void> {
    this.#stopPolling?.();
    for (const runner of this.all) runner.enter('closing');
    return (this.#emptied ??= new Promise((resolve) =>
      this.#runners.size === 0 ? resolve() : (this.#onEmpty = resolve),
    ));
  }

  readonly #onClosed = (runner: MatchRunner, due: MatchSummary['due']): void => {
    this.onLeft(due);
    void runner.queue.then(() => {
      if (this.#runners.get(runner.id) === runner) this.#runners.delete(runner.id);
      if (this.#runners.size > 0) return;
      this.#stopPolling?.();
      this.#stopPolling = undefined;
      this.#onEmpty?.();
    });
  };

  async #followOthers(): Promise<void> {
    const watched = this.all.filter(({ watchedVersion }) => watchedVersion !== undefined);
    if (watched.length === 0) return;
    let versions;
    try {
      versions = await this.context.store.versions!(watched.map(({ id }) => id));
    } catch (error) {
      return this.context.failures.addOutage('versions', error);
    }
    for (const runner of watched) {
      const version = versions.get(runner.id) ?? 0;
      if (version > (runner.watchedVersion ?? Infinity)) runner.follow(version);
    }
  }
}
