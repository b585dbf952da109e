/** How many milliseconds to work before other tasks get a turn. */
const SLICE = 5;

/** A message is the one task that every platform runs with no delay. A timer waits for up to 4 ms. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** Cuts long work into short slices: `if (slices.isOver) await slices.next()`. */
export class Slices {
  #end = performance.now() + SLICE;

  constructor(private readonly signal: AbortSignal | undefined) {}

  get isOver(): boolean {
    return performance.now() >= this.#end || this.signal?.aborted === true;
  }

  /** Yields to the event loop. It throws if the work has been aborted. */
  async next(): Promise<void> {
    await nextTask();
    this.signal?.throwIfAborted();
    this.#end = performance.now() + SLICE;
  }
}
