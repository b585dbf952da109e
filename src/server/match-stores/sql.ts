// What the SQLite and PostgreSQL stores have in common.
import type { ListOptions, MatchSummary } from './store';

export interface Dialect {
  /** The placeholder of the nth value, from 1. */
  parameter(n: number): string;
  /** What `knockon_seats.player` holds for the key of a seat. */
  seat(key: string): string;
}

export const INDEXES = `CREATE INDEX IF NOT EXISTS knockon_by_game ON knockon_summaries (game, id);
  CREATE INDEX IF NOT EXISTS knockon_by_ended ON knockon_summaries (game, ended, id);
  CREATE INDEX IF NOT EXISTS knockon_by_count ON knockon_summaries (game, player_count, ended, id);
  CREATE INDEX IF NOT EXISTS knockon_by_due ON knockon_summaries (game, reason, due) WHERE reason <> '';
  CREATE INDEX IF NOT EXISTS knockon_by_player ON knockon_seats (player, id);`;

/** A snapshot deletes the records before it, so a summary that is older than every record is out of date. */
export const UNSUMMARIZED = `SELECT id FROM knockon_matches AS m WHERE NOT EXISTS (
  SELECT 1 FROM knockon_summaries AS s JOIN knockon_records AS r ON r.id = m.id AND r.version <= s.version
  WHERE s.id = m.id)`;

/** JSON, since a name may hold characters that a database does not keep. */
export const seatKey = (player: string): string => JSON.stringify(player);

/** The columns of `knockon_summaries` after the id and the version. */
export function summaryColumns({ game, ended, players, due, details }: MatchSummary): (string | number)[] {
  return [game, Number(ended), players.length, due?.time ?? 0, due?.reason ?? '', details];
}

export function listQuery(
  game: string,
  { player, ended, playerCount, after = '', limit }: ListOptions & { readonly limit: number },
  dialect: Dialect,
): [sql: string, values: (string | number)[]] {
  const values: (string | number)[] = [];
  const bind = (value: string | number): string => dialect.parameter(values.push(value));
  // SQLite reads the left table of a CROSS JOIN first, and so only this player's matches.
  const [from, id] =
    player === undefined
      ? ['knockon_summaries AS s', 's.id']
      : ['knockon_seats AS p CROSS JOIN knockon_summaries AS s', 'p.id'];
  const terms = [`game = ${bind(game)}`, `${id} > ${bind(after)}`];
  if (player !== undefined) terms.push(`s.id = p.id AND player = ${dialect.seat(bind(seatKey(player)))}`);
  if (ended !== undefined) terms.push(`ended = ${bind(Number(ended))}`);
  if (playerCount !== undefined) terms.push(`player_count = ${bind(playerCount)}`);
  return [
    `SELECT s.id, details FROM ${from} WHERE ${terms.join(' AND ')} ORDER BY ${id} LIMIT ${bind(limit)}`,
    values,
  ];
}

export const dueQuery = ({ parameter }: Dialect): string =>
  `SELECT id, due FROM knockon_summaries WHERE game = ${parameter(1)} AND reason = ${parameter(2)} AND reason <> ''
  ORDER BY due LIMIT ${parameter(3)}`;

/** A driver may give a large integer as a string or a bigint. */
type Row = { id: string; details: string; due: unknown; version: unknown };

export const toIds = (rows: unknown[]): string[] => (rows as Row[]).map(({ id }) => id);

export const toListed = (rows: unknown[]): { id: string; details: string }[] =>
  (rows as Row[]).map(({ id, details }) => ({ id, details }));

export const toDue = (rows: unknown[]): { id: string; time: number }[] =>
  (rows as Row[]).map(({ id, due }) => ({ id, time: Number(due) }));

export const toVersions = (rows: unknown[]): Map<string, number> =>
  new Map((rows as Row[]).map(({ id, version }) => [id, Number(version)]));
