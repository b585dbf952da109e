import { expectThat } from '../common/checks';
import { sameItems } from '../common/same-items';
import type { Status } from './session';

type Listener = (status: Status, error?: Error) => void;

/** The listeners of `onStatus` and `onActivity`, for one replica or display. */
export class StatusListeners {
  readonly #ofStatus = new Set<Listener>();
  readonly #ofActivity = new Set<() => void>();
  #last: readonly unknown[] = [];

  /** `activity` gives the values that `onActivity` follows. */
  constructor(
    private readonly activity: () => readonly unknown[],
    private readonly onError: (error: unknown) => void,
  ) {}

  readonly onStatus = (listener: Listener): (() => void) => {
    const own: Listener = (status, error) => listener(status, error);
    this.#ofStatus.add(own);
    return () => void this.#ofStatus.delete(own);
  };

  readonly onActivity = (listener: () => void): (() => void) => {
    expectThat(typeof listener === 'function', 'A listener', 'a function', listener);
    if (this.#ofActivity.size === 0) this.#last = this.activity();
    const own = (): void => listener();
    this.#ofActivity.add(own);
    return () => void this.#ofActivity.delete(own);
  };

  statusChanged(status: Status, error?: Error): void {
    this.#call(this.#ofStatus, status, error);
    this.checkActivity();
    if (status !== 'closed') return;
    this.#ofStatus.clear();
    this.#ofActivity.clear();
  }

  checkActivity(): void {
    if (this.#ofActivity.size === 0) return;
    const now = this.activity();
    if (sameItems(now, this.#last)) return;
    this.#last = now;
    this.#call(this.#ofActivity);
  }

  #call<A extends unknown[]>(listeners: ReadonlySet<(...args: A) => void>, ...args: A): void {
    for (const listener of [...listeners]) {
      try {
        if (listeners.has(listener)) listener(...args);
      } catch (error) {
        this.onError(error);
      }
    }
  }
}
