import type { Clock } from './clock';

/** One wait on a host's clock. It is only ever moved earlier, so whoever it wakes must check what is due. */
export class Alarm {
  #time = Infinity;
  #cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => Promise<unknown>,
  ) {}

  /** Makes it ring at `time` at the latest. A deadline that each command moves later then costs nothing. */
  ringBy(time = Infinity): void {
    if (time >= this.#time) return;
    this.cancel();
    this.#time = time;
    this.#cancel = this.clock.at(time, async () => {
      this.#time = Infinity;
      await this.ring();
    });
  }

  cancel(): void {
    if (this.#time < Infinity) this.#cancel!();
    this.#time = Infinity;
  }
}
