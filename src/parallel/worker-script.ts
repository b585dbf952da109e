// What a worker runs, and how it reports. Work comes to it in messages. The caller is blocked while it waits, and
// cannot receive a message, so the worker answers through a small shared buffer.

// The 32-bit words at the start of that buffer. The text of a failure follows them.
export const STATE = 0;
/** The index of the job that the worker is on. */
export const JOB = 1;
export const TEXT_LENGTH = 2;
export const HEADER_BYTES = 12;
export const TEXT_BYTES = 4096;

// The states.
export const STARTING = 0;
export const IDLE = 1;
export const BUSY = 2;
export const THREW = 3;
export const DEAD = 4;

/** Where the array of one field is in the shared memory. */
export type SharedField = readonly [key: string, type: string, offset: number];

/** Some rows of one table, for one kernel. */
export interface SharedTask {
  readonly job: number;
  readonly from: number;
  readonly to: number;
  readonly size: number;
  readonly columns: readonly (readonly SharedField[])[];
}

/** Each message after the first, which is the buffer for reports. */
export interface Work {
  readonly memory: SharedArrayBuffer;
  readonly calls: Readonly<Record<number, { readonly name: string; readonly input: unknown }>>;
  readonly tasks: readonly SharedTask[];
}

/** It is text, and not a file of its own, so that it works with every bundler and with `require`. */
export function workerScript(url: string): string {
  return `
const node = globalThis.process?.getBuiltinModule?.('node:worker_threads');
const port = node ? node.parentPort : globalThis;
let words, kernels;

function report(state, text = '') {
  const bytes = new TextEncoder().encode(text).subarray(0, ${TEXT_BYTES});
  new Uint8Array(words.buffer, ${HEADER_BYTES}).set(bytes);
  words[${TEXT_LENGTH}] = bytes.length;
  Atomics.store(words, ${STATE}, state);
  Atomics.notify(words, ${STATE});
}

const messageOf = (error) => String(error?.message ?? error);

async function start(buffer) {
  words = new Int32Array(buffer);
  if (node) process.on('exit', (code) => report(${DEAD}, 'It exited with code ' + code + '.'));
  try {
    const module = await import(${JSON.stringify(url)});
    kernels = { ...module.default, ...module };
    report(${IDLE});
  } catch (error) {
    report(${DEAD}, messageOf(error));
  }
  port.postMessage('started');
}

function work({ memory, calls, tasks }) {
  try {
    for (const { job, from, to, size, columns } of tasks) {
      words[${JOB}] = job;
      const toEntry = ([key, type, offset]) => [key, new globalThis[type](memory, offset, size)];
      const { name, input } = calls[job];
      const kernel = kernels[name];
      kernel({ from, to, input }, ...columns.map((fields) => Object.fromEntries(fields.map(toEntry))));
    }
    report(${IDLE});
  } catch (error) {
    report(${THREW}, messageOf(error));
  }
}

port.addEventListener('message', ({ data }) => (words ? work(data) : start(data)));
`;
}
