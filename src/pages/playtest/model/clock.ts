import type { Clock } from '../../../server/index';

/** Unlike `manualClock`, it stops at no alarm on the way, so a jump of a month costs no more than one of a second. */
export class JumpingClock implements Clock {
  readonly #alarms = new Set<{ readonly time: number; readonly wake: () => Promise<void> }>();
  #now = 0;

  now(): number {
    return this.#now;
  }

  at(time: number, wake: () => Promise<void>): () => void {
    const alarm = { time, wake };
    this.#alarms.add(alarm);
    if (time <= this.#now) queueMicrotask(() => this.jumpTo(time));
    return () => void this.#alarms.delete(alarm);
  }

  /** It never goes back. */
  jumpTo(time: number): void {
    this.#now = Math.max(this.#now, time);
    for (const alarm of [...this.#alarms])
      if (alarm.time <= this.#now && this.#alarms.delete(alarm)) void alarm.wake();
  }
}
