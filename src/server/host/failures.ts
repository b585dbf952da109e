import type { Clock } from '../time/clock';

/** The milliseconds before the host tries again a timer, a bot, an event or an `onEnd` that has failed. */
export const RETRY_WAIT = 30_000;

/** A failure is remembered for this many milliseconds, so that a repeat of it can be recognized. */
const KEPT_FOR = 180_000;

export interface Failure {
  readonly error: unknown;
  /** What the job was given, if another input may be tried at once. */
  readonly input?: unknown;
  readonly time: number;
  /** How often the job has failed lately. */
  readonly count: number;
}

/** The jobs that have failed lately in each match. The host keeps them, so a wait holds when a match is opened again. */
export class Failures {
  /** The match that failed last comes last. */
  readonly #matches = new Map<string, Map<string, Failure>>();

  constructor(
    private readonly clock: Clock,
    private readonly report: (error: unknown, match: string) => void,
  ) {}

  add(id: string, job: string, error: unknown, input?: unknown): void {
    const time = this.clock.now();
    const count = (this.last(id, job)?.count ?? 0) + 1;
    const jobs = [...(this.#matches.get(id) ?? [])].filter(([, failure]) => this.#isRecent(failure));
    this.#matches.delete(id);
    this.#matches.set(id, new Map(jobs).set(job, { error, input, time, count }));
    for (const [oldest, failures] of this.#matches) {
      if ([...failures.values()].some((failure) => this.#isRecent(failure))) break;
      this.#matches.delete(oldest);
    }
  }

  /** Adds a failure of the rules, and reports it. Rules fail in the same way at each retry, and that is not news. */
  addAndReport(id: string, job: string, error: unknown): void {
    const last = this.last(id, job);
    this.add(id, job, error);
    if (last === undefined || (last.error as Error)?.message !== (error as Error)?.message)
      this.report(error, id);
  }

  last(id: string, job: string): Failure | undefined {
    const failure = this.#matches.get(id)?.get(job);
    return failure && this.#isRecent(failure) ? failure : undefined;
  }

  /** When a job may be tried again, if it has to wait. */
  retryAt(id: string, job: string): number | undefined {
    const time = (this.last(id, job)?.time ?? -Infinity) + RETRY_WAIT;
    return time > this.clock.now() ? time : undefined;
  }

  #isRecent({ time }: Failure): boolean {
    return this.clock.now() - time < KEPT_FOR;
  }
}
