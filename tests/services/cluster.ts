import { execFile, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { RedisDriver } from '@colyseus/redis-driver';
import { RedisPresence } from '@colyseus/redis-presence';
import { buildSync } from 'esbuild';
import { postgresStore, sqliteStore } from 'knockon/server';
import Database from 'libsql';
import pg from 'pg';
import { beforeEach, onTestFinished } from 'vitest';

function required(name) {
  if (!process.env[name]) throw new Error(`${name} is not set. Run: .ci/with-services npm run test:services`);
  return process.env[name];
}

const POSTGRES_SERVER = required('KNOCKON_POSTGRES_URL');
export const REDIS = required('KNOCKON_REDIS_URL');

/** The URL of this test's own database. A host lists and wakes every match in its store, so tests cannot share one. */
export let POSTGRES;

beforeEach(async () => {
  const name = `test_${randomUUID().slice(0, 8)}`;
  const pool = new pg.Pool({ connectionString: POSTGRES_SERVER });
  await pool.query(`CREATE DATABASE ${name}`).finally(() => pool.end());
  POSTGRES = Object.assign(new URL(POSTGRES_SERVER), { pathname: name }).href;
});

// Bundled once, since the servers are started dozens of times.
const program = join(import.meta.dirname, '../../.tmp/match-server.mjs');
buildSync({
  entryPoints: [join(import.meta.dirname, 'match-server.ts')],
  outfile: program,
  bundle: true,
  format: 'esm',
  platform: 'node',
  external: ['@colyseus/*', 'ioredis', 'libsql', 'pg'],
});

export const postgresSeat = (key) => `sha256(convert_to(${key}, 'UTF8'))`;

export function openPostgres() {
  const pool = new pg.Pool({ connectionString: POSTGRES, max: 2 }).on('error', () => {});
  onTestFinished(() => pool.end());
  return postgresStore(pool);
}

export function openSqlite() {
  const folder = mkdtempSync(join(tmpdir(), 'knockon-'));
  const file = join(folder, 'matches.db');
  const database = new Database(file);
  onTestFinished(() => (database.close(), rmSync(folder, { recursive: true })));
  return { file, store: sqliteStore(database) };
}

/** Stops the tests' own `redis` or `postgres`. Gives a function that starts it again. */
export async function stopService(name) {
  const run = (action) =>
    promisify(execFile)(join(import.meta.dirname, '../../.ci/with-services'), [action, name]);
  let started;
  const start = async () => void (await (started ??= run('--start')));
  onTestFinished(start);
  await run('--stop');
  return start;
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** A server process that can be killed, and started again on the same port. */
export async function startServer(env) {
  const port = await freePort();
  let child;
  const server = {
    url: `http://127.0.0.1:${port}`,
    errors: [],
    /** With `allowed`, the process loads its code at once, and starts the server when that resolves. */
    async start(allowed) {
      // Colyseus waits this long for a dead process, twice, before it gives that one's rooms up.
      const settings = { ...process.env, COLYSEUS_PRESENCE_SHORT_TIMEOUT: '750', ...env, PORT: `${port}` };
      child = fork(program, { env: settings, execArgv: [], stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
      let log = '';
      child.stderr.on('data', (text) => (log += text));
      const started = new Promise((resolve, reject) => {
        child.on('message', ({ error }) => (error ? server.errors.push(error) : resolve()));
        child.on('exit', () => reject(new Error(`The server did not start: ${log}`)));
      });
      await Promise.all([started, Promise.resolve(allowed).then(() => child.send('start'))]);
    },
    get alive() {
      return child.exitCode === null && child.signalCode === null;
    },
    async kill() {
      if (server.alive) await Promise.all([once(child, 'exit'), child.kill('SIGKILL')]);
    },
    /** Asks it to stop, and gives its exit code. */
    async stop() {
      child.kill('SIGTERM');
      return (await once(child, 'exit'))[0];
    },
    /** Has it call `close`, and gives its exit code once nothing keeps it running. */
    async close() {
      child.send('close');
      return (await once(child, 'exit'))[0];
    },
    /** Runs `action` while the process is suspended. */
    async whileSuspended(action) {
      child.kill('SIGSTOP');
      return action().finally(() => child.kill('SIGCONT'));
    },
  };
  onTestFinished(server.kill);
  await server.start();
  return server;
}

/** Two servers that share Redis and PostgreSQL. `serverOf` tells which has the room of a match. */
export async function startCluster(env) {
  const { hostname: host, port } = new URL(REDIS);
  // These are the test's own clients. The servers' clients have the default options.
  const options = { host, port: Number(port), maxRetriesPerRequest: null };
  const [driver, presence] = [new RedisDriver(options), new RedisPresence(options)];
  onTestFinished(async () => {
    await Promise.all([driver.clear(), presence.del('roomcount')]);
    await Promise.all([driver.shutdown(), presence.shutdown()]);
  });
  const servers = await Promise.all([0, 1].map(() => startServer({ POSTGRES, REDIS, ...env })));
  async function serverOf(match) {
    const room = (await driver.query({})).find(({ metadata }) => metadata.match === match);
    return servers.find(({ url }) => url === `http://${room?.publicAddress}`);
  }
  return { servers, urls: servers.map(({ url }) => url), serverOf };
}
