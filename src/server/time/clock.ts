import { checkArgument } from '../../common/checks';
import { clampDelay } from '../../common/event-loop';

/** The time as a host sees it, in milliseconds since 1970. */
export interface Clock {
  now(): number;
  /** Calls `wake` once, at `time` or soon after. Returns a function to cancel. */
  at(time: number, wake: () => Promise<void>): () => void;
}

/** A clock that does not move until it is told to move. */
export interface ManualClock extends Clock {
  /** Moves on by some milliseconds. Resolves once each timer on the way has fired, been stored and been shown. */
  advance(milliseconds: number): Promise<void>;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  at(time, wake) {
    const wait = (): ReturnType<typeof setTimeout> =>
      setTimeout(() => void (Date.now() < time ? (timer = wait()) : wake()), clampDelay(time - Date.now()));
    let timer = wait();
    return () => clearTimeout(timer);
  },
};

/** Makes a clock for tests. */
export function manualClock(start = 0): ManualClock {
  checkArgument(Number.isFinite(start), 'manualClock takes the time to start at, in milliseconds.');
  const alarms = new Set<{ readonly time: number; readonly wake: () => Promise<void> }>();
  let now = start;
  return {
    now: () => now,
    at(time, wake) {
      const alarm = { time, wake };
      alarms.add(alarm);
      return () => void alarms.delete(alarm);
    },
    async advance(milliseconds) {
      checkArgument(
        Number.isFinite(milliseconds) && milliseconds >= 0,
        'A clock advances by a number from 0 up.',
      );
      const end = now + milliseconds;
      for (;;) {
        const [next] = [...alarms].filter(({ time }) => time <= end).sort((a, b) => a.time - b.time);
        if (next === undefined) break;
        alarms.delete(next);
        now = Math.max(now, next.time);
        await next.wake();
      }
      now = Math.max(now, end);
    },
  };
}

/** In whole microseconds, since a difference of fractional milliseconds has a rounding error. */
export function secondsBetween(started: number, now: number): number {
  return Math.round(Math.max(0, now - started) * 1000) / 1e6;
}
