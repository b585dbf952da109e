import { checkArgument } from '../../common/checks';
import { KnockonError } from '../../index';
import { sleep } from '../time/timeouts';
import { TABLES, TABLES_WITH_PAST, grant, isOneOf, setUp } from './postgres-schema';
import { type Dialect, rangeOf, seatKey, summaryColumns, toPast, toVersions } from './sql';
import { sqlSearches } from './sql-searches';
import type { MatchStore, MatchSummary } from './store';

/** The one call of a `pg` pool that the store makes. */
export interface PostgresPool {
  query(
    sql: string,
    values?: unknown[],
  ): Promise<{ readonly rows: unknown[]; readonly rowCount: number | null }>;
}

// Each write is one statement. Rivals queue for the match's row, and all but the first then find it moved on.
const ADVANCE = 'UPDATE knockon_matches SET version = version + 1 WHERE id = $1 AND version = $2 RETURNING *';
const INSERT = 'INSERT INTO knockon_records SELECT id, version, $3 FROM owned';
const CREATE = 'INSERT INTO knockon_matches VALUES ($1, $2::bigint + 1) ON CONFLICT DO NOTHING RETURNING *';
const LOCK = 'SELECT * FROM knockon_matches WHERE id = $1 AND version = $2 FOR UPDATE';
const CLEAR = ', cleared AS (DELETE FROM knockon_records WHERE id IN (SELECT id FROM owned))';
const ADD_PAST = ', recorded AS (INSERT INTO knockon_past SELECT id, version, $4 FROM owned)';
const READ_PAST =
  'SELECT version, entry FROM knockon_past WHERE id = $1 AND version > $2 ORDER BY version LIMIT $3';

const DIALECT: Dialect = {
  // A subquery hides the value from the planner, which could otherwise expect few rows and choose to sort them all.
  parameter: (n, value) => `(SELECT $${n}::${typeof value === 'number' ? 'bigint' : 'text'})`,
  // A name is hashed, since an index refuses long text.
  seat: (key) => `sha256(convert_to(${key}, 'UTF8'))`,
  // Given the plain condition, the planner may walk another index and skip most of its rows. Only one index has the
  // order of the inner query. The `LIMIT 1` keeps it from making the lookup a join of whole tables.
  scan(scan) {
    const { select, index, values, limit, lookup } = scan;
    const order = index.columns.join(', ');
    const join =
      lookup &&
      `LEFT JOIN LATERAL (SELECT * FROM ${lookup.table} AS other WHERE ${lookup.on} LIMIT 1) AS other ON true`;
    return `SELECT ${select} FROM (
        SELECT * FROM ${index.table} WHERE ${index.where ?? 'true'} AND (${order}) > (${values.join(', ')})
        ORDER BY ${order} LIMIT ${Number(limit)}
      ) AS page ${join ?? ''} WHERE ${rangeOf(scan)} ORDER BY page.${index.columns.at(-1)}`;
  },
};

/** The part of a write that sets the summary. It takes the parameters from `$first` on. */
function summarizing(first: number): string {
  const [keys, ...columns] = Array.from({ length: 7 }, (_, at) => `$${first + at}`);
  return `, summarized AS (
    INSERT INTO knockon_summaries SELECT id, version, ${columns.join(', ')} FROM owned
    ON CONFLICT (id) DO UPDATE SET version = excluded.version, game = excluded.game, ended = excluded.ended,
      player_count = excluded.player_count, due = excluded.due, reason = excluded.reason, details = excluded.details
  ), players AS (SELECT ${DIALECT.seat('key')} AS player FROM unnest(${keys}::text[]) AS key
  ), unseated AS (
    DELETE FROM knockon_seats WHERE id IN (SELECT id FROM owned) AND player NOT IN (SELECT player FROM players)
  ), seated AS (INSERT INTO knockon_seats SELECT id, player FROM owned, players ON CONFLICT DO NOTHING)`;
}

const summaryValues = (summary: MatchSummary): unknown[] => [
  summary.players.map(seatKey),
  ...summaryColumns(summary),
];

// PostgreSQL's error codes.
const NO_PRIVILEGE = ['42501'];
/** A serialization failure, which the stricter isolation levels give in place of waiting; a deadlock. */
const ROLLED_BACK = ['40001', '40P01'];
const NOT_IN_ENCODING = ['22P05'];

const MAX_TRIES = 20;

async function run(
  pool: PostgresPool,
  tables: readonly string[],
  sql: string,
  values: unknown[],
): ReturnType<PostgresPool['query']> {
  for (let tries = 1; ; tries++) {
    try {
      return await pool.query(sql, values);
    } catch (cause) {
      if (isOneOf(NOT_IN_ENCODING, cause)) {
        const message =
          "The database's encoding cannot hold this match's text. Use a database with ENCODING 'UTF8'.";
        throw new KnockonError('server/bad-database', message, { cause });
      }
      if (isOneOf(NO_PRIVILEGE, cause)) {
        const message = `This role may not use Knockon's tables. Run this as their owner:\n${grant(tables)}`;
        throw new KnockonError('server/bad-database', message, { cause });
      }
      if (tries === MAX_TRIES || !isOneOf(ROLLED_BACK, cause)) throw cause;
    }
    await sleep(Math.random() * 5 * tries);
  }
}

/** Gives a function that runs a statement, once these tables exist. */
function using(pool: PostgresPool, tables: readonly string[]) {
  let ready: Promise<void> | undefined;
  return async (sql: string, ...values: unknown[]): ReturnType<PostgresPool['query']> => {
    await (ready ??= setUp(pool, tables).catch((error: unknown) => {
      ready = undefined;
      throw error;
    }));
    return run(pool, tables, sql, values);
  };
}

/**
 * Makes a store in PostgreSQL, through a pool that you opened and will end. It creates its tables on first
 * use, unless they exist. The database's encoding should be UTF8.
 * Give the pool an `error` listener, or a database that restarts will end the process.
 *
 * @example
 * const store = postgresStore(new pg.Pool({ connectionString }).on('error', console.error));
 */
export function postgresStore(pool: PostgresPool): MatchStore {
  checkArgument(
    typeof pool?.query === 'function',
    'postgresStore takes a pool, as in postgresStore(new pg.Pool({ connectionString })).',
  );
  const query = using(pool, TABLES);
  const queryWithPast = using(pool, TABLES_WITH_PAST);

  const select = async (sql: string, values: unknown[]): Promise<unknown[]> =>
    (await query(sql, ...values)).rows;

  async function write(
    start: string,
    given: unknown[],
    summary: MatchSummary | undefined,
    past: string | undefined,
  ): Promise<boolean> {
    const [send, parts, values] =
      past === undefined ? [query, start, given] : [queryWithPast, start + ADD_PAST, [...given, past]];
    const written = summary
      ? await send(
          `${parts}${summarizing(values.length + 1)} ${INSERT}`,
          ...values,
          ...summaryValues(summary),
        )
      : await send(`${parts} ${INSERT}`, ...values);
    return written.rowCount === 1;
  }

  return {
    async read(id) {
      const result = await query(
        'SELECT version, record FROM knockon_records WHERE id = $1 ORDER BY version',
        id,
      );
      const rows = result.rows as { version: string; record: string }[];
      if (rows.length === 0) return undefined;
      return { version: Number(rows.at(-1)!.version), records: rows.map(({ record }) => record) };
    },
    append: (id, version, record, summary, past) =>
      write(`WITH owned AS (${ADVANCE})`, [id, version, record], summary, past),
    replace: (id, version, snapshot, summary, past) =>
      write(
        version === 0 ? `WITH owned AS (${CREATE})` : `WITH owned AS (${ADVANCE})${CLEAR}`,
        [id, version, snapshot],
        summary,
        past,
      ),
    async remove(id) {
      await query('DELETE FROM knockon_matches WHERE id = $1', id);
    },
    readPast: async (id, after, limit) => toPast((await queryWithPast(READ_PAST, id, after, limit)).rows),
    ...sqlSearches(DIALECT, select),
    versions: async (ids) =>
      toVersions(await select('SELECT id, version FROM knockon_matches WHERE id = ANY($1)', [ids])),
    async summarize(id, version, summary) {
      const sql = `WITH owned AS (${LOCK})${summarizing(3)} SELECT 1 FROM owned`;
      return (await query(sql, id, version, ...summaryValues(summary))).rowCount === 1;
    },
  };
}
