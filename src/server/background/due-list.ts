import type { HostContext } from '../host/context';
import type { DueReason } from '../match-stores/store';
import { Alarm } from '../time/alarm';
import { nextTurn, settlesWithin } from '../time/timeouts';

/** How many matches of one list are being opened at a time. */
const AT_ONCE = 16;

/** The milliseconds to wait for a slow match, before going on with the others. */
const SLOW_MATCH = 1000;

/** A match that is still due after it was opened has a fault. It is left alone for this many milliseconds. */
const RETRY_AFTER = 60_000;

/** How a host treats the matches that are due for one reason. */
export interface Work {
  readonly reason: DueReason;
  /** When to open a match that is listed at this time. `isStart` says that the host has not yet been through the list. */
  timeOf(listed: number, isStart: boolean): number;
  /** How many more matches may be opened. */
  room(): number;
  /** Resolves once the match has had its turn. */
  open(id: string, listed: number): Promise<unknown>;
}

/** Works through one of the store's lists of due matches. Each list has its own, so that none waits for another. */
export class DueList {
  readonly #opening = new Set<Promise<void>>();
  /** The matches that were opened and may still be listed, each with its listed time. */
  readonly #opened = new Map<string, { readonly time: number; readonly retryAt: number }>();
  readonly #alarm: Alarm;
  /** Whether the last pass left some matches for lack of room. */
  #isFull = false;
  #isStart = true;
  #sweep = Promise.resolve();
  #isQueued = false;

  /** `afterAlarm` is what else a manual clock should wait for. */
  constructor(
    private readonly context: HostContext,
    private readonly work: Work,
    afterAlarm: () => Promise<void>,
  ) {
    this.#alarm = new Alarm(context.clock, async () => {
      await this.run();
      await Promise.all([...this.#opening, afterAlarm()]);
    });
  }

  /** Takes note of a match that has just left memory: it may have made room, and must be woken on time. */
  expect(due: { readonly time: number; readonly reason: DueReason } | undefined): void {
    if (this.#isFull) void this.run();
    if (due?.reason === this.work.reason) this.runBy(this.work.timeOf(due.time, false));
  }

  runBy(time: number): void {
    if (!this.context.isClosed()) this.#alarm.ringBy(time);
  }

  /** Opens all that is due. It never rejects. */
  run(): Promise<void> {
    if (this.#isQueued) return this.#sweep;
    this.#isQueued = true;
    return (this.#sweep = this.#sweep.then(async () => {
      this.#isQueued = false;
      await this.#openAll().catch((error: unknown) => this.context.failures.addOutage('lists', error));
    }));
  }

  stop(): Promise<void> {
    this.#alarm.cancel();
    return this.#sweep;
  }

  async #openAll(): Promise<void> {
    this.#isFull = false;
    let turnBegan = performance.now();
    for (let due; !this.context.isClosed() && (due = await this.#readDue()).length > 0;) {
      const opened = [];
      for (const { id, time } of due) {
        if (!(await this.#waitForRoom())) return void (this.#isFull = true);
        opened.push(this.#open(id, time));
        // A store in memory never lets other input in.
        if (performance.now() - turnBegan > 10) turnBegan = await nextTurn().then(() => performance.now());
      }
      await settlesWithin(SLOW_MATCH, Promise.all(opened));
    }
    this.#isStart = false;
  }

  /** The next matches to open. With none, the alarm is set for the first that will be due. */
  async #readDue(): Promise<{ readonly id: string; readonly time: number }[]> {
    const { store, worlds, clock } = this.context;
    const { reason, timeOf } = this.work;
    // The store cannot skip the matches that are left alone. With as many others in a page, reading them stays linear.
    const rows = await store.due!(worlds.game.name, reason, 2 * Math.max(AT_ONCE, this.#opened.size));
    const now = clock.now();
    const listed = new Map(rows.map(({ id, time }) => [id, time]));
    for (const [id, { time, retryAt }] of this.#opened) {
      if (now < retryAt && listed.get(id) === time) this.runBy(retryAt);
      else this.#opened.delete(id);
    }
    const others = rows.filter(({ id }) => !this.#opened.has(id));
    const due = others.filter(({ time }) => timeOf(time, this.#isStart) <= now);
    if (due.length === 0 && others.length > 0) this.runBy(timeOf(others[0].time, false));
    return due;
  }

  async #waitForRoom(): Promise<boolean> {
    while (this.#opening.size >= Math.min(AT_ONCE, this.work.room()))
      if (this.#opening.size === 0 || !(await settlesWithin(SLOW_MATCH, Promise.race(this.#opening))))
        return false;
    return !this.context.isClosed();
  }

  #open(id: string, time: number): Promise<void> {
    this.#opened.set(id, { time, retryAt: this.context.clock.now() + RETRY_AFTER });
    const opening = this.work.open(id, time).then(() => void this.#opening.delete(opening));
    this.#opening.add(opening);
    return opening;
  }
}
