import { checkArgument } from '../../common/checks';
import { nextTurn, sleep } from '../time/timeouts';
import { SqliteLocks, isLocked } from './sqlite-locks';
import {
  type Dialect,
  type Value,
  createIndexes,
  rangeOf,
  seatKey,
  summaryColumns,
  toPast,
  toVersions,
} from './sql';
import { sqlSearches } from './sql-searches';
import type { MatchStore, MatchSummary } from './store';

/** The calls that libsql, better-sqlite3 and `node:sqlite` have in common. */
export interface SqliteDatabase {
  exec(sql: string): unknown;
  prepare(sql: string): {
    run(...values: (string | number)[]): { readonly changes: number | bigint };
    all(...values: (string | number)[]): unknown[];
  };
}

// Each statement can be repeated, and none alters a table of release 0.1.0, whose servers may share the file.
const SCHEMA = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  CREATE TABLE IF NOT EXISTS knockon_matches (id TEXT PRIMARY KEY, version INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS knockon_records (
    id TEXT NOT NULL, version INTEGER NOT NULL, record TEXT NOT NULL, PRIMARY KEY (id, version)
  );
  CREATE TABLE IF NOT EXISTS knockon_summaries (
    id TEXT PRIMARY KEY, version INTEGER NOT NULL, game TEXT NOT NULL, ended INTEGER NOT NULL,
    player_count INTEGER NOT NULL, due INTEGER NOT NULL, reason TEXT NOT NULL, details TEXT NOT NULL
  );
  CREATE TABLE IF NOT EXISTS knockon_seats (id TEXT NOT NULL, player TEXT NOT NULL, PRIMARY KEY (id, player));
  ${createIndexes('knockon_summaries')}${createIndexes('knockon_seats')}`;

// It is made at its first use. With the trigger, a server that knows nothing of the past deletes it too.
const PAST_SCHEMA = `
  CREATE TABLE IF NOT EXISTS knockon_past (
    id TEXT NOT NULL, version INTEGER NOT NULL, entry TEXT NOT NULL, PRIMARY KEY (id, version)
  );
  CREATE TRIGGER IF NOT EXISTS knockon_remove_past AFTER DELETE ON knockon_matches
    BEGIN DELETE FROM knockon_past WHERE id = old.id; END;`;

interface PendingWrite {
  readonly id: string;
  readonly run: () => boolean;
  readonly resolve: (done: boolean) => void;
  readonly reject: (error: unknown) => void;
}

/** While several matches are writing, commits are at least this many milliseconds apart. A sync costs more than a command. */
const COMMIT_INTERVAL = 5;

/** Gathers writes into one transaction, so that they share one sync to disk. */
function groupCommits(
  database: SqliteDatabase,
  locks: SqliteLocks,
): (id: string, run: () => boolean) => Promise<boolean> {
  const waiting: PendingWrite[] = [];
  let last = { time: -Infinity, ids: [] as string[] };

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

  function flush(): void {
    const writes = waiting.splice(0);
    last = { time: performance.now(), ids: writes.map(({ id }) => id) };
    commit(writes);
  }

  return (id, run) =>
    new Promise((resolve, reject) => {
      if (waiting.push({ id, run, resolve, reject }) > 1) return;
      // A match waits for each of its writes, so one that is alone would gain nothing by a pause.
      const pause = last.ids.some((other) => other !== id)
        ? last.time + COMMIT_INTERVAL - performance.now()
        : 0;
      void (pause >= 1 ? sleep(pause) : nextTurn()).then(flush);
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
    isAt: database.prepare('SELECT 1 FROM knockon_matches WHERE id = ? AND version = ?'),
    summarize: database.prepare('INSERT OR REPLACE INTO knockon_summaries VALUES (?, ?, ?, ?, ?, ?, ?, ?)'),
    seat: database.prepare('INSERT INTO knockon_seats VALUES (?, ?)'),
    clearSeats: database.prepare('DELETE FROM knockon_seats WHERE id = ?'),
    clearSummary: database.prepare('DELETE FROM knockon_summaries WHERE id = ?'),
  };
}

function setUpPast(database: SqliteDatabase) {
  database.exec(PAST_SCHEMA);
  return {
    insert: database.prepare('INSERT INTO knockon_past VALUES (?, ?, ?)'),
    select: database.prepare(
      'SELECT version, entry FROM knockon_past WHERE id = ? AND version > ? ORDER BY version LIMIT ?',
    ),
  };
}

type Statements = ReturnType<typeof setUp>;

function putSummary(statements: Statements, id: string, version: number, summary: MatchSummary): void {
  statements.summarize.run(id, version, ...summaryColumns(summary));
  statements.clearSeats.run(id);
  for (const player of summary.players) statements.seat.run(id, seatKey(player));
}

function addRecord(
  statements: Statements,
  id: string,
  version: number,
  record: string,
  summary?: MatchSummary,
): boolean {
  if (summary) putSummary(statements, id, version, summary);
  return statements.insert.run(id, version, record).changes > 0;
}

const DIALECT: Dialect = {
  parameter: (n) => `$${n}`,
  seat: (key) => key,
  scan(scan, bind) {
    const { select, index, limit, lookup } = scan;
    return `SELECT ${select} FROM ${index.table} AS page INDEXED BY ${index.name}
      ${lookup ? `LEFT JOIN ${lookup.table} AS other ON ${lookup.on}` : ''}
      WHERE ${index.where ?? 'true'} AND ${rangeOf(scan)} ORDER BY page.${index.columns.at(-1)} LIMIT ${bind(limit)}`;
  },
};

/** The drivers agree only on `?`, so each `$n` becomes one, with the values in the order of the text. */
function toPositional(sql: string, values: Value[]): [sql: string, values: Value[]] {
  const ordered: Value[] = [];
  return [sql.replace(/\$(\d+)/g, (_, n) => (ordered.push(values[n - 1]), '?')), ordered];
}

const VERSIONS = 'SELECT id, version FROM knockon_matches WHERE id IN (SELECT value FROM json_each(?))';

/**
 * Makes a store in a SQLite database that you opened and will close. It creates its tables, and sets the
 * database to write-ahead logging with a sync to disk at each commit. While another process is writing to the
 * file, a call waits its turn without blocking: for five seconds, or the handle's `busy_timeout` if that is longer.
 *
 * @example
 * const store = sqliteStore(new Database('matches.db'));
 */
export function sqliteStore(database: SqliteDatabase): MatchStore {
  checkArgument(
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

  const write = (id: string, run: (statements: Statements) => boolean): Promise<boolean> =>
    locks.retry(() => {
      const prepared = ready();
      return commit(id, () => run(prepared));
    });

  let pastStatements: ReturnType<typeof setUpPast> | undefined;
  const pastReady = (): ReturnType<typeof setUpPast> =>
    (pastStatements ??= (ready(), locks.withoutBlocking(() => setUpPast(database))));

  /** A write that also adds to the past, if it takes effect. It leaves the match at `version`. */
  async function writeWithPast(
    id: string,
    version: number,
    past: string | undefined,
    run: (statements: Statements) => boolean,
  ): Promise<boolean> {
    if (past === undefined) return write(id, run);
    const { insert } = pastStatements ?? (await locks.retry(pastReady));
    return write(id, (statements) => run(statements) && insert.run(id, version, past).changes > 0);
  }

  const queries = new Map<string, ReturnType<SqliteDatabase['prepare']>>();
  const select = (sql: string, values: (string | number)[]): Promise<unknown[]> =>
    locks.retry(() =>
      locks.withoutBlocking(() => {
        ready();
        if (!queries.has(sql)) queries.set(sql, database.prepare(sql));
        return queries.get(sql)!.all(...values);
      }),
    );

  return {
    async read(id) {
      const found = await locks.retry(() => locks.withoutBlocking(() => ready().select.all(id)));
      const rows = found as { version: number | bigint; record: string }[];
      if (rows.length === 0) return undefined;
      return { version: Number(rows.at(-1)!.version), records: rows.map(({ record }) => record) };
    },
    append: (id, version, record, summary, past) =>
      writeWithPast(id, version + 1, past, (statements) => {
        if (!statements.advance.run(id, version).changes) return false;
        return addRecord(statements, id, version + 1, record, summary);
      }),
    replace: (id, version, snapshot, summary, past) =>
      writeWithPast(id, version + 1, past, (statements) => {
        const { create, advance, clear } = statements;
        if (!(version === 0 ? create.run(id) : advance.run(id, version)).changes) return false;
        clear.run(id);
        return addRecord(statements, id, version + 1, snapshot, summary);
      }),
    async remove(id) {
      await write(id, ({ clear, clearSeats, clearSummary, forget }) => {
        for (const statement of [clear, clearSeats, clearSummary]) statement.run(id);
        return forget.run(id).changes > 0;
      });
    },
    readPast: async (id, after, limit) =>
      toPast(await locks.retry(() => locks.withoutBlocking(() => pastReady().select.all(id, after, limit)))),
    ...sqlSearches(DIALECT, (sql, values) => select(...toPositional(sql, values))),
    versions: async (ids) => toVersions(await select(VERSIONS, [JSON.stringify(ids)])),
    summarize: (id, version, summary) =>
      write(id, (statements) => {
        if (statements.isAt.all(id, version).length === 0) return false;
        putSummary(statements, id, version, summary);
        return true;
      }),
  };
}
