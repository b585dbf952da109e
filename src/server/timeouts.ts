// These go by real time and not by the host's `Clock`, which may not be moving.

export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Resolves once the event loop has seen to its input and output. */
export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(() => resolve()));

export function settlesWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), milliseconds);
    const done = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(done, done);
  });
}

/** Calls `look` again and again, with a pause after each. It does not keep a process running. Returns a function to stop. */
export function poll(milliseconds: number, look: () => Promise<void>): () => void {
  let stopped = false;
  let timer: ReturnType<typeof setTimeout>;
  function wait(): void {
    if (stopped) return;
    timer = setTimeout(() => void look().then(wait), milliseconds);
    // In a browser a timer is a number.
    (timer as { unref?(): void }).unref?.();
  }
  wait();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
