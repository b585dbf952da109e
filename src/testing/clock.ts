/** 400 days, 7 hours, 13 minutes and 17.001 seconds: another year, month, weekday and time, odd for even. */
const LATER = (((400 * 24 + 7) * 60 + 13) * 60 + 17) * 1000 + 1;

/**
 * Runs `fn` with the clock put forward. A game and its replay may well fall in one millisecond, and a rule
 * that reads the clock would then go unnoticed. `fn` is synchronous, so no other code sees the change.
 */
export function withClockMoved<R>(fn: () => R): R {
  const real = globalThis.Date;
  const now = (): number => real.now() + LATER;
  globalThis.Date = new Proxy(real, {
    get: (target, key) => (key === 'now' ? now : Reflect.get(target, key)),
    construct: (target, args, derived) =>
      Reflect.construct(target, args.length > 0 ? args : [now()], derived),
  });
  try {
    return fn();
  } finally {
    globalThis.Date = real;
  }
}
