import { expectThat } from '../check';
import { nextTurn } from '../waits';
import { SqliteLocks, isLocked } from './sqlite-locks';
import type { MatchStore } from './store';

/** The calls that libsql, better-sqlite3 and `node:sqlite` have in common. */
export interface SqliteDatabase {
  exec(sql: string): unknown;
  prepare(sql: string): {
    run(...values: (string | number)[]): { readonly changes: number | bigint };
    all(...values: (string | number)[]): unknown[];
  };
}

const SCHEMA = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  CREATE TABLE IF NOT EXISTS knockon_matches (id TEXT PRIMARY KEY, version INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS knockon_records (
    id TEXT NOT NULL, version INTEGER NOT NULL, record TEXT NOT NULL, PRIMARY KEY (id, version)
  );`;

interface PendingWrite {
  readonly run: () => boolean;
  readonly resolve: (done: boolean) => void;
  readonly reject: (error: unknown) => void;
}

/** Gathers the writes of one turn of the event loop into one transaction, so that they share one sync to disk. */
function groupCommits(
  database: SqliteDatabase,
  locks: SqliteLocks,
): (run: () => boolean) => Promise<boolean> {
  const waiting: PendingWrite[] = [];

  function commit(writes: readonly PendingWrite[]): void {
    let begun = false;
    try {
      locks.withoutBlocking(() => database.exec('BEGIN IMMEDIATE'));
      begun = true;
      const results = writes.map(({ run }) => run());
      database.exec('COMMIT');
      writes.forEach(({ resolve }, at) => resolve(results[at]));
    } catch (error) {
      try {
        if (begun) database.exec('ROLLBACK');
      } catch {
        // After some errors, SQLite has rolled back by itself.
      }
      // One match's bad write must not fail the others.
      if (begun && writes.length > 1) for (const write of writes) commit([write]);
      else for (const { reject } of writes) reject(error);
    }
  }

  return (run) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ run, resolve, reject }) > 1) return;
      void nextTurn().then(() => commit(waiting.splice(0)));
    });
}

/** Creates the tables, and prepares the statements on them. */
function setUp(database: SqliteDatabase) {
  database.exec(SCHEMA);
  return {
    select: database.prepare('SELECT version, record FROM knockon_records WHERE id = ? ORDER BY version'),
    create: database.prepare('INSERT OR IGNORE INTO knockon_matches VALUES (?, 1)'),
    advance: database.prepare(
      'UPDATE knockon_matches SET version = version + 1 WHERE id = ? AND version = ?',
    ),
    insert: database.prepare('INSERT INTO knockon_records VALUES (?, ?, ?)'),
    clear: database.prepare('DELETE FROM knockon_records WHERE id = ?'),
    forget: database.prepare('DELETE FROM knockon_matches WHERE id = ?'),
  };
}

type Statements = ReturnType<typeof setUp>;

/**
 * Makes a store in a SQLite database that you opened and will close. It creates its two tables, and sets the
 * database to write-ahead logging with a sync to disk at each commit. While another process is writing to the
 * file, a call waits its turn without blocking: for five seconds, or the handle's `busy_timeout` if that is longer.
 *
 * @example
 * const store = sqliteStore(new Database('matches.db'));
 */
export function sqliteStore(database: SqliteDatabase): MatchStore {
  expectThat(
    typeof database?.exec === 'function' && typeof database.prepare === 'function',
    "sqliteStore takes an open database, as in sqliteStore(new Database('matches.db')).",
  );
  const locks = new SqliteLocks(database);
  const commit = groupCommits(database, locks);
  let statements: Statements | undefined;
  const ready = (): Statements => (statements ??= locks.withoutBlocking(() => setUp(database)));
  try {
    ready();
  } catch (error) {
    // Another process is starting too. The first call will try again.
    if (!isLocked(error)) throw error;
  }

  const write = (run: (statements: Statements) => boolean): Promise<boolean> =>
    locks.retry(() => {
      const prepared = ready();
      return commit(() => run(prepared));
    });

  return {
    async read(id) {
      const found = await locks.retry(() => locks.withoutBlocking(() => ready().select.all(id)));
      const rows = found as { version: number | bigint; record: string }[];
      if (rows.length === 0) return undefined;
      return { version: Number(rows.at(-1)!.version), records: rows.map(({ record }) => record) };
    },
    append: (id, version, record) =>
      write(
        ({ advance, insert }) =>
          advance.run(id, version).changes > 0 && insert.run(id, version + 1, record).changes > 0,
      ),
    replace: (id, version, snapshot) =>
      write(({ create, advance, clear, insert }) => {
        if (!(version === 0 ? create.run(id) : advance.run(id, version)).changes) return false;
        clear.run(id);
        return insert.run(id, version + 1, snapshot).changes > 0;
      }),
    async remove(id) {
      await write(({ clear, forget }) => {
        clear.run(id);
        return forget.run(id).changes > 0;
      });
    },
  };
}
