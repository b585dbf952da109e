// The searches of the SQLite and PostgreSQL stores. Each query reads a bounded number of rows from one index.
import { nextTurn } from '../time/timeouts';
import { type Bind, type Dialect, INDEXES, type Scan, type Value, seatKey } from './sql';
import type { ListOptions, MatchStore } from './store';

/** The most matches that one query looks at. */
const MAX_ROWS = 1000;

type Page = ListOptions & { readonly limit: number };

/** A row with no `details` was looked at, and did not pass. */
interface Row {
  readonly id: string;
  readonly details: string | null;
}

/** Which columns of the summaries must have which values, in the order of the indexes. */
function termsOf(game: string, playerCount?: number, ended?: boolean): [column: string, value: Value][] {
  const terms: [string, Value][] = [['game', game]];
  if (playerCount !== undefined) terms.push(['player_count', playerCount]);
  if (ended !== undefined) terms.push(['ended', Number(ended)]);
  return terms;
}

/** A snapshot deletes the records before it, so a summary that is older than every record is out of date. */
const IS_SUMMARIZED = `(SELECT version FROM knockon_summaries WHERE id = page.id) >=
  (SELECT version FROM knockon_records WHERE id = page.id ORDER BY version LIMIT 1)`;

export function sqlSearches(
  dialect: Dialect,
  run: (sql: string, values: Value[]) => Promise<unknown[]>,
): Required<Pick<MatchStore, 'list' | 'due' | 'unsummarized' | 'unsummarizedAfter'>> {
  function select<T>(write: (bind: Bind) => string): Promise<T[]> {
    const values: Value[] = [];
    const sql = write((value) => dialect.parameter(values.push(value), value));
    return run(sql, values) as Promise<T[]>;
  }

  const seat = (bind: Bind, player: string): string => dialect.seat(bind(seatKey(player)));
  const scan = <T>(describe: (bind: Bind) => Scan): Promise<T[]> =>
    select((bind) => dialect.scan(describe(bind), bind));

  /** Looks at the next matches that pass every option but `player`. */
  async function scanSummaries(game: string, options: Page): Promise<Row[]> {
    const { player, playerCount, after = '', limit } = options;
    const part = (index: Scan['index'], ended?: boolean): Promise<Row[]> =>
      scan((bind) => ({
        index,
        values: [...termsOf(game, playerCount, ended).map(([, value]) => bind(value)), bind(after)],
        limit,
        select: 'page.id, page.details',
        ...(player !== undefined && {
          select: 'page.id, CASE WHEN other.id IS NOT NULL THEN page.details END AS details',
          lookup: {
            table: 'knockon_seats',
            on: `other.id = page.id AND other.player = ${seat(bind, player)}`,
          },
        }),
      }));
    if (options.ended !== undefined)
      return part(playerCount === undefined ? INDEXES.byEnded : INDEXES.byCount, options.ended);
    if (playerCount === undefined) return part(INDEXES.byGame);
    // This index keeps the ended matches apart. A match that ends between the two reads is in both.
    const rows = [...(await part(INDEXES.byCount, false)), ...(await part(INDEXES.byCount, true))];
    const distinct = new Map(rows.map((row) => [row.id, row]));
    return [...distinct.values()].sort((a, b) => (a.id < b.id ? -1 : 1)).slice(0, limit);
  }

  /** Looks at the next matches in which the player has a seat. */
  function scanSeats(game: string, { player, playerCount, ended, after = '', limit }: Page): Promise<Row[]> {
    return scan((bind) => {
      const terms = termsOf(game, playerCount, ended).map(
        ([column, value]) => `other.${column} = ${bind(value)}`,
      );
      return {
        index: INDEXES.byPlayer,
        values: [seat(bind, player!), bind(after)],
        limit,
        select: `page.id, CASE WHEN ${terms.join(' AND ')} THEN other.details END AS details`,
        lookup: { table: 'knockon_summaries', on: 'other.id = page.id' },
      };
    });
  }

  /**
   * No index has both the player and the other options. So this scans the seats and the summaries in turn, each from
   * where the last scan stopped, until either runs out. To list the unfinished matches of a bot that has finished a
   * million then costs no more than to list all the unfinished ones.
   */
  async function listByPlayer(game: string, options: Page): Promise<Row[]> {
    const found: Row[] = [];
    for (let turn = 0, { after } = options; ; turn++) {
      const limit = Math.min(MAX_ROWS, options.limit * 4 ** turn);
      const rows = await (turn % 2 === 0 ? scanSeats : scanSummaries)(game, { ...options, after, limit });
      found.push(...rows.filter(({ details }) => details !== null));
      if (found.length >= options.limit || rows.length < limit) return found.slice(0, options.limit);
      after = rows.at(-1)!.id;
      await nextTurn();
    }
  }

  async function unsummarizedAfter(after: string): Promise<{ ids: string[]; last: string | undefined }> {
    const rows = await select<{ id: string; summarized: unknown }>(
      (bind) => `SELECT id, ${IS_SUMMARIZED} AS summarized
        FROM (SELECT id FROM knockon_matches WHERE id > ${bind(after)} ORDER BY id LIMIT ${MAX_ROWS}) AS page ORDER BY id`,
    );
    return {
      ids: rows.filter(({ summarized }) => !summarized).map(({ id }) => id),
      last: rows[MAX_ROWS - 1]?.id,
    };
  }

  return {
    async list(game, options) {
      const rows = await (options.player === undefined ? scanSummaries : listByPlayer)(game, options);
      return rows.map(({ id, details }) => ({ id, details: details! }));
    },
    async due(game, reason, limit) {
      const rows = await scan<{ id: string; due: unknown }>((bind) => ({
        index: INDEXES.byDue,
        values: [game, reason, -(2 ** 53)].map(bind),
        limit,
        select: 'page.id, page.due',
      }));
      // A driver may give a large integer as a string or a bigint.
      return rows.map(({ id, due }) => ({ id, time: Number(due) }));
    },
    unsummarizedAfter,
    async unsummarized() {
      const found: string[] = [];
      for (let after: string | undefined = ''; after !== undefined; await nextTurn()) {
        const { ids, last } = await unsummarizedAfter(after);
        found.push(...ids);
        after = last;
      }
      return found;
    },
  };
}
