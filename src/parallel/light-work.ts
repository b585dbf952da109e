/** How many runs in a row must gain nothing from the workers, before those are left out. */
const PATIENCE = 16;
/** About how long a worker takes to wake and to answer, in milliseconds. */
const WAKE_TIME = 0.05;

/**
 * Notices when some kernels take less time than it costs to share their rows. The caller then does all the rows,
 * until the work grows. This goes by the clock, but it only chooses who computes a row, so it changes no result.
 */
export class LightWork {
  #streak = 0;
  /** The time on one thread at which sharing would begin to pay: the lowest that was seen in the streak. */
  #breakEven = Infinity;

  get isLight(): boolean {
    return this.#streak >= PATIENCE;
  }

  /** The caller took `ownTime` for its share, and `copyTime` to copy and send the others. */
  noteShared(ownTime: number, copyTime: number, threads: number): void {
    const breakEven = ((copyTime + WAKE_TIME) * threads) / (threads - 1);
    if (ownTime * threads > breakEven) return this.reset();
    this.#streak++;
    this.#breakEven = Math.min(this.#breakEven, breakEven);
  }

  /** One slow run may be only a pause of this thread, so the next run is shared, and that decides. */
  noteAlone(time: number): void {
    if (time <= 2 * this.#breakEven) return;
    this.#streak = PATIENCE - 1;
    this.#breakEven = Infinity;
  }

  reset(): void {
    this.#streak = 0;
    this.#breakEven = Infinity;
  }
}
