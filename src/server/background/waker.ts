import type { DueReason, MatchSummary } from '../match-stores/store';
import { poll } from '../time/timeouts';
import { Alarm } from '../time/alarm';
import type { HostContext } from '../host/context';
import type { Indexer } from './indexer';

/** The milliseconds between looks at the store, for the matches that other processes have left. */
const POLL_PERIOD = 1000;

/** How many matches are opened together. */
const BATCH = 16;

/** A match that is still due after it was opened has a fault. It is left alone for this many milliseconds. */
const RETRY_AFTER = 60_000;

/** Opens the matches that are due. If two hosts open one, the store lets only one of them write. */
export class Waker {
  /** The matches that were opened lately, each with the time for which it was due. */
  readonly #opened = new Map<string, { readonly time: number; readonly retryAt: number }>();
  readonly #alarm: Alarm;
  #stopPolling: (() => void) | undefined;
  #sweep = Promise.resolve();
  #isFirst = true;
  #isFailing = false;
  #stopped = false;

  /** `open` resolves once a match has had its turn. With `force`, it does not wait for another host's lease. */
  constructor(
    private readonly context: HostContext,
    private readonly reasons: readonly DueReason[],
    private readonly indexer: Indexer,
    private readonly open: (id: string, force: boolean) => Promise<void>,
  ) {
    // Only a manual clock waits for this, so that its `advance` also fires the timers of a small old store.
    const ring = (): Promise<void> => this.#run().then(() => indexer.firstPage());
    this.#alarm = new Alarm(context.clock, ring);
  }

  /** Starts, if it has not yet. Cloudflare Workers forbid timers at the top of a module, so a later call may be needed. */
  start(): void {
    if (this.#stopPolling || this.#stopped) return;
    try {
      this.#stopPolling = poll(POLL_PERIOD, () => this.#run());
    } catch {
      return;
    }
    this.#setAlarm(this.context.clock.now());
  }

  /** Takes note of a match that this host has just left in the store, so as to wake it on time. */
  expect(due: MatchSummary['due']): void {
    if (due !== undefined && this.reasons.includes(due.reason)) this.#setAlarm(due.time);
  }

  stop(): Promise<void> {
    this.#stopped = true;
    this.#stopPolling?.();
    this.#alarm.set(undefined);
    return this.#sweep;
  }

  #setAlarm(time: number): void {
    if (!this.#stopped) this.#alarm.set(Math.min(time, this.#alarm.time ?? time));
  }

  #run(): Promise<void> {
    return (this.#sweep = this.#sweep.then(async () => {
      try {
        this.indexer.update();
        for (const reason of this.reasons) while (!this.#stopped && (await this.#openBatch(reason)));
        this.#isFirst = this.#isFailing = false;
      } catch (error) {
        // An outage is reported once, and not every second.
        if (!this.#isFailing) this.context.report(error, '');
        this.#isFailing = true;
      }
    }));
  }

  /** Says whether there was anything to open. */
  async #openBatch(reason: DueReason): Promise<boolean> {
    const { store, worlds, clock } = this.context;
    const now = clock.now();
    // A host that has just started may be the one whose crash cut `onEnd` short.
    const force = this.#isFirst && reason === 'end';
    const isHeldBack = ({ id, time }: { id: string; time: number }): boolean => {
      const last = this.#opened.get(id);
      return last !== undefined && (force || last.time === time) && now < last.retryAt;
    };
    for (const [id, { retryAt }] of this.#opened) if (now >= retryAt) this.#opened.delete(id);
    let listed;
    for (let limit = 2 * BATCH; ; limit *= 4) {
      const rows = await store.due!(worlds.game.name, reason, limit);
      listed = rows.filter((row) => !isHeldBack(row));
      for (const { id } of rows.filter(isHeldBack)) this.#setAlarm(this.#opened.get(id)!.retryAt);
      if (listed.length > 0 || rows.length < limit) break;
    }
    const due = listed.filter(({ time }) => force || time <= now).slice(0, BATCH);
    if (due.length === 0 && listed.length > 0) this.#setAlarm(listed[0].time);
    if (this.#stopped) return false;
    for (const { id, time } of due) this.#opened.set(id, { time, retryAt: now + RETRY_AFTER });
    await Promise.all(due.map(({ id }) => this.open(id, force)));
    return due.length > 0;
  }
}
