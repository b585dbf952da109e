import { checkSynchronous, describe, expectThat } from '../common/checks';
import { KnockonError, fail, messageOf } from '../common/errors';
import { copy } from '../common/plain-data';
import type { Fetcher, Immutable } from '../index';

/** The first argument of a kernel. Its columns follow, as `chunks` passes them. */
export interface Rows<Input = undefined> {
  /** The first row that this call may write. */
  readonly from: number;
  /** The row after the last one that this call may write. */
  readonly to: number;
  /** A copy of the input of the job. */
  readonly input: Input;
}

/** What a module of kernels is taken to be, if its type is not given. */
export type Kernels = Record<string, (rows: Rows<unknown>, ...columns: never[]) => void>;

export type KernelName<Module> = {
  [Name in keyof Module]: Module[Name] extends (...args: never[]) => unknown ? Name : never;
}[keyof Module] &
  string;

type InputOf<Kernel> = Kernel extends (rows: infer First, ...columns: never[]) => unknown
  ? 'input' extends keyof First
    ? First['input']
    : undefined
  : never;

/** A kernel gets a copy, so a read-only value will do. */
export type InputArgument<Kernel> =
  undefined extends InputOf<Kernel>
    ? [input?: InputOf<Kernel> | Immutable<InputOf<Kernel>>]
    : [input: InputOf<Kernel> | Immutable<InputOf<Kernel>>];

export type AnyFetcher = Pick<Fetcher<[]>, 'entities'>;

/** The arguments of one `pool.run`, as `pool.runAll` takes them. */
export type Job<Module = Kernels> = {
  [Name in KernelName<Module>]: readonly [fetcher: AnyFetcher, kernel: Name, ...InputArgument<Module[Name]>];
}[KernelName<Module>];

export type Kernel = (rows: Rows<unknown>, ...columns: unknown[]) => unknown;

/** A job that has been checked. */
export interface Call {
  readonly name: string;
  readonly kernel: Kernel;
  readonly input: unknown;
}

/** Loads the functions of a module on this thread. Those of a CommonJS module are in its default export. */
export async function loadKernels(url: string): Promise<Map<string, Kernel>> {
  try {
    const module = await import(/* @vite-ignore */ /* webpackIgnore: true */ url);
    const exported = Object.entries<Kernel>({ ...module.default, ...module });
    return new Map(exported.filter(([, value]) => typeof value === 'function'));
  } catch (cause) {
    const fix = /\.[cm]?tsx?$/.test(url) ? ' Workers load JavaScript, so compile this file first.' : '';
    const message = `The kernels in ${url} could not be loaded: ${messageOf(cause)}.${fix}`;
    throw new KnockonError('parallel/bad-module', message, { cause });
  }
}

/** The calling thread gets what a worker would, so that an input is refused for any number of threads or for none. */
function copyInput(input: unknown, kernel: string): unknown {
  const name = `The input of ${kernel}`;
  const data = copy(input, { name });
  if (typeof data === 'number' || data === undefined) return data;
  try {
    return structuredClone(data);
  } catch {
    return fail('bad-value', `${name} cannot be sent to a thread. Use plain data, with no definitions.`);
  }
}

export function toCall(kernels: ReadonlyMap<string, Kernel>, job: unknown): Call {
  expectThat(Array.isArray(job), 'A job', 'an array: [fetcher, kernel, input]', job);
  const [, name, input] = job;
  expectThat(typeof name === 'string', 'A kernel', 'the name of an exported function', name);
  const kernel = kernels.get(name);
  if (kernel === undefined) {
    const known = [...kernels.keys()].join(', ') || 'none';
    fail('parallel/unknown-kernel', `The module has no kernel ${describe(name)}. Its kernels are: ${known}.`);
  }
  checkSynchronous(kernel, `The kernel ${name}`);
  return { name, kernel, input: copyInput(input, name) };
}
