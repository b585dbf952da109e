import type { Tinypool } from 'tinypool';
import { messageOf } from '../common/errors';
import { KnockonError } from '../index';

/** The name is in a variable so that bundlers leave it alone, and this subpath still works in a browser. */
async function loadTinypool(name = 'tinypool'): Promise<typeof Tinypool> {
  try {
    return (await import(/* @vite-ignore */ /* webpackIgnore: true */ name)).Tinypool;
  } catch (cause) {
    const message = `threadedBot needs Node and ${name}, which could not be loaded. Install it: npm install ${name}`;
    throw new KnockonError('bots/missing-peer', message, { cause });
  }
}

const INPUT_TYPE = /^--input[-_]type\b/;

/** A thread inherits Node's options, and with `--input-type` it can load no file. An empty value turns that off. */
function threadOptions(): string[] | undefined {
  const { execArgv, env } = (globalThis as { process: typeof process }).process;
  if (![...execArgv, ...(env.NODE_OPTIONS ?? '').split(' ')].some((option) => INPUT_TYPE.test(option)))
    return undefined;
  const isInputType = (option: string, at: number): boolean =>
    INPUT_TYPE.test(option) || (INPUT_TYPE.test(execArgv[at - 1]) && !execArgv[at - 1].includes('='));
  return ['--input-type', '', ...execArgv.filter((option, at) => !isInputType(option, at))];
}

function createPool(Pool: typeof Tinypool, threads: number, execArgv = threadOptions()): Tinypool {
  try {
    return new Pool({ minThreads: threads, maxThreads: threads, execArgv });
  } catch (error) {
    // Node names the options that only a process can have, such as a heap size. They apply to its threads anyway.
    const refused = messageOf(error).split(/[:,] /);
    const allowed = execArgv?.filter((option) => !refused.includes(option));
    if (allowed?.length === execArgv?.length) throw error;
    return createPool(Pool, threads, allowed);
  }
}

/** Threads that call the default export of a module. A fault in a thread fails its call, and never the process. */
export class ThreadPool {
  readonly #watched = new WeakSet<object>();
  #closing: Promise<void> | undefined;

  private constructor(
    private readonly pool: Tinypool,
    private readonly module: string,
  ) {
    // This is the error of a thread that had no call. The pool replaces that thread.
    pool.on('error', () => {});
  }

  static async start(module: string, threads: number): Promise<ThreadPool> {
    return new ThreadPool(createPool(await loadTinypool(), threads), module);
  }

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  async call(argument: unknown, signal?: AbortSignal): Promise<unknown> {
    this.#watchThreads();
    try {
      // The module is named for each call, so that a failure to load it is the error of that call.
      // Node warns of more than ten listeners on one signal, so each call gets a signal of its own.
      return await this.pool.run(argument, {
        filename: this.module,
        signal: signal && AbortSignal.any([signal]),
      });
    } finally {
      this.#watchThreads();
    }
  }

  close(): Promise<void> {
    // It is rejected if a thread throws as it ends.
    return (this.#closing ??= this.pool.destroy().catch(() => {}));
  }

  /** The pool does not notice a thread that exits with no error, and would wait for its reply for ever. */
  #watchThreads(): void {
    for (const thread of this.pool.threads) {
      if (this.#watched.has(thread)) continue;
      this.#watched.add(thread);
      thread.once('exit', (code) => {
        if (!this.pool.threads.includes(thread)) return;
        const message = `A thread of ${this.module} exited with code ${code}. Do not call process.exit there.`;
        thread.emit('error', new KnockonError('bots/bad-worker', message));
      });
    }
  }
}
