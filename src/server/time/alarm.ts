import type { Clock } from './clock';

/** One wait on a host's clock, which can be moved. Most writes leave it where it is, and that costs nothing. */
export class Alarm {
  #time: number | undefined;
  #cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => Promise<void>,
  ) {}

  get time(): number | undefined {
    return this.#time;
  }

  set(time: number | undefined): void {
    if (time === this.#time) return;
    this.#cancel?.();
    this.#time = time;
    this.#cancel =
      time === undefined
        ? undefined
        : this.clock.at(time, () => {
            this.#time = this.#cancel = undefined;
            return this.ring();
          });
  }
}
