import { checkArgument, checkOptions } from '../../common/checks';
import { KnockonError } from '../../index';
import { isMatchId } from '../check';
import type { ListOptions, MatchStore } from '../match-stores/store';
import { nextTurn } from '../timeouts';
import type { HostContext } from './context';
import { LoadedMatch } from './loaded-match';
import { type MatchInfo, infoOf } from './summary';

const MAX_PAGE = 1000;

/** A server of release 0.1.0 may still be creating matches, so the search is repeated after this many milliseconds. */
const SEARCH_PERIOD = 600_000;

export function expectMethod(store: MatchStore, method: keyof MatchStore, feature: string): void {
  if (typeof store[method] === 'function') return;
  const message = `${feature} needs a store with the method "${method}". Add it, or use sqliteStore or postgresStore.`;
  throw new KnockonError('server/missing-method', message);
}

function checkListOptions(options: ListOptions): void {
  checkOptions('list', options, 'player, ended, playerCount, after, limit');
  const { player = '', ended = false, playerCount = 0, after, limit = 1 } = options;
  const isWithin = (count: number, least: number, most: number): boolean =>
    Number.isInteger(count) && count >= least && count <= most;
  checkArgument(typeof player === 'string', 'The player of list must be a name.');
  checkArgument(typeof ended === 'boolean', 'The ended of list must be true or false.');
  checkArgument(
    isWithin(playerCount, 0, 2 ** 31 - 1),
    'The playerCount of list must be a whole number from 0 up.',
  );
  checkArgument(
    isWithin(limit, 1, MAX_PAGE),
    `The limit of list must be a whole number from 1 to ${MAX_PAGE}.`,
  );
  checkArgument(
    after === undefined || isMatchId(after),
    'The after of list must be the id of a match. Leave it out for the first page.',
  );
}

/** Lists a game's matches, and first gives a summary to those that were stored without one. */
export class Catalog {
  /** The matches of other games, and those that cannot be opened. */
  readonly #skipped = new Set<string>();
  #search: { readonly began: number; readonly done: Promise<void> } | undefined;
  #stopped = false;

  constructor(private readonly context: HostContext) {}

  async list(options: ListOptions): Promise<MatchInfo[]> {
    const { store, worlds } = this.context;
    checkListOptions(options);
    expectMethod(store, 'list', 'host.list');
    await this.complete();
    const rows = await store.list!(worlds.game.name, { ...options, limit: options.limit ?? 50 });
    return rows.map(({ id, details }) => infoOf(worlds.game, id, details));
  }

  /** Resolves once each of the game's matches has a summary. */
  complete(): Promise<void> {
    const now = this.context.clock.now();
    if (this.#search === undefined || now - this.#search.began >= SEARCH_PERIOD) {
      const done = this.#summarizeAll();
      this.#search = { began: now, done };
      done.catch(() => (this.#search = undefined));
    }
    return this.#search.done;
  }

  stop(): void {
    this.#stopped = true;
  }

  async #summarizeAll(): Promise<void> {
    const { store } = this.context;
    if (this.#stopped || !store.unsummarized || !store.summarize) return;
    for (const id of await store.unsummarized()) {
      // It may be in play, and change between the read and the write.
      for (let tries = 0; tries < 5 && !this.#skipped.has(id); tries++) {
        await nextTurn();
        if (this.#stopped) return;
        if (await this.#summarize(id)) break;
      }
    }
  }

  async #summarize(id: string): Promise<boolean> {
    const { store, report } = this.context;
    const stored = await store.read(id);
    if (stored === undefined) return true;
    let summary;
    try {
      summary = LoadedMatch.load(this.context, id, stored).match.summary(false);
    } catch (error) {
      if (!(error instanceof KnockonError && error.code === 'server/other-game')) report(error, id);
      this.#skipped.add(id);
      return true;
    }
    return store.summarize!(id, stored.version, summary);
  }
}
