// These go by real time and not by the host's `Clock`, which may not be moving.

export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A `setTimeout` that does not keep a process running. */
function setBackgroundTimeout(action: () => void, milliseconds: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(action, milliseconds);
  // In a browser a timer is a number.
  (timer as { unref?(): void }).unref?.();
  return timer;
}

/** A `sleep` that does not keep a process running. */
export const sleepInBackground = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setBackgroundTimeout(resolve, milliseconds));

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
    if (!stopped) timer = setBackgroundTimeout(() => void look().then(wait), milliseconds);
  }
  wait();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
