import { KnockonError } from '../../index';
import { expectThat } from '../check';
import { sleep } from '../waits';
import type { MatchStore } from './store';

/** The one call of a `pg` pool that the store makes. */
export interface PostgresPool {
  query(
    sql: string,
    values?: unknown[],
  ): Promise<{ readonly rows: unknown[]; readonly rowCount: number | null }>;
}

// Statements sent together are one transaction. The lock keeps servers that start at once from colliding.
const SCHEMA = `
  SELECT pg_advisory_xact_lock(hashtext('knockon_matches'));
  CREATE TABLE IF NOT EXISTS knockon_matches (id text PRIMARY KEY, version bigint NOT NULL);
  CREATE TABLE IF NOT EXISTS knockon_records (
    id text NOT NULL REFERENCES knockon_matches ON DELETE CASCADE,
    version bigint NOT NULL, record text NOT NULL, PRIMARY KEY (id, version)
  );`;

// Each write is one statement. Rivals queue for the match's row, and all but the first then find it moved on.
const ADVANCE = 'UPDATE knockon_matches SET version = version + 1 WHERE id = $1 AND version = $2 RETURNING *';
const INSERT = 'INSERT INTO knockon_records SELECT id, version, $3 FROM owned';
const APPEND = `WITH owned AS (${ADVANCE}) ${INSERT}`;
const REPLACE = `WITH owned AS (${ADVANCE}),
  cleared AS (DELETE FROM knockon_records WHERE id IN (SELECT id FROM owned)) ${INSERT}`;
const CREATE = `WITH owned AS (
  INSERT INTO knockon_matches VALUES ($1, $2::bigint + 1) ON CONFLICT DO NOTHING RETURNING *) ${INSERT}`;

// PostgreSQL's error codes.
/** No privilege; no schema to create in; a read-only server. */
const CANNOT_CREATE = ['42501', '3F000', '25006'];
const NO_TABLE = ['42P01'];
/** A serialization failure, which the stricter isolation levels give in place of waiting; a deadlock. */
const ROLLED_BACK = ['40001', '40P01'];
const NOT_IN_ENCODING = ['22P05'];

const MAX_TRIES = 20;

const isOneOf = (codes: readonly unknown[], error: unknown): boolean =>
  codes.includes((error as { code?: unknown } | undefined)?.code);

/** Creates the tables. Without the right to, PostgreSQL refuses even if they exist, and then they are used as they are. */
async function setUp(pool: PostgresPool): Promise<void> {
  try {
    await pool.query(SCHEMA);
  } catch (cause) {
    if (!isOneOf(CANNOT_CREATE, cause)) throw cause;
    await pool.query('SELECT 1 FROM knockon_matches, knockon_records LIMIT 0').catch((error: unknown) => {
      if (!isOneOf(NO_TABLE, error)) throw error;
      const message =
        'This role finds no tables knockon_matches and knockon_records, and cannot create them. ' +
        'Use the store once with a role that has CREATE on the schema, and check search_path.';
      throw new KnockonError('server/bad-database', message, { cause });
    });
  }
}

async function run(pool: PostgresPool, sql: string, values: unknown[]): ReturnType<PostgresPool['query']> {
  for (let tries = 1; ; tries++) {
    try {
      return await pool.query(sql, values);
    } catch (cause) {
      if (isOneOf(NOT_IN_ENCODING, cause)) {
        const message =
          "The database's encoding cannot hold this match's text. Use a database with ENCODING 'UTF8'.";
        throw new KnockonError('server/bad-database', message, { cause });
      }
      if (tries === MAX_TRIES || !isOneOf(ROLLED_BACK, cause)) throw cause;
    }
    await sleep(Math.random() * 5 * tries);
  }
}

/**
 * Makes a store in PostgreSQL, through a pool that you opened and will end. It creates its two tables on first
 * use, unless they exist. The database's encoding should be UTF8.
 * Give the pool an `error` listener, or a database that restarts will end the process.
 *
 * @example
 * const store = postgresStore(new pg.Pool({ connectionString }).on('error', console.error));
 */
export function postgresStore(pool: PostgresPool): MatchStore {
  expectThat(
    typeof pool?.query === 'function',
    'postgresStore takes a pool, as in postgresStore(new pg.Pool({ connectionString })).',
  );
  let ready: Promise<void> | undefined;

  async function query(sql: string, ...values: unknown[]): ReturnType<PostgresPool['query']> {
    await (ready ??= setUp(pool).catch((error: unknown) => {
      ready = undefined;
      throw error;
    }));
    return run(pool, sql, values);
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
    append: async (id, version, record) => (await query(APPEND, id, version, record)).rowCount === 1,
    replace: async (id, version, snapshot) =>
      (await query(version === 0 ? CREATE : REPLACE, id, version, snapshot)).rowCount === 1,
    async remove(id) {
      await query('DELETE FROM knockon_matches WHERE id = $1', id);
    },
  };
}
