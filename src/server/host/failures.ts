import type { Clock } from '../time/clock';

/** The milliseconds before the host tries again a timer, a bot, an event or an `onEnd` that has failed. */
const RETRY_WAIT = 30_000;

/** A failure is remembered for this many milliseconds, so that a repeat of it can be recognized. */
const KEPT_FOR = 180_000;

interface Failure {
  readonly error: unknown;
  /** What the job was given, if another input may be tried at once. */
  readonly input?: unknown;
  readonly time: number;
  /** How often the job has failed lately. */
  readonly count: number;
}

/** The jobs that have failed lately in each match. The host keeps them, so a wait holds when a match is opened again. */
export class Failures {
  /** By match and job. The latest comes last. */
  readonly #failures = new Map<string, Failure>();

  constructor(
    private readonly clock: Clock,
    private readonly report: (error: unknown, match: string) => void,
  ) {}

  add(id: string, job: string, error: unknown, input?: unknown): void {
    const [key, time] = [`${id} ${job}`, this.clock.now()];
    const count = (this.last(id, job)?.count ?? 0) + 1;
    this.#failures.delete(key);
    this.#failures.set(key, { error, input, time, count });
    for (const [oldest, failure] of this.#failures) {
      if (time - failure.time < KEPT_FOR) break;
      this.#failures.delete(oldest);
    }
  }

  /** Adds a failure of the rules, and reports it. Rules fail in the same way at each retry, and that is not news. */
  addAndReport(id: string, job: string, error: unknown): void {
    const last = this.last(id, job);
    this.add(id, job, error);
    if (last === undefined || (last.error as Error)?.message !== (error as Error)?.message)
      this.report(error, id);
  }

  /** Reports an outage of the store once, and not each time that some background job meets it. */
  addOutage(job: string, error: unknown, id = ''): void {
    if (this.last('', job) === undefined) this.report(error, id);
    this.add('', job, error);
  }

  last(id: string, job: string): Failure | undefined {
    const failure = this.#failures.size > 0 ? this.#failures.get(`${id} ${job}`) : undefined;
    return failure && this.clock.now() - failure.time < KEPT_FOR ? failure : undefined;
  }

  /** When a job may be tried again, if it has to wait. */
  retryAt(id: string, job: string): number | undefined {
    const failure = this.last(id, job);
    return failure && this.clock.now() < failure.time + RETRY_WAIT ? failure.time + RETRY_WAIT : undefined;
  }
}
