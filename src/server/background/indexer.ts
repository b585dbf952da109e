import { KnockonError } from '../../index';
import type { MatchSummary } from '../match-stores/store';
import { nextTurn, settlesWithin, sleepInBackground } from '../time/timeouts';
import type { HostContext } from '../host/context';
import { readRecords } from '../match/records';
import { dueOf } from '../match/lease';
import { Match } from '../match/match';

/** A server of release 0.1.0 may still be creating matches, so the search is repeated after this many milliseconds. */
const SEARCH_PERIOD = 600_000;

/** A longer search that finds nothing is repeated less often, so that its average cost does not grow with the store. */
const PAGES_PER_PERIOD = 100;

/** The milliseconds between two pages, which leave the database to the players. */
const PAUSE = 50;

/** The most milliseconds that `firstPage` takes. */
const FIRST_PAGE_WAIT = 500;

/** One pass over the store. */
interface Search {
  readonly began: number;
  /** The id from which it goes on, or `undefined` once it is complete. */
  after: string | undefined;
  pages: number;
  foundAny: boolean;
}

/** Gives a summary to the matches that were stored without one. It works in the background, and never rejects. */
export class Indexer {
  /** The matches of other games, and those that cannot be opened. */
  readonly #skipped = new Set<string>();
  #search: Search | undefined;
  #isRunning = false;
  #page: Promise<unknown> = Promise.resolve();
  #firstPage: Promise<unknown> | undefined;
  #stopped = false;

  /** `onIndexed` is told when to open each match. */
  constructor(
    private readonly context: HostContext,
    private readonly onIndexed: (due: MatchSummary['due']) => void,
  ) {}

  /** Starts a search if it is time for one, or goes on with one that failed. Says whether a first page is under way. */
  update(): boolean {
    const { store, clock } = this.context;
    if (this.#stopped || !(store.unsummarizedAfter ?? store.unsummarized) || !store.summarize) return false;
    if (!this.#isRunning) {
      const isNew = this.#isTimeToSearch();
      if (isNew) this.#search = { began: clock.now(), after: '', pages: 0, foundAny: false };
      if (this.#search!.after !== undefined) void this.#run(this.#search!);
      if (isNew) this.#firstPage = this.#page.then(() => (this.#firstPage = undefined));
    }
    return this.#firstPage !== undefined;
  }

  /** A short wait, once for each search, after which a small store is wholly indexed. */
  async firstPage(): Promise<void> {
    if (this.#firstPage) await settlesWithin(FIRST_PAGE_WAIT, this.#firstPage);
    this.#firstPage = undefined;
  }

  /** Resolves once it has stopped using the store. */
  stop(): Promise<unknown> {
    this.#stopped = true;
    return this.#page;
  }

  #isTimeToSearch(): boolean {
    if (this.#search === undefined) return true;
    const { began, after, pages, foundAny } = this.#search;
    const periods = foundAny ? 1 : Math.max(1, pages / PAGES_PER_PERIOD);
    return after === undefined && this.context.clock.now() - began >= periods * SEARCH_PERIOD;
  }

  async #run(search: Search): Promise<void> {
    this.#isRunning = true;
    while (!this.#stopped && (await (this.#page = this.#indexPage(search)))) await sleepInBackground(PAUSE);
    this.#isRunning = false;
  }

  /** Says whether to go on to the next page. */
  async #indexPage(search: Search): Promise<boolean> {
    const { store, failures } = this.context;
    let page;
    try {
      page = await (store.unsummarizedAfter?.(search.after!) ??
        store.unsummarized!().then((ids) => ({ ids, last: undefined })));
    } catch (error) {
      failures.addOutage('index', error);
      return false;
    }
    for (const id of page.ids) {
      if (this.#stopped) return false;
      // The next search tries it again.
      await this.#index(id).catch((error: unknown) => failures.addOutage('index', error, id));
      search.foundAny ||= !this.#skipped.has(id);
    }
    search.pages++;
    search.after = page.last;
    return page.last !== undefined;
  }

  async #index(id: string): Promise<void> {
    const { store, report } = this.context;
    // It may be in play, and change between the read and the write.
    for (let tries = 0; tries < 5 && !this.#skipped.has(id); tries++) {
      await nextTurn();
      const stored = this.#stopped ? undefined : await store.read(id);
      if (stored === undefined) return;
      let summary;
      try {
        const match = Match.load(this.context, id, ...readRecords(id, stored.records));
        summary = match.summary(dueOf(this.context, match, false));
      } catch (error) {
        if (!(error instanceof KnockonError && error.code === 'server/other-game')) report(error, id);
        return void this.#skipped.add(id);
      }
      if (await store.summarize!(id, stored.version, summary)) return this.onIndexed(summary.due);
    }
  }
}
