import { KnockonError, fail, messageOf } from '../common/errors';
import { getOrCreate } from '../common/get-or-create';
import type { Chunk } from '../index';
import type { Call } from './kernel';
import { LightWork } from './light-work';
import type { Platform } from './platform';
import { type Failure, PoolWorker } from './pool-worker';
import { SharedColumns } from './shared-columns';
import { type Task, divide } from './shares';
import { DEAD, type Work } from './worker-script';

/** How long a new worker may take to load the kernels, in milliseconds. */
const START_TIMEOUT = 30_000;

interface Share {
  readonly worker: PoolWorker;
  readonly tasks: readonly Task[];
}

/** Runs tasks on this thread, on the columns themselves, up to the first that fails. */
function runHere(tasks: readonly Task[], calls: readonly Call[]): Failure[] {
  for (const { chunk, from, to } of tasks) {
    const { kernel, input } = calls[chunk.fetcher];
    // A worker's arrays have no spare cells, and a kernel must not be able to tell where it runs.
    const columns = chunk.columns.map((column) =>
      Object.fromEntries(
        Object.entries(column).map(([key, cells]) => [key, cells.subarray(0, chunk.entities.length)]),
      ),
    );
    try {
      kernel({ from, to, input }, ...columns);
    } catch (cause) {
      return [{ kind: 'threw', job: chunk.fetcher, text: messageOf(cause), cause }];
    }
  }
  return [];
}

function runAlone(tasks: readonly Task[], calls: readonly Call[], work: LightWork): Failure[] {
  const began = performance.now();
  const failures = runHere(tasks, calls);
  work.noteAlone(performance.now() - began);
  return failures;
}

function errorOf({ kind, text, cause }: Failure, name: string, timeout: number): KnockonError {
  if (kind === 'threw')
    return new KnockonError('parallel/kernel-threw', `The kernel ${name} threw: ${text}`, { cause });
  if (kind === 'died')
    return new KnockonError('parallel/worker-died', `A worker thread died in the kernel ${name}. ${text}`);
  return new KnockonError(
    'parallel/timeout',
    `A worker thread did not finish the kernel ${name} in ${timeout} ms. Give its loop an end, or raise timeout.`,
  );
}

/** The calling thread and its workers. It divides rows among them, and replaces a worker that is lost. */
export class ThreadGroup {
  #workers: PoolWorker[] = [];
  /** The replacements that have not yet been seen to start. */
  readonly #starting = new Set<PoolWorker>();
  /** By the names of the kernels that run together. */
  readonly #lightWork = new Map<string, LightWork>();
  #shared: SharedColumns | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly url: string,
    private readonly timeout: number,
  ) {}

  get size(): number {
    return 1 + this.#workers.length;
  }

  async start(workers: number): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      while (this.#workers.length < workers) this.#workers.push(new PoolWorker(this.platform, this.url));
      const late = new Promise((resolve) => (timer = setTimeout(resolve, START_TIMEOUT)));
      await Promise.race([Promise.all(this.#workers.map((worker) => worker.started)), late]);
      const failed = this.#workers.find((worker) => !worker.ready);
      if (failed) throw new Error(failed.text || 'It took too long.');
    } catch (error) {
      await this.close();
      fail('parallel/bad-module', `A worker thread could not load ${this.url}: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
    }
    for (const worker of this.#workers) worker.unref();
  }

  /** Runs the kernels on tables that do not conflict, and returns when all are done. */
  run(chunks: readonly Chunk[], calls: readonly Call[]): void {
    const key = [...new Set(chunks.map(({ fetcher }) => calls[fetcher].name))].join();
    const work = getOrCreate(this.#lightWork, key, () => new LightWork());
    const workers = work.isLight ? [] : this.#readyWorkers();
    const [own, ...shares] = divide(chunks, 1 + workers.length);
    const busy = workers
      .map((worker, at) => ({ worker, tasks: shares[at] }))
      .filter(({ tasks }) => tasks.length > 0);
    const failures = busy.length > 0 ? this.#runShared(own, busy, calls, work) : runAlone(own, calls, work);
    if (failures.length === 0) return;
    work.reset();
    // The failure that one thread would have met first.
    const [first] = failures.sort((a, b) => a.job - b.job);
    throw errorOf(first, calls[first.job].name, this.timeout);
  }

  async close(): Promise<void> {
    const workers = this.#workers.splice(0);
    this.#starting.clear();
    this.#shared = undefined;
    await Promise.all(workers.map((worker) => worker.terminate()));
  }

  #runShared(
    own: readonly Task[],
    shares: readonly Share[],
    calls: readonly Call[],
    work: LightWork,
  ): Failure[] {
    const shared = (this.#shared ??= new SharedColumns());
    try {
      const began = performance.now();
      shared.load(shares.flatMap(({ tasks }) => tasks));
      for (const { worker, tasks } of shares) worker.begin(toWork(tasks, calls, shared));
      const sent = performance.now();
      const failures = runHere(own, calls);
      const done = performance.now();
      let copyTime = sent - began;
      for (const { worker, tasks } of shares) {
        const failure = worker.finish(done + this.timeout);
        const finished = performance.now();
        if (failure) failures.push(failure);
        else shared.store(tasks);
        copyTime += performance.now() - finished;
        if (failure && failure.kind !== 'threw') this.#replace(worker);
      }
      work.noteShared(performance.now() - began, done - sent, copyTime, 1 + shares.length);
      return failures;
    } finally {
      shared.clear();
    }
  }

  #readyWorkers(): PoolWorker[] {
    for (const worker of this.#workers)
      if (worker.state === DEAD && !this.#starting.has(worker)) this.#replace(worker);
    const { startsWhileBlocked } = this.platform;
    for (const worker of this.#starting) {
      if (startsWhileBlocked) worker.waitForStart(START_TIMEOUT);
      if (worker.ready) this.#starting.delete(worker);
      // One that cannot start is not tried again. The others take its rows.
      else if (startsWhileBlocked || worker.state === DEAD) this.#drop(worker);
    }
    return this.#workers.filter((worker) => worker.ready);
  }

  #drop(worker: PoolWorker): void {
    this.#workers = this.#workers.filter((other) => other !== worker);
    this.#starting.delete(worker);
    void worker.terminate();
    // It may go on writing for a moment, so the next job gets new memory.
    this.#shared = undefined;
  }

  #replace(worker: PoolWorker): void {
    this.#drop(worker);
    const replacement = new PoolWorker(this.platform, this.url);
    replacement.unref();
    this.#workers.push(replacement);
    this.#starting.add(replacement);
  }
}

function toWork(tasks: readonly Task[], calls: readonly Call[], shared: SharedColumns): Work {
  return {
    memory: shared.memory,
    calls: Object.fromEntries(
      tasks.map(({ chunk: { fetcher: job } }) => [job, { name: calls[job].name, input: calls[job].input }]),
    ),
    tasks: tasks.map(({ chunk, from, to }) => ({
      job: chunk.fetcher,
      from,
      to,
      size: chunk.entities.length,
      columns: chunk.columns.map((column) => shared.fieldsOf(column)),
    })),
  };
}
