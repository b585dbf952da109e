import { KnockonError } from '../../index';
import type { PostgresPool } from './postgres-store';
import { INDEXES } from './sql';

const TABLES = ['knockon_matches', 'knockon_records', 'knockon_summaries', 'knockon_seats'];

// Each statement can be repeated, and none alters a table of release 0.1.0, whose servers may share the database.
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS knockon_matches (id text PRIMARY KEY, version bigint NOT NULL);
  CREATE TABLE IF NOT EXISTS knockon_records (
    id text NOT NULL REFERENCES knockon_matches ON DELETE CASCADE,
    version bigint NOT NULL, record text NOT NULL, PRIMARY KEY (id, version)
  );
  CREATE TABLE IF NOT EXISTS knockon_summaries (
    id text COLLATE "C" PRIMARY KEY REFERENCES knockon_matches ON DELETE CASCADE,
    version bigint NOT NULL, game text NOT NULL, ended smallint NOT NULL, player_count integer NOT NULL,
    due bigint NOT NULL, reason text NOT NULL, details text NOT NULL
  );
  CREATE TABLE IF NOT EXISTS knockon_seats (
    id text COLLATE "C" NOT NULL REFERENCES knockon_matches ON DELETE CASCADE,
    player bytea NOT NULL, PRIMARY KEY (id, player)
  );
  ${INDEXES}`;

// Statements sent together are one transaction. The lock keeps servers that start at once from colliding.
const LOCK = "SELECT pg_advisory_xact_lock(hashtext('knockon_matches'));";

export const GRANT = `  GRANT SELECT, INSERT, UPDATE, DELETE ON ${TABLES.join(', ')} TO your_role;`;

/** PostgreSQL's codes for no privilege, no schema to create in, and a read-only server. */
const CANNOT_CREATE = ['42501', '3F000', '25006'];
const DEADLOCK = ['40P01'];

export const isOneOf = (codes: readonly unknown[], error: unknown): boolean =>
  codes.includes((error as { code?: unknown } | undefined)?.code);

async function missingTables(pool: PostgresPool): Promise<string[]> {
  const { rows } = await pool.query(
    'SELECT name FROM unnest($1::text[]) AS name WHERE to_regclass(name) IS NULL',
    [TABLES],
  );
  return (rows as { name: string }[]).map(({ name }) => name);
}

/** Creates what is missing. It looks first, since even `IF NOT EXISTS` needs privileges, and locks out writers. */
export async function setUp(pool: PostgresPool): Promise<void> {
  if ((await missingTables(pool)).length === 0) return;
  try {
    await pool.query(LOCK + SCHEMA);
  } catch (cause) {
    if (isOneOf(DEADLOCK, cause)) return setUp(pool);
    if (!isOneOf(CANNOT_CREATE, cause)) throw cause;
    // Another role may have made them meanwhile.
    const missing = await missingTables(pool);
    if (missing.length === 0) return;
    const message =
      `This role cannot find or create the tables ${missing.join(', ')}. ` +
      `Check search_path, or run this as a role that has CREATE on the schema:${SCHEMA}\n${GRANT}`;
    throw new KnockonError('server/bad-database', message, { cause });
  }
}
