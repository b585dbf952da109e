import type { Random } from '../index';

// Rules must not read the time or `Math.random`. To find those that do, the tools change what these give.

/** 400 days, 7 hours, 13 minutes and 17.001 seconds: another year, month, weekday and time, odd for even. */
export const LATER = (((400 * 24 + 7) * 60 + 13) * 60 + 17) * 1000 + 1;

function dateWith(now: () => number): DateConstructor {
  return new Proxy(globalThis.Date, {
    get: (target, key) => (key === 'now' ? now : Reflect.get(target, key)),
    construct: (target, args, derived) =>
      Reflect.construct(target, args.length > 0 ? args : [now()], derived),
  });
}

/**
 * Runs `fn` with the clock put forward. A game and its replay may well fall in one millisecond, and a rule
 * that reads the clock would then go unnoticed. `fn` is synchronous, so no other code sees the change.
 */
export function withClockMoved<R>(fn: () => R): R {
  const real = globalThis.Date;
  globalThis.Date = dateWith(() => real.now() + LATER);
  try {
    return fn();
  } finally {
    globalThis.Date = real;
  }
}

/** What stands in for the system's clocks and for `Math.random`. */
export interface Outside {
  now(): number;
  readonly random: Random;
}

/** Runs `fn` so that what it reads from outside is the same each time. Two such calls must not overlap. */
export async function withOutside<R>({ now, random }: Outside, fn: () => Promise<R>): Promise<R> {
  const real = [globalThis.Date, performance.now, Math.random] as const;
  [globalThis.Date, performance.now, Math.random] = [dateWith(now), now, () => random.float()];
  try {
    return await fn();
  } finally {
    [globalThis.Date, performance.now, Math.random] = real;
  }
}
