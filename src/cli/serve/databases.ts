import type { EventEmitter } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ServerOptions } from '@colyseus/core';
import { messageOf } from '../../common/errors';
import { KnockonError } from '../../index';
import { type MatchStore, postgresStore, sqliteStore } from '../../server/index';
import { settlesWithin } from '../../server/time/timeouts';
import { keptSecret } from './secret';

export interface Database {
  readonly store: MatchStore;
  readonly secret: string;
  close(): Promise<unknown>;
}

/** The milliseconds that PostgreSQL and Redis get to answer. */
const TIMEOUT = 5000;

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'you may not write there',
  EROFS: 'you may not write there',
};

/** The error has no cause, since a driver's own may hold the password. */
function refuse(error: unknown, what: string, fix: string): never {
  if (error instanceof KnockonError) throw error;
  const { code = '' } = error as NodeJS.ErrnoException;
  // A failure at each of a name's addresses has a code and no message.
  const problem = FILE_PROBLEMS[code] ?? (messageOf(error).replace(/\.$/, '') || code);
  throw new KnockonError('cli/bad-database', `${what}: ${problem}. ${fix}`);
}

export async function openSqlite(file: string, game: string): Promise<Database> {
  const { default: Sqlite } = await import('libsql');
  try {
    // It will hold every secret, so a new file is only for its owner.
    closeSync(openSync(file, 'a', 0o600));
    const database = new Sqlite(resolve(file));
    const store = sqliteStore(database);
    async function close(): Promise<void> {
      // libsql does not do this as it closes. After it, the one file has all the data.
      database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
      database.close();
    }
    return { store, secret: await keptSecret(store, game), close };
  } catch (error) {
    return refuse(error, `${file} cannot be opened`, 'Choose another SQLite file with --file.');
  }
}

export async function openPostgres(url: string, game: string): Promise<Database> {
  const { Pool } = (await import('pg')).default;
  const pool = new Pool({ connectionString: url, connectionTimeoutMillis: TIMEOUT, query_timeout: TIMEOUT });
  pool.on('error', ({ message }) => console.error(`PostgreSQL connection error: ${message}`));
  try {
    const store = postgresStore(pool);
    return { store, secret: await keptSecret(store, game), close: () => settlesWithin(TIMEOUT, pool.end()) };
  } catch (error) {
    return refuse(error, 'PostgreSQL cannot be used', 'Check that it is running, and the URL of --postgres.');
  }
}

export async function openRedis(url: string): Promise<Pick<ServerOptions, 'presence' | 'driver'>> {
  const [{ RedisDriver }, { RedisPresence }] = await Promise.all([
    import('@colyseus/redis-driver'),
    import('@colyseus/redis-presence'),
  ]);
  const driver = new RedisDriver(url);
  // The driver's client tries again for ever, and tells only its listeners what is wrong.
  const client: EventEmitter = Object.values(driver).find((value) => value?.sendCommand);
  const answered = new Promise((resolve, reject) => {
    client.on('error', reject);
    driver.has('').then(resolve, reject);
  });
  try {
    if (!(await settlesWithin(TIMEOUT, answered))) throw new Error('it does not answer');
    await answered;
  } catch (error) {
    refuse(error, 'Redis cannot be used', 'Check that it is running, and the URL of --redis.');
  }
  client.removeAllListeners('error');
  return { driver, presence: new RedisPresence(url) };
}
