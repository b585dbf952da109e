/** What a store holds of one match. */
export interface StoredMatch {
  /** How many writes the match has had. */
  readonly version: number;
  /** The last snapshot, then all that was appended since, in order. */
  readonly records: readonly string[];
}

/**
 * Keeps matches, each as a list of records of text. A write takes effect whole or not at all, only if the match
 * is at `version`, and raises that by one. It resolves to whether it took effect, once that is durable. If it
 * rejects, either may be so.
 */
export interface MatchStore {
  /** The match as one write left it, or `undefined` if there is none. */
  read(id: string): Promise<StoredMatch | undefined>;
  /** Adds a record to a match that exists. */
  append(id: string, version: number, record: string): Promise<boolean>;
  /** Puts one record in place of all the others. At version 0, it makes a match that did not exist. */
  replace(id: string, version: number, snapshot: string): Promise<boolean>;
  /** Deletes a match, if there is one. Never use its id again. */
  remove(id: string): Promise<void>;
}

/** Makes a store that lasts as long as the process, for tests and hot-seat play. */
export function memoryStore(): MatchStore {
  const matches = new Map<string, { version: number; records: string[] }>();
  return {
    async read(id) {
      const match = matches.get(id);
      return match && { version: match.version, records: [...match.records] };
    },
    async append(id, version, record) {
      const match = matches.get(id);
      if (match?.version !== version) return false;
      match.version++;
      match.records.push(record);
      return true;
    },
    async replace(id, version, snapshot) {
      if ((matches.get(id)?.version ?? 0) !== version) return false;
      matches.set(id, { version: version + 1, records: [snapshot] });
      return true;
    },
    async remove(id) {
      matches.delete(id);
    },
  };
}
