import { KnockonError } from '../../index';
import type { ListOptions, MatchStore } from '../../server/index';

const FORMAT = 1;

/** Small JSON values of one kind, kept in a match store. */
export class Documents<T> {
  /** `kind` takes the place of a game's name. */
  constructor(
    private readonly store: MatchStore,
    private readonly kind: string,
  ) {}

  /** The version is 0 if there is none. */
  async read(id: string): Promise<{ readonly version: number; readonly value?: T }> {
    const stored = await this.store.read(id);
    if (stored === undefined) return { version: 0 };
    const { game, document } = JSON.parse(stored.records[0]) as { game: string; document: string };
    return { version: stored.version, value: game === this.kind ? this.#parse(id, document) : undefined };
  }

  /** Says whether it was still at this version. `list` finds it by any of its `keys`. */
  write(id: string, version: number, value: T, keys: readonly string[] = []): Promise<boolean> {
    const { kind: game } = this;
    const document = JSON.stringify({ format: FORMAT, value });
    // With these fields, a host of any release takes it for a match of another game, and leaves it alone.
    const record = { knockon: 'match', format: 1, game, players: [], aliases: [], receipts: [], document };
    const summary = { game, players: keys, ended: true, details: document };
    return this.store.replace(id, version, JSON.stringify(record), summary);
  }

  async list(key: string, page: Pick<ListOptions, 'after'> & { readonly limit: number }): Promise<T[]> {
    const rows = await this.store.list!(this.kind, { ...page, player: key });
    return rows.map(({ id, details }) => this.#parse(id, details));
  }

  #parse(id: string, document: string): T {
    const { format, value } = JSON.parse(document) as { format: number; value: T };
    if (format === FORMAT) return value;
    const message = `The lobby's record "${id}" is in format ${format}, which this release does not know. Upgrade Knockon.`;
    throw new KnockonError('newer-version', message);
  }
}
