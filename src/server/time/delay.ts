import type { Clock } from './clock';

/** A wait until a time on a host's clock, with work after it. A manual clock moves on only once that work has ended. */
export class Delay {
  /** It also resolves if the signal aborts. */
  readonly passed: Promise<void>;
  #cancel: (() => void) | undefined;
  #onEnd: (() => void) | undefined;

  constructor(clock: Clock, until: number, signal: AbortSignal) {
    this.passed = new Promise((resolve) => {
      if (until <= clock.now()) return resolve();
      signal.addEventListener('abort', () => (this.#cancel!(), resolve()));
      this.#cancel = clock.at(until, () => {
        resolve();
        return new Promise((ended) => (this.#onEnd = ended));
      });
    });
  }

  end(): void {
    this.#cancel?.();
    this.#onEnd?.();
  }
}
