import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { memoryStore } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { bearer, begin, inPhase, playToEnd, post, startLobby, visit } from './support';

const root = join(import.meta.dirname, '../..');

test('1,000 open rooms and 1,000 that nobody has open fit in a heap of 256 MB', async () => {
  const outfile = join(root, '.tmp/many-rooms.mjs');
  const entryPoints = [join(import.meta.dirname, 'many-rooms.ts')];
  buildSync({
    entryPoints,
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['@colyseus/*', 'libsql'],
  });
  const child = fork(outfile, { execArgv: ['--max-old-space-size=256'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [url] = await once(child, 'message');
  const heapUsed = async () => (child.send('heap'), (await once(child, 'message'))[0]);
  const ann = await visit(url, 'Ann');
  async function repeat(times, action) {
    for (let done = 0; done < times; done += 20)
      await Promise.all(Array.from({ length: 20 }, (_, at) => action(done + at)));
  }

  const atFirst = await heapUsed();
  await repeat(1000, async () =>
    expect((await post(url, 'create-room', { public: true }, bearer(ann.token))).status).toBe(200),
  );
  const withStored = await heapUsed();
  expect(withStored - atFirst).toBeLessThan(10e6);
  await repeat(1000, (at) => ann.createRoom({ public: true, options: { stakes: at + 1 } }));

  expect((await heapUsed()) - withStored).toBeLessThan(100e6);
  expect(await ann.listRooms({ options: { stakes: 1000 } })).toHaveLength(1);
});

test('finished rooms and matches add nothing to what a list or quick play reads', async () => {
  const store = memoryStore();
  let rows = 0;
  const list = async (...args) => store.list(...args).then((page) => ((rows += page.length), page));
  const [ann, bob] = await (await startLobby({ store: { ...store, list } })).guests('Ann', 'Bob');
  async function rowsAfter(matches) {
    for (let count = 0; count < matches; count++) await playToEnd(...(await begin(ann, bob)));
    rows = 0;
    await Promise.all([ann.listRooms(), ann.listMatches({ limit: 2 })]);
    const rooms = [await ann.quickPlay(), await bob.quickPlay()];
    await inPhase('playing', ...rooms);
    await playToEnd(...rooms);
    return rows;
  }
  expect(await rowsAfter(2)).toBe(await rowsAfter(10));
});

test('a page that only joins a lobby bundles nothing of the server', () => {
  const bundle = (name) =>
    buildSync({
      stdin: { contents: `export { ${name} } from './dist/lobby/index.js';`, resolveDir: root },
      bundle: true,
      write: false,
      format: 'esm',
      platform: 'browser',
      external: ['@colyseus/sdk'],
      logLevel: 'error',
    }).outputFiles[0].text;
  const [page, server] = [bundle('joinLobby'), bundle('createLobby')];
  for (const text of ['ERR_JOSE', 'HS256', 'server/match-exists', 'knockon/Arrive'])
    expect([text, page.includes(text), server.includes(text)]).toEqual([text, false, true]);
});
