import type { Tinypool } from 'tinypool';
import { checkOptions, expectThat } from '../common/checks';
import { type ErrorCode, KnockonError, type World, load, save } from '../index';
import { type Bot, checkCount, checkFunction } from './bot';
import { combineSeeds } from './rng';
import { type Finding, iterationsOf, search } from './search';
import { type SearchOptions, decideBy, mayCheat, readSearchOptions } from './search-bot';

// Each thread searches a tree of its own, and their findings are added up.

/** A search bot that thinks on worker threads. */
export interface ThreadedBot extends Bot {
  /** Ends the threads. */
  close(): Promise<void>;
}

const MAX_THREADS = 256;

interface Job {
  readonly saved: string;
  readonly player: string;
  readonly seed: number;
  readonly iterations: number;
}

/** What a worker says of itself, when it is called with no job. */
interface Description {
  readonly mayCheat: boolean;
  readonly seed: string | number | undefined;
  readonly iterations: number;
}

/** An error loses its class and its code between threads, so ours travel as data. */
interface Reply {
  readonly findings?: Finding[];
  readonly error?: { readonly code: ErrorCode; readonly message: string };
}

/**
 * Makes the default export of a module for `threadedBot`. `createWorld` gives a world that can `load` the game.
 *
 * @example
 * export default searchWorker(() => new World({ systems, strict: false }), { score, time: 500, seesAll: true });
 */
export function searchWorker(
  createWorld: () => World,
  options: SearchOptions,
): (job: unknown) => Promise<unknown> {
  checkFunction('The first argument of searchWorker', createWorld);
  const own = readSearchOptions('searchWorker', options);
  let world: World | undefined;
  return async (job): Promise<Description | Reply> => {
    if (job === null) return { mayCheat: mayCheat(own), seed: own.seed, iterations: iterationsOf(own) };
    const { saved, player, seed, iterations } = job as Job;
    try {
      load((world ??= createWorld()), saved);
      return { findings: await search(world, player, { ...own, iterations }, seed) };
    } catch (error) {
      if (error instanceof KnockonError) return { error: { code: error.code, message: error.message } };
      throw error;
    }
  };
}

/** The name is in a variable so that bundlers leave it alone, and this subpath still works in a browser. */
async function loadTinypool(name = 'tinypool'): Promise<typeof Tinypool> {
  try {
    return (await import(/* @vite-ignore */ /* webpackIgnore: true */ name)).Tinypool;
  } catch (cause) {
    const message = `threadedBot needs Node and ${name}, which could not be loaded. Install it: npm install ${name}`;
    throw new KnockonError('bots/missing-peer', message, { cause });
  }
}

async function describeWorker(pool: Tinypool, module: string): Promise<Description> {
  let cause: unknown;
  try {
    const description = await pool.run(null);
    if (typeof description?.mayCheat === 'boolean') return description;
  } catch (error) {
    cause = error;
  }
  await pool.destroy();
  const message = `${module} must be a module that Node can load, with searchWorker(…) as its default export.`;
  throw new KnockonError('bots/bad-worker', message, { cause });
}

/**
 * A search bot that thinks on worker threads, in Node. The default export of `module` is made by `searchWorker`.
 * The threads share the `iterations`, and each has the whole `time`. It needs the package `tinypool`.
 *
 * @example
 * const bot = await threadedBot(new URL('./opponent.js', import.meta.url), { threads: 4 });
 */
export async function threadedBot(
  module: URL | string,
  options: { readonly threads: number },
): Promise<ThreadedBot> {
  expectThat(typeof module === 'string' || module instanceof URL, 'The module', 'a URL or a path', module);
  checkOptions('threadedBot', options, 'threads');
  const { threads } = options;
  checkCount('threads', threads);
  expectThat(threads <= MAX_THREADS, 'threads', `at most ${MAX_THREADS}`, threads);
  const Pool = await loadTinypool();
  const pool = new Pool({ filename: String(module), minThreads: threads, maxThreads: threads });
  const worker = await describeWorker(pool, String(module));
  const jobs = Math.min(threads, worker.iterations);
  const shareOf = (job: number): number => Math.ceil((worker.iterations - job) / jobs);
  let closing: Promise<void> | undefined;

  return {
    mayCheat: worker.mayCheat,
    decide: decideBy(worker.seed, async (world, player, seed, signal) => {
      if (closing) throw new KnockonError('disposed', 'decide was called after close. Make a new bot.');
      const saved = save(world);
      const run = (_: unknown, at: number): Promise<Reply> => {
        const job: Job = { saved, player, seed: combineSeeds(seed, at), iterations: shareOf(at) };
        // Node warns of more than ten listeners on one signal, so each job gets a signal of its own.
        return pool.run(job, { signal: signal && AbortSignal.any([signal]) });
      };
      const replies = await Promise.all(Array.from({ length: jobs }, run)).catch((error: unknown) => {
        signal?.throwIfAborted();
        throw error;
      });
      const error = replies.find((reply) => reply.error)?.error;
      if (error) throw new KnockonError(error.code, error.message);
      return replies.some(({ findings }) => findings)
        ? replies.flatMap(({ findings = [] }) => findings)
        : undefined;
    }),
    close: () => (closing ??= pool.destroy()),
  };
}
