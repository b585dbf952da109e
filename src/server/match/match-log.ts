import type { MatchSummary } from '../match-stores/store';
import { sleep } from '../time/timeouts';
import type { HostContext } from '../host/context';
import { LoadedMatch } from './loaded-match';
import type { MatchChanges } from './match-state';
import { mergeChanges, writeRecord } from '../host/records';
import { UNWATCHED, type Unsent, keptOf } from './unsent';

/** Changes may add up to this many characters beyond twice the snapshot before a new one takes their place. */
const SLACK = 32_768;

/** The most milliseconds that a host holds back for another that has asked for a turn. */
const TURN_WAIT = 2000;

/** Thrown when another host has written to the match. The write that met it has certainly not happened. */
export class Conflict extends Error {}

export interface WriteOptions {
  /** Whether this host has connections to the match. */
  readonly isWatched: boolean;
  /** Whether it goes on holding the match in memory. */
  readonly isLive: boolean;
}

/** The version in the store, or 0 if the match is gone. */
async function versionOf({ store }: HostContext, id: string): Promise<number> {
  return (store.versions ? (await store.versions([id])).get(id) : (await store.read(id))?.version) ?? 0;
}

/** A match as it was read, and one process's claim to write it. That holds for as long as nobody else writes. */
export class MatchLog {
  /** With none at the start, the first write is a snapshot. Patches fit only the world that they were made from. */
  #room = 0;
  #summary: MatchSummary | undefined;

  private constructor(
    private readonly context: HostContext,
    private readonly id: string,
    readonly match: LoadedMatch,
    public version: number,
  ) {}

  /** With `yields`, it first lets a host that has asked for a turn take it. */
  static async open(context: HostContext, id: string, yields = false): Promise<MatchLog | undefined> {
    const stored = await context.store.read(id);
    if (stored === undefined) return undefined;
    const { match, waiting } = LoadedMatch.load(context, id, stored);
    if (!(yields && waiting)) return new MatchLog(context, id, match, stored.version);
    const deadline = performance.now() + TURN_WAIT;
    while (performance.now() < deadline && (await versionOf(context, id)) === stored.version) await sleep(5);
    return MatchLog.open(context, id);
  }

  /**
   * Makes a busy host pause. It may write again in less time than this one needs to load the match, but a record
   * that changes nothing needs no loading, and can be tried at one version after another.
   */
  static async askForTurn(context: HostContext, id: string): Promise<void> {
    const text = writeRecord({ patches: [], aliases: [], receipts: [], waiting: true });
    const first = await versionOf(context, id);
    for (let version = first; version < first + 4; version++)
      if (await context.store.append(id, version, text)) return;
  }

  get hasWritten(): boolean {
    return this.#summary !== undefined;
  }

  async isOutdated(): Promise<boolean> {
    return (await versionOf(this.context, this.id)) > this.version;
  }

  /** Snapshots come as seldom as they are large, so over time the cost follows the size of the changes. */
  async add(changes: readonly MatchChanges[], { isWatched, isLive }: WriteOptions): Promise<void> {
    const { match, id, version } = this;
    const { store, commitTimes } = this.context;
    const added = isWatched ? undefined : this.#addUnsent(changes);
    let text = writeRecord({
      ...mergeChanges(changes.map(({ change }) => change)),
      life: match.life.takeChange(),
      unsent: added,
    });
    this.#room -= text.length;
    const isSnapshot = this.#room < 0 || match.needsSnapshot;
    if (isSnapshot) {
      text = writeRecord({ ...match.snapshot(), unsent: added && match.unsent });
      this.#room = 2 * text.length + SLACK;
      match.needsSnapshot = false;
    }
    const summary = match.summary(isLive);
    const news = isSnapshot || this.#differs(summary) ? summary : undefined;
    const began = performance.now();
    const written = await (isSnapshot
      ? store.replace(id, version, text, news)
      : store.append(id, version, text, news));
    if (!written) throw new Conflict();
    commitTimes.add(performance.now() - began);
    this.version++;
    this.#summary = summary;
    if (isWatched) match.unsent = UNWATCHED;
  }

  /** Lists the match as it is with no host, so that it is woken at the exact time. */
  async leave(): Promise<void> {
    const { store } = this.context;
    const summary = this.match.summary(false);
    if (!store.due || !this.hasWritten || !this.#differs(summary)) return;
    if (!store.summarize) return this.add([], { isWatched: false, isLive: false });
    if (await store.summarize(this.id, this.version, summary)) this.#summary = summary;
  }

  #addUnsent(changes: readonly MatchChanges[]): Unsent {
    const more = changes.flatMap(({ updates }) => [...updates]);
    const { since, updates } = this.match.unsent;
    const kept = keptOf(this.match.unsent, more);
    this.match.unsent = { since, updates: [...updates, ...kept] };
    return { since, updates: kept };
  }

  #differs({ details, due }: MatchSummary): boolean {
    const last = this.#summary;
    return details !== last?.details || due?.time !== last.due?.time || due?.reason !== last.due?.reason;
  }
}
