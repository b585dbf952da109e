/** `setTimeout` fires at once if it is asked to wait longer than this. */
const LONGEST_DELAY = 0x7fffffff;

/** The nearest delay that `setTimeout` accepts. After a shortened one, the caller may have to wait again. */
export function clampDelay(milliseconds: number): number {
  return Math.min(Math.max(milliseconds, 0), LONGEST_DELAY);
}

/** Reports an error as uncaught, without interrupting the caller. */
export function rethrowLater(error: unknown): void {
  queueMicrotask(() => {
    throw error;
  });
}
