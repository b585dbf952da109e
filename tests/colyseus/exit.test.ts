import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { serve } from 'knockon/colyseus';
import { createHost, memoryStore } from 'knockon/server';
import { expect, test } from 'vitest';
import { authenticate, counter } from './counter';

const program = join(import.meta.dirname, '../../.tmp/exit-server.mjs');
buildSync({
  entryPoints: [join(import.meta.dirname, 'exit-server.ts')],
  outfile: program,
  bundle: true,
  format: 'esm',
  platform: 'node',
  external: ['@colyseus/*'],
});

const start = (colyseus) =>
  serve(createHost(counter, { store: memoryStore() }), { port: 0, authenticate, colyseus });
const handlers = () =>
  ['uncaughtException', 'unhandledRejection', 'exit', 'SIGINT', 'SIGTERM', 'SIGUSR2'].map((name) =>
    process.listenerCount(name),
  );

test('a server that has closed leaves no process handlers', async () => {
  const before = handlers();
  const { close } = await start();
  expect(handlers()).not.toEqual(before);
  await Promise.all([close(), close()]);
  expect(handlers()).toEqual(before);
});

test('a server that fails to start leaves no process handlers', async () => {
  const before = handlers();
  await expect(start({ beforeListen: () => Promise.reject(new Error('no')) })).rejects.toThrow('no');
  expect(handlers()).toEqual(before);
});

test('with gracefullyShutdown off, a server adds no process handlers', async () => {
  const before = handlers();
  const { close } = await start({ gracefullyShutdown: false });
  expect(handlers()).toEqual(before);
  await close();
});

test.each([
  ['close', 0, 'shut down'],
  ['signal', 0, 'shut down'],
  ['error', 1, 'shut down'],
  ['rejection', 1, 'shut down'],
  ['error after close', 1, 'shut down'],
  ['error during close', 1, ''],
  ['error after a signal', 1, ''],
])('a process that ends by "%s" exits with %i', { tags: 'long' }, (ending, code, printed) => {
  const options = { encoding: 'utf8', timeout: 50_000, killSignal: 'SIGKILL' };
  const { status, stdout } = spawnSync(process.execPath, [program, ending], options);
  expect([status, stdout.trim()]).toEqual([code, printed]);
});
