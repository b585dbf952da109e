import type { Platform, Thread } from './platform';
import {
  BUSY,
  DEAD,
  HEADER_BYTES,
  IDLE,
  JOB,
  STARTING,
  STATE,
  TEXT_BYTES,
  TEXT_LENGTH,
  THREW,
  type Work,
  workerScript,
} from './worker-script';

/** Why a thread did not finish its share of some jobs. */
export interface Failure {
  readonly kind: 'threw' | 'died' | 'timeout';
  readonly job: number;
  readonly text: string;
  readonly cause?: unknown;
}

/** The caller's side of one worker thread. */
export class PoolWorker {
  /** Resolves once the worker has loaded the kernels, or has failed to. */
  readonly started: Promise<void>;
  readonly #words = new Int32Array(new SharedArrayBuffer(HEADER_BYTES + TEXT_BYTES));
  #thread!: Thread;
  #endReason = '';

  constructor(platform: Platform, url: string) {
    let resolve!: () => void;
    this.started = new Promise((settle) => (resolve = settle));
    this.#thread = platform.spawn(workerScript(url), resolve, (reason) => {
      this.#endReason ||= reason;
      Atomics.store(this.#words, STATE, DEAD);
      resolve();
    });
    this.#thread.post(this.#words.buffer);
  }

  get state(): number {
    return Atomics.load(this.#words, STATE);
  }

  get ready(): boolean {
    const { state } = this;
    return state === IDLE || state === THREW;
  }

  /** What the worker said of its latest failure. */
  get text(): string {
    // A browser does not decode shared memory, so this makes a copy.
    const bytes = new Uint8Array(this.#words.buffer, HEADER_BYTES, this.#words[TEXT_LENGTH]).slice();
    return new TextDecoder().decode(bytes) || this.#endReason;
  }

  waitForStart(timeout: number): void {
    Atomics.wait(this.#words, STATE, STARTING, timeout);
  }

  begin(work: Work): void {
    this.#words[JOB] = work.tasks[0].job;
    // A worker that has just died must stay dead, or the caller would wait for it.
    const { state } = this;
    if (state !== DEAD) Atomics.compareExchange(this.#words, STATE, state, BUSY);
    this.#thread.post(work);
  }

  /** Blocks until the work is done, or until `deadline` by `performance.now`. */
  finish(deadline: number): Failure | undefined {
    // The notice of an earlier piece of work may come late, and end a wait too soon.
    while (Atomics.wait(this.#words, STATE, BUSY, deadline - performance.now()) === 'ok');
    const { state } = this;
    if (state === IDLE) return undefined;
    const kind = state === BUSY ? 'timeout' : state === THREW ? 'threw' : 'died';
    return { kind, job: this.#words[JOB], text: this.text };
  }

  unref(): void {
    this.#thread.unref();
  }

  terminate(): Promise<unknown> {
    return this.#thread.terminate();
  }
}
