import { KnockonError } from '../../index';
import type { PostgresPool } from './postgres-store';
import { createIndexes } from './sql';

// No table of release 0.1.0 is altered, since its servers may share the database.
const columnsOf = (matches: string): Record<string, string> => ({
  knockon_matches: 'id text PRIMARY KEY, version bigint NOT NULL',
  knockon_records: `id text NOT NULL REFERENCES ${matches} ON DELETE CASCADE,
    version bigint NOT NULL, record text NOT NULL, PRIMARY KEY (id, version)`,
  knockon_summaries: `id text COLLATE "C" PRIMARY KEY REFERENCES ${matches} ON DELETE CASCADE,
    version bigint NOT NULL, game text NOT NULL, ended smallint NOT NULL, player_count integer NOT NULL,
    due bigint NOT NULL, reason text NOT NULL, details text NOT NULL`,
  knockon_seats: `id text COLLATE "C" NOT NULL REFERENCES ${matches} ON DELETE CASCADE,
    player bytea NOT NULL, PRIMARY KEY (id, player)`,
  knockon_past: `id text NOT NULL REFERENCES ${matches} ON DELETE CASCADE,
    version bigint NOT NULL, entry text NOT NULL, PRIMARY KEY (id, version)`,
});

/** Only a host with `record` needs the last one, so no other needs the right to create it. */
export const TABLES_WITH_PAST = Object.keys(columnsOf(''));
export const TABLES = TABLES_WITH_PAST.slice(0, -1);

// Statements sent together are one transaction. The lock keeps servers that start at once from colliding.
const LOCK = "SELECT pg_advisory_xact_lock(hashtext('knockon_matches'));";

/** `prefix` is the tables' schema and a dot. */
export const grant = (tables: readonly string[], prefix = ''): string =>
  `  GRANT SELECT, INSERT, UPDATE, DELETE ON ${tables.map((table) => prefix + table).join(', ')} TO your_role;`;

/** PostgreSQL's codes for no privilege, no schema to create in, and a read-only server. */
const CANNOT_CREATE = ['42501', '3F000', '25006'];
const DEADLOCK = ['40P01'];

export const isOneOf = (codes: readonly unknown[], error: unknown): boolean =>
  codes.includes((error as { code?: unknown } | undefined)?.code);

/** The schema in which each table is found, if any, and the one in which a new table would be made. */
const FIND_TABLES = `SELECT name, quote_ident(current_schema()) AS first,
  (SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = to_regclass(name)) AS schema
  FROM unnest($1::text[]) WITH ORDINALITY AS tables (name, place) ORDER BY place`;

/** PostgreSQL passes over a schema of the search path that the role may not use, as if it were empty. */
const FIND_HIDDEN = `SELECT quote_ident(nspname) AS schema FROM pg_class JOIN pg_namespace AS n ON n.oid = relnamespace
  WHERE relname = 'knockon_matches' AND NOT has_schema_privilege(n.oid, 'USAGE')
  AND quote_ident(nspname) = ANY (regexp_split_to_array(current_setting('search_path'), ' *, *'))`;

/** The missing tables, and the prefix that puts them beside the others. */
async function findMissing(
  pool: PostgresPool,
  names: readonly string[],
): Promise<{ missing: string[]; prefix: string }> {
  const { rows } = await pool.query(FIND_TABLES, [names]);
  const tables = rows as { name: string; first: string | null; schema: string | null }[];
  const home = tables.find(({ schema }) => schema !== null)?.schema ?? tables[0]?.first;
  return {
    missing: tables.filter(({ schema }) => schema === null).map(({ name }) => name),
    prefix: home ? `${home}.` : '',
  };
}

async function checkNotHidden(pool: PostgresPool, tables: readonly string[]): Promise<void> {
  const [hidden] = (await pool.query(FIND_HIDDEN)).rows as { schema: string }[];
  if (hidden === undefined) return;
  const message =
    `Knockon's tables are in the schema ${hidden.schema}, which this role may not use. Take it out of search_path, ` +
    `or run this as its owner:\n  GRANT USAGE ON SCHEMA ${hidden.schema} TO your_role;\n${grant(tables, `${hidden.schema}.`)}`;
  throw new KnockonError('server/bad-database', message);
}

/** Creates what is missing. It looks first, since even `IF NOT EXISTS` needs privileges, and locks out writers. */
export async function setUp(pool: PostgresPool, tables: readonly string[]): Promise<void> {
  const { missing, prefix } = await findMissing(pool, tables);
  if (missing.length === 0) return;
  if (missing.length === tables.length) await checkNotHidden(pool, tables);
  const columns = columnsOf(`${prefix}knockon_matches`);
  const create = (table: string): string =>
    `\n  CREATE TABLE IF NOT EXISTS ${prefix}${table} (\n    ${columns[table]}\n  );${createIndexes(table, prefix)}`;
  const sql = missing.map(create).join('');
  try {
    await pool.query(LOCK + sql);
  } catch (cause) {
    if (isOneOf(DEADLOCK, cause)) return setUp(pool, tables);
    if (!isOneOf(CANNOT_CREATE, cause)) throw cause;
    // Another role may have made them meanwhile.
    if ((await findMissing(pool, tables)).missing.length === 0) return;
    const message =
      `This role cannot find or create the tables ${missing.join(', ')}. ` +
      `Check search_path, or run this as a role that has CREATE on the schema:${sql}\n${grant(tables, prefix)}`;
    throw new KnockonError('server/bad-database', message, { cause });
  }
}
