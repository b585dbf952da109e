import type { HostContext } from '../host/context';
import type { Runners } from '../host/runners';
import type { MatchSummary } from '../match-stores/store';
import { MAX_END_CALLS } from '../match/duties';
import { LEASE, leaseEndOf } from '../match/lease';
import type { MatchRunner } from '../match/match-runner';
import { poll } from '../time/timeouts';
import { DueList, type Work } from './due-list';
import type { Indexer } from './indexer';

/** The milliseconds between looks at the store, for the matches that other processes have left. */
const POLL_PERIOD = 1000;

/** How many matches may be in memory after being opened for their bots. One counts for a lease at most, as it may never end. */
const MAX_BOT_MATCHES = 64;

/** What this host opens matches for. */
function workOf(context: HostContext, runners: Runners, wakes: boolean): Work[] {
  const { clock, onEnd, endCalls, bots, tracksPresence, worlds } = context;
  const plain = {
    timeOf: (listed: number) => listed,
    room: () => Infinity,
    open: (id: string) => runners.wake(id),
  };
  const work: Work[] = [];
  if (onEnd) {
    let lastOldLease: number | undefined;
    work.push({
      reason: 'end',
      // A host that has just started may be the one whose crash cut `onEnd` short, so it does not wait for old leases.
      timeOf: (listed, isStart) =>
        isStart && listed <= (lastOldLease ??= clock.now() + LEASE + 1) ? -Infinity : listed,
      room: () => MAX_END_CALLS - endCalls.size,
      open: (id, listed) => runners.wake(id, listed > clock.now()),
    });
  } else if (wakes && tracksPresence && worlds.game.result)
    work.push({ ...plain, reason: 'end', timeOf: leaseEndOf });
  if (wakes) work.push({ ...plain, reason: 'timer' });
  if (bots.size > 0) {
    const opened = new Map<MatchRunner, number>();
    work.push({
      ...plain,
      reason: 'bot',
      room() {
        for (const [runner, time] of opened)
          if (runner.isClosed || clock.now() >= time + LEASE) opened.delete(runner);
        return MAX_BOT_MATCHES - opened.size;
      },
      async open(id) {
        const runner = await runners.wake(id);
        if (runner) opened.set(runner, clock.now());
      },
    });
  }
  return work;
}

/** Opens the matches that are due. If two hosts open one, the store lets only one of them write. */
export class Waker {
  readonly #lists: readonly DueList[];
  #stopPolling: (() => void) | undefined;

  constructor(
    private readonly context: HostContext,
    runners: Runners,
    private readonly indexer: Indexer,
    wakes: boolean,
  ) {
    // Only a manual clock waits for this, so that its `advance` also fires the timers of a small old store.
    const afterAlarm = (): Promise<void> => (indexer.update(), indexer.firstPage());
    const work = context.store.due ? workOf(context, runners, wakes) : [];
    this.#lists = work.map((one) => new DueList(context, one, afterAlarm));
  }

  /** Starts, if it has not yet. Cloudflare Workers forbid timers at the top of a module, so a later call may be needed. */
  start(): void {
    if (this.#stopPolling || this.#lists.length === 0 || this.context.isClosed()) return;
    try {
      this.#stopPolling = poll(POLL_PERIOD, async () => {
        this.indexer.update();
        for (const list of this.#lists) void list.run();
      });
    } catch {
      return;
    }
    for (const list of this.#lists) list.runBy(this.context.clock.now());
  }

  /** Takes note of a match that this host has just left in the store. */
  expect(due: MatchSummary['due']): void {
    for (const list of this.#lists) list.expect(due);
  }

  stop(): Promise<unknown> {
    this.#stopPolling?.();
    return Promise.all(this.#lists.map((list) => list.stop()));
  }
}
