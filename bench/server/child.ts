// A load starts its server in another process, so that the two have separate processor times.
import { fork } from 'node:child_process';
import { join } from 'node:path';

/** In the load: starts a server, and gives its address and a way to ask it something. */
export async function startServer<Q>(file: string, args: string[]) {
  const server = fork(join(import.meta.dirname, file), args, {
    execArgv: [...process.execArgv, '--expose-gc'],
  });
  server.on('exit', () => {
    throw new Error('The server ended before the benchmark did.');
  });
  const waiting = new Map<number, (answer: never) => void>();
  const answerTo = <T>(id: number): Promise<T> => new Promise((resolve) => waiting.set(id, resolve));
  server.on('message', ([id, answer]: [number, never]) => waiting.get(id)!(answer));
  function ask<T>(question: Q): Promise<T> {
    const id = waiting.size;
    server.send([id, question]);
    return answerTo(id);
  }
  return { url: await answerTo<string>(0), ask };
}

/** In the server: answers the load's questions, and ends when the load does. */
export function answerLoad<Q>(url: string, answer: (question: Q) => unknown): void {
  process.on('message', async ([id, question]: [number, Q]) => process.send!([id, await answer(question)]));
  process.on('disconnect', () => process.exit());
  process.send!([0, url]);
}

/** The processor time that this process has used, in microseconds. */
export function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** Gives the result to `run.js`, and ends. */
export function finish(result: object): void {
  process.send!(result, () => process.exit());
}

/** Lets `run.js` call these functions, until it disconnects. */
export function answerParent(functions: Record<string, (...args: never[]) => unknown>): void {
  process.on('message', async ([name, ...args]: [string, ...never[]]) =>
    process.send!(await functions[name](...args)),
  );
  process.on('disconnect', () => process.exit());
}
