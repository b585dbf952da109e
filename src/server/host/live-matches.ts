import { KnockonError, type Outcome } from '../../index';
import type { MatchSummary } from '../match-stores/store';
import { poll } from '../time/timeouts';
import type { HostContext } from './context';
import { type Action, LiveMatch } from '../match/live-match';

/** The milliseconds between looks at the store, for what other processes have written to the matches here. */
const POLL_PERIOD = 500;

/** The matches that a host has in memory. */
export class LiveMatches {
  readonly all = new Map<string, LiveMatch>();
  #stopPolling: (() => void) | undefined;
  closed = false;

  constructor(
    private readonly context: HostContext,
    private readonly onLeave: (due: MatchSummary['due']) => void,
  ) {}

  /** The caller must give it a task at once. It ends by itself when it has nothing left to do. */
  open(id: string): LiveMatch | undefined {
    if (this.closed) return undefined;
    const last = this.all.get(id);
    if (last?.ended === false) return last;
    const liveMatch = new LiveMatch(this.context, id, last?.finished, this.onLeave);
    this.all.set(id, liveMatch);
    if (this.context.store.versions) this.#stopPolling ??= poll(POLL_PERIOD, () => this.#followOthers());
    void liveMatch.finished.then(() => {
      if (this.all.get(id) === liveMatch) this.all.delete(id);
      if (this.all.size === 0) this.#endPolling();
    });
    return liveMatch;
  }

  async act(id: string, action: Action): Promise<Outcome<unknown>> {
    for (let liveMatch; (liveMatch = this.open(id));) {
      const outcome = await liveMatch.act(action);
      if (outcome !== undefined) return outcome;
    }
    throw new KnockonError('server/closed', `This host is closed. Change match "${id}" through another.`);
  }

  close(): void {
    this.closed = true;
    this.#endPolling();
    for (const liveMatch of this.all.values()) liveMatch.close();
  }

  #endPolling(): void {
    this.#stopPolling?.();
    this.#stopPolling = undefined;
  }

  async #followOthers(): Promise<void> {
    const watched = [...this.all.values()].filter(({ writer }) => writer.watchedVersion !== undefined);
    if (watched.length === 0) return;
    let versions;
    try {
      versions = await this.context.store.versions!(watched.map(({ id }) => id));
    } catch {
      // Nothing depends on this look. If the store is away, the next write reports it.
      return;
    }
    for (const liveMatch of watched) {
      const version = versions.get(liveMatch.id) ?? 0;
      if (version > (liveMatch.writer.watchedVersion ?? Infinity)) void liveMatch.follow(version);
    }
  }
}
