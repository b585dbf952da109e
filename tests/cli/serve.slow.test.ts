import { once } from 'node:events';
import { cpSync, readFileSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { spawnSync } from 'node:child_process';
import { joinLobby } from 'knockon/lobby';
import Database from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/entries';
import { folderWith, knockon } from './run-command';
import { example, projectWith, startServe } from './serve-process';

const GAME = readFileSync(example('starter'), 'utf8');
const PASSWORD = 'hunter2';

/** A server that says nothing. */
async function listener() {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as any).port;
}

function failure(files: Record<string, string>, ...args: string[]) {
  const folder = projectWith({ 'game.ts': GAME, ...files });
  const { status, stderr } = knockon(folder, 'serve', 'game.ts', '--port', '0', ...args);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(stderr).not.toContain(PASSWORD);
  expect(readdirSync(folder)).not.toContain('high-card.db');
  return `${status} ${stderr}`;
}

/** All the scripts that a page loads at first. */
async function scriptsOf(url: string) {
  const paths = [...(await (await fetch(url)).text()).matchAll(/"(?:\.\/)?(assets\/[^"]+\.js)"/g)];
  return Promise.all(paths.map(([, path]) => fetch(`${url}/${path}`)));
}

const statusOf = async (url: string) => (await fetch(url)).status;

test.each([
  [`--file a.db --postgres postgres://a:${PASSWORD}@db/a`, '--file and --postgres each name a database'],
  [`--file postgres://a:${PASSWORD}@db/a`, 'For a URL, use --postgres'],
  [`--postgres a:${PASSWORD}@db`, '--postgres takes a URL such as'],
  [`--postgres postgres://db --redis :${PASSWORD}@db`, '--redis takes a URL such as'],
  ['--redis redis://db', 'Add --postgres URL'],
  ['--public-address one.example.com', 'Add --redis URL'],
  ['--postgres postgres://db --redis redis://db --public-address http://a', 'a host with no http://'],
  ['--postgres postgres://db --redis redis://db --host 0.0.0.0', 'Add --public-address'],
])('the flags %s are refused', (line, message) => {
  const { status, stderr } = knockon(folderWith(), 'serve', 'absent.ts', ...line.split(' '));
  expect(`${status} ${stderr}`).toMatch(new RegExp(`^2 .*${message}.*\n$`));
  expect(stderr).not.toContain(PASSWORD);
});

test('one message has the install line for all that the flags need', () => {
  const folder = folderWith({ 'game.ts': GAME });
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(folder, 'node_modules/knockon', name), { recursive: true });
  for (const name of ['devalue', 'mitt'])
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  const run = (...flags) =>
    spawnSync(process.execPath, ['node_modules/knockon/dist/cli/main.js', 'serve', 'game.ts', ...flags], {
      cwd: folder,
      env: {},
      encoding: 'utf8',
    }).stderr;
  expect(run()).toMatch(/^.*\n {2}npm install vite@8 @colyseus\/core@.* libsql@0\.5\n$/);
  expect(run('--postgres', 'postgres://db', '--redis', 'redis://db')).toMatch(
    /express@5 pg@8 @colyseus\/redis-presence@0\.18 @colyseus\/redis-driver@0\.18\n$/,
  );
});

test('a busy port, and a database that cannot be used, each get the cause and the fix', async () => {
  const port = await listener();
  expect(failure({}, '--port', `${port}`)).toMatch(/^1 Port \d+ is in use.*--port/);
  expect(failure({}, '--file', 'no/a.db')).toMatch(/^1 no\/a\.db .*its folder does not exist.*--file/);
  expect(failure({}, '--file', 'game.ts')).toMatch(/^1 game\.ts .*not a database.*--file/);
  expect(failure({}, '--postgres', `postgres://a:${PASSWORD}@127.0.0.1:${port}/a`)).toMatch(
    /^1 PostgreSQL cannot be used: .+ Check .*--postgres/,
  );
});

test('a page that cannot be served gets the cause and the fix', () => {
  expect(failure({}, '--ui', 'ui')).toMatch(/^1 There is no ui\/index\.html/);
  expect(failure({ 'index.html': '' }, '--ui', '.')).toMatch(/game\.ts is in it\. Give the page a folder/);
  expect(failure({ 'ui/index.html': '' }, '--ui', 'ui', '--file', 'ui/a.json')).toMatch(/a\.json is in it/);
  const broken = { 'ui/index.html': '<script type="module" src="a.ts"></script>', 'ui/a.ts': 'let a = {;' };
  expect(failure(broken, '--ui', 'ui')).toMatch(/^1 The page in ui cannot be built.*a\.ts:1/s);
});

test('rules that use Node are refused, with the file that imports it', () => {
  const files = {
    'game.ts': `import { rounds } from './rounds';\n${GAME.replace('ROUNDS = 5', 'ROUNDS = rounds')}`,
    'rounds.ts': `import { EOL } from 'node:os'; export const rounds = EOL.length;`,
  };
  expect(failure(files)).toMatch(/^1 rounds\.ts imports node:os, which a browser does not have/);
});

test('the generic page is served compressed and under a policy, with no bots and no file of the project', async () => {
  const folder = projectWith({
    'notes.txt': 'private notes',
    'game.ts': `${GAME}
      import { randomBot } from 'knockon/bots';
      import { readFileSync } from 'node:fs';
      console.assert(new URL('./notes.txt', import.meta.url));
      const seed = 'only for bots' + readFileSync('notes.txt', 'utf8');
      export const bots = { own: randomBot({ seed }) };`,
  });
  const { url } = await startServe(folder, 'game.ts');
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const page = await fetch(`${url}/?from=mail`);
  expect(Object.fromEntries(page.headers)).toMatchObject({
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-cache',
    'content-security-policy': expect.stringMatching(/^default-src 'none'; script-src 'self';/),
  });
  expect((await fetch(url, { headers: { 'if-none-match': page.headers.get('etag')! } })).status).toBe(304);

  const [script] = await scriptsOf(url);
  expect(script.headers.get('content-encoding')).toBe('gzip');
  expect(script.headers.get('cache-control')).toContain('immutable');
  const code = await script.text();
  expect(code).toContain('high-card');
  for (const text of ['only for bots', 'sourceMappingURL', btoa('private notes'), folder])
    expect(code).not.toContain(text);
  const copied = /notes-[\w-]+\.txt/.exec(code)![0];
  for (const path of ['game.ts', 'high-card.db', 'notes.txt', `assets/${copied}`, '%', '..%2fgame.ts'])
    expect(await statusOf(`${url}/${path}`), path).toBe(404);
  expect(await statusOf(`${script.url}.map`)).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  expect((await joinLobby(url)).game.bots).toEqual(['own']);
});

test('a plain folder is served as it is, without what is not for a page', async () => {
  const hidden = ['.env', '.git/a.txt', 'a.js.map', 'a.ts', 'a.db', 'package.json', 'node_modules/a/a.js'];
  const folder = projectWith({
    'game.ts': GAME,
    'secret.txt': 'secret',
    'ui/index.html': '<script src="app.js"></script>',
    'ui/app.js': 'var a = 1;',
    'ui/art/a card.svg': '<svg/>',
    'ui/public/ding.mp3': '0123456789',
    ...Object.fromEntries(hidden.map((name) => [`ui/${name}`, '{}'])),
  });
  symlinkSync(join(folder, 'secret.txt'), join(folder, 'ui/link.txt'));
  const { url } = await startServe(folder, 'game.ts', '--ui', 'ui');
  expect(await (await fetch(url)).text()).toContain('<script src="app.js">');
  expect(await (await fetch(`${url}/app.js`)).text()).toBe('var a = 1;');
  expect((await fetch(`${url}/art/a%20card.svg`)).headers.get('content-type')).toBe('image/svg+xml');
  expect(await (await fetch(`${url}/ding.mp3`, { headers: { range: 'bytes=2-4' } })).text()).toBe('234');
  for (const path of [...hidden, 'link.txt']) expect(await statusOf(`${url}/${path}`), path).toBe(404);
});

test('each HTML file of a folder is built', async () => {
  const folder = projectWith({
    'game.ts': GAME,
    'ui/index.html': '<a href="more/help.html">Help</a>',
    'ui/more/help.html': '<script type="module" src="./help.ts"></script>',
    'ui/more/help.ts': 'document.title = "How to play" as string;',
  });
  const { url } = await startServe(folder, 'game.ts', '--ui', 'ui');
  const page = await fetch(`${url}/more/help.html`);
  expect(page.headers.get('cache-control')).toBe('no-cache');
  const script = new URL(/src="(.*?)"/.exec(await page.text())![1], page.url);
  expect(await (await fetch(script)).text()).toContain('How to play');
});

test('it stops cleanly on either signal, writes only its database, and knows a player after a restart', async () => {
  const folder = projectWith({ 'game.ts': GAME });
  const first = await startServe(folder, 'game.ts');
  const { token, me } = await joinLobby(first.url, { name: 'Ann' });
  expect(await first.stop('SIGINT')).toBe(0);
  const second = await startServe(folder, 'game.ts');
  expect((await joinLobby(second.url, { token })).me).toEqual(me);
  expect(await second.stop('SIGTERM')).toBe(0);
  const other = await startServe(projectWith({ 'game.ts': GAME }), 'game.ts');
  await expect(joinLobby(other.url, { token })).rejects.toThrow();

  expect(readdirSync(folder).filter((name) => !name.startsWith('high-card.db'))).toEqual([
    'game.ts',
    'node_modules',
  ]);
  const file = join(folder, 'high-card.db');
  expect(statSync(file).mode & 0o077).toBe(0);
  expect(statSync(`${file}-wal`, { throwIfNoEntry: false })?.size ?? 0).toBe(0);
  const database = new Database(file);
  const [{ record }] = database
    .prepare("SELECT record FROM knockon_records WHERE id LIKE 'knockon:secret:%'")
    .all() as any[];
  database.close();
  expect(first.output() + second.output()).not.toContain(JSON.parse(JSON.parse(record).document).value);
});
