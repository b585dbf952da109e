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

/**
 * Makes a store in PostgreSQL, through a pool that you opened and will end. It creates its two tables on first
 * use. Give the pool an `error` listener, or a database that restarts will end the process.
 *
 * @example
 * const store = postgresStore(new pg.Pool({ connectionString }).on('error', console.error));
 */
export function postgresStore(pool: PostgresPool): MatchStore {
  let ready: Promise<unknown> | undefined;

  async function query(sql: string, ...values: unknown[]): ReturnType<PostgresPool['query']> {
    await (ready ??= pool.query(SCHEMA).catch((error: unknown) => {
      ready = undefined;
      throw error;
    }));
    return pool.query(sql, values);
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
