// What the SQLite and PostgreSQL stores have in common.
import type { MatchSummary } from './store';

export type Value = string | number;

/** Adds a value to a query, and gives the SQL that refers to it. */
export type Bind = (value: Value) => string;

export interface Index {
  readonly name: string;
  readonly table: string;
  readonly columns: readonly string[];
  /** The condition of a partial index. */
  readonly where?: string;
}

const summaries = 'knockon_summaries';

export const INDEXES = {
  byGame: { name: 'knockon_by_game', table: summaries, columns: ['game', 'id'] },
  byEnded: { name: 'knockon_by_ended', table: summaries, columns: ['game', 'ended', 'id'] },
  byCount: { name: 'knockon_by_count', table: summaries, columns: ['game', 'player_count', 'ended', 'id'] },
  byDue: {
    name: 'knockon_by_due',
    table: summaries,
    columns: ['game', 'reason', 'due'],
    where: "reason <> ''",
  },
  byPlayer: { name: 'knockon_by_player', table: 'knockon_seats', columns: ['player', 'id'] },
} satisfies Record<string, Index>;

/** `prefix` is the table's schema and a dot. */
export const createIndexes = (table: string, prefix = ''): string =>
  Object.values<Index>(INDEXES)
    .filter((index) => index.table === table)
    .map(({ name, columns, where }) => {
      const target = `${prefix}${table} (${columns.join(', ')})${where ? ` WHERE ${where}` : ''}`;
      return `\n  CREATE INDEX IF NOT EXISTS ${name} ON ${target};`;
    })
    .join('');

/** A read of consecutive entries of one index, whose rows are called `page`. The strings are SQL. */
export interface Scan {
  readonly select: string;
  readonly index: Index;
  /** One for each column of the index. The last column must be above its value, and the others equal to theirs. */
  readonly values: readonly string[];
  readonly limit: number;
  /** Joins to each row the one row of this table, if any, that meets the condition. It is called `other`. */
  readonly lookup?: { readonly table: string; readonly on: string };
}

export interface Dialect {
  /** How a query refers to its nth value, from 1. */
  parameter(n: number, value: Value): string;
  /** What `knockon_seats.player` holds for the key of a seat. */
  seat(key: string): string;
  /** The query of a scan. It must read no more than `limit` entries, whatever the database's statistics say. */
  scan(scan: Scan, bind: Bind): string;
}

/** The condition that the rows of a scan meet. */
export function rangeOf({ index: { columns }, values }: Scan): string {
  const last = columns.length - 1;
  return columns.map((column, at) => `page.${column} ${at < last ? '=' : '>'} ${values[at]}`).join(' AND ');
}

/** JSON, since a name may hold characters that a database does not keep. */
export const seatKey = (player: string): string => JSON.stringify(player);

/** The columns of `knockon_summaries` after the id and the version. */
export function summaryColumns({ game, ended, players, due, details }: MatchSummary): Value[] {
  return [game, Number(ended), players.length, due?.time ?? 0, due?.reason ?? '', details];
}

/** A driver may give a large integer as a string or a bigint. */
export const toVersions = (rows: unknown[]): Map<string, number> =>
  new Map((rows as { id: string; version: unknown }[]).map(({ id, version }) => [id, Number(version)]));

export const toPast = (rows: unknown[]): { version: number; text: string }[] =>
  (rows as { version: unknown; entry: string }[]).map(({ version, entry }) => ({
    version: Number(version),
    text: entry,
  }));
