/** After this many shared runs in a row that may have gained nothing, the caller tries the work alone. */
const PATIENCE = 16;
/** About how long a worker takes to wake and to answer, in milliseconds. */
const WAKE_TIME = 0.05;
/** Threads that share a core slow each other down, so sharing is sure to pay only at this multiple of its cost. */
const MARGIN = 3;
/** One slow run may be only a pause of this thread. */
const MAX_SLOW_RUNS = 2;

/**
 * Notices when some kernels take less time than it costs to share their rows. The caller then does all the rows, for
 * as long as that is quicker. This goes by the clock, but it only chooses who computes a row, so it changes no result.
 */
export class LightWork {
  #streak = 0;
  /** The time that the shared runs of the streak took together. */
  #sharedTime = 0;
  #slowRuns = 0;

  get isLight(): boolean {
    return this.#streak >= PATIENCE;
  }

  /** Of the whole `time`, the caller took `ownTime` for its share, and `copyTime` to copy and send the others. */
  noteShared(time: number, ownTime: number, copyTime: number, threads: number): void {
    if (ownTime * (threads - 1) > MARGIN * (copyTime + WAKE_TIME)) return this.reset();
    this.#streak++;
    this.#sharedTime += time;
  }

  noteAlone(time: number): void {
    if (time * PATIENCE <= this.#sharedTime) this.#slowRuns = 0;
    else if (++this.#slowRuns === MAX_SLOW_RUNS) this.reset();
  }

  reset(): void {
    this.#streak = this.#sharedTime = this.#slowRuns = 0;
  }
}
