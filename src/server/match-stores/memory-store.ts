import type { MatchStore, MatchSummary } from './store';

interface Entry {
  version: number;
  readonly records: string[];
  summary: MatchSummary | undefined;
  readonly past: { readonly version: number; readonly text: string }[];
}

function indexAfter(past: Entry['past'], version: number): number {
  let [low, high] = [0, past.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (past[middle].version > version) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Makes a store that lasts as long as the process, for tests and hot-seat play. */
export function memoryStore(): MatchStore {
  const matches = new Map<string, Entry>();
  const summariesOf = (game: string): (MatchSummary & { id: string })[] =>
    [...matches].flatMap(([id, { summary }]) => (summary?.game === game ? [{ ...summary, id }] : []));

  return {
    async read(id) {
      const match = matches.get(id);
      return match && { version: match.version, records: [...match.records] };
    },
    async append(id, version, record, summary, text) {
      const match = matches.get(id);
      if (match?.version !== version) return false;
      match.version++;
      match.records.push(record);
      if (summary) match.summary = summary;
      if (text !== undefined) match.past.push({ version: match.version, text });
      return true;
    },
    async replace(id, version, snapshot, summary, text) {
      if ((matches.get(id)?.version ?? 0) !== version) return false;
      const past = matches.get(id)?.past ?? [];
      if (text !== undefined) past.push({ version: version + 1, text });
      matches.set(id, { version: version + 1, records: [snapshot], summary, past });
      return true;
    },
    async remove(id) {
      matches.delete(id);
    },
    async readPast(id, after, limit) {
      const past = matches.get(id)?.past ?? [];
      const first = indexAfter(past, after);
      return past.slice(first, first + limit);
    },
    list: async (game, { player, ended, playerCount, after = '', limit }) =>
      summariesOf(game)
        .filter(
          (match) =>
            match.id > after &&
            (player === undefined || match.players.includes(player)) &&
            (ended === undefined || match.ended === ended) &&
            (playerCount === undefined || match.players.length === playerCount),
        )
        .sort((a, b) => (a.id < b.id ? -1 : 1))
        .slice(0, limit)
        .map(({ id, details }) => ({ id, details })),
    due: async (game, reason, limit) =>
      summariesOf(game)
        .flatMap(({ id, due }) => (due?.reason === reason ? [{ id, time: due.time }] : []))
        .sort((a, b) => a.time - b.time)
        .slice(0, limit),
    versions: async (ids) =>
      new Map(ids.filter((id) => matches.has(id)).map((id) => [id, matches.get(id)!.version])),
    unsummarized: async () => [...matches].filter(([, { summary }]) => !summary).map(([id]) => id),
    async summarize(id, version, summary) {
      const match = matches.get(id);
      if (match?.version !== version) return false;
      match.summary = summary;
      return true;
    },
  };
}
