import type { HostContext } from '../host/context';
import { mergeChanges, readRecords, writeRecord } from './records';
import type { MatchSummary, StoredMatch } from '../match-stores/store';
import { sleep } from '../time/timeouts';
import { dueOf, isFree, leaseUntil, nextLease } from './lease';
import { Match, type Updates } from './match';
import { UNWATCHED, type Unsent, keptOf, readUnsent } from './unsent';

/** Changes may add up to this many characters beyond twice the snapshot before a new one takes their place. */
const SLACK = 32_768;

/** The most milliseconds that a host holds back for another that has asked for a turn. */
const TURN_WAIT = 2000;

/** Thrown when another host has written to the match. The write that met it has certainly not happened. */
export class Conflict extends Error {}

/**
 * How this host holds a match after a write. If it is `watched`, clients are connected here and are sent the updates.
 * Otherwise the updates are left in the store, for a host that has clients. A match that it has `left` is not in memory.
 */
type Hold = 'watched' | 'unwatched' | 'left';

/** The version in the store, or 0 if the match is gone. */
async function versionOf({ store }: HostContext, id: string): Promise<number> {
  return (store.versions ? (await store.versions([id])).get(id) : (await store.read(id))?.version) ?? 0;
}

/** The records of a match, from one read onward. It can add to them for as long as no other host does. */
export class MatchLog {
  readonly match: Match;
  #version: number;
  #unsent: Unsent;
  /** Whether the last record is another host's request for a turn. */
  readonly #isTurnWanted: boolean;
  /** With none at the start, the first write is a snapshot. Patches fit only the world that they were made from. */
  #room = 0;
  /** As last written from here. */
  #summary: MatchSummary | undefined;

  private constructor(
    private readonly context: HostContext,
    private readonly id: string,
    { version, records }: StoredMatch,
  ) {
    const [snapshot, changes] = readRecords(id, records);
    this.match = Match.load(context, id, snapshot, changes);
    this.#version = version;
    this.#unsent = readUnsent(version, snapshot, changes);
    this.#isTurnWanted = changes.at(-1)?.waiting === true;
  }

  static async open(context: HostContext, id: string): Promise<MatchLog | undefined> {
    const stored = await context.store.read(id);
    return stored && new MatchLog(context, id, stored);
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

  get version(): number {
    return this.#version;
  }

  get hasWritten(): boolean {
    return this.#summary !== undefined;
  }

  /** When the match is due, as last written from here. */
  get due(): MatchSummary['due'] {
    return this.#summary?.due;
  }

  async isOutdated(): Promise<boolean> {
    return (await versionOf(this.context, this.id)) > this.#version;
  }

  /**
   * Reads the match again, with the updates that other hosts have left for the clients here. It gives `undefined` if
   * one of those hosts has let a client in, since nobody kept the updates from then on.
   */
  async takeBack(): Promise<[log: MatchLog, updates: Updates[]] | undefined> {
    const { context, id } = this;
    let log = await MatchLog.open(context, id);
    if (log && log.#isTurnWanted) {
      const deadline = performance.now() + TURN_WAIT;
      while (performance.now() < deadline && (await versionOf(context, id)) === log.#version) await sleep(5);
      log = await MatchLog.open(context, id);
    }
    if (!log || log.#unsent.since !== this.#version) return undefined;
    return [log, log.#unsent.updates.map((update) => new Map([update]))];
  }

  /** Stores what the match has done since the last write, and gives the updates to show. A host with clients takes the lease. */
  write(isWatched: boolean): Promise<readonly Updates[]> {
    const { context, match } = this;
    const lease =
      isWatched || isFree(context, match.life.fields.lease) ? nextLease(context, match) : undefined;
    if (lease !== undefined) match.life.set({ lease });
    return this.#add(isWatched ? 'watched' : 'unwatched');
  }

  /** Lists the match as it is with no host, so that it is woken on time. With `retryAt`, the lease lasts until then. */
  async leave(retryAt: number | undefined): Promise<void> {
    const { context, match } = this;
    const { store } = context;
    const { lease } = match.life.fields;
    if (lease?.host === context.name) {
      if (retryAt !== undefined && Math.ceil(retryAt) === lease.until) return;
      match.life.set({ lease: retryAt === undefined ? null : leaseUntil(context, retryAt) });
      return void (await this.#add('left'));
    }
    const summary = store.due && this.hasWritten && this.#newSummary('left');
    if (!summary) return;
    if (!store.summarize) await this.#add('left');
    else if (await store.summarize(this.id, this.#version, summary)) this.#summary = summary;
  }

  /** Snapshots come as seldom as they are large, so over time the cost follows the size of the changes. */
  async #add(hold: Hold): Promise<readonly Updates[]> {
    const { match, id } = this;
    const { store, commitTimes } = this.context;
    const { records, updates, needsSnapshot } = match.takeChanges();
    const unsent = hold === 'watched' ? undefined : this.#addUnsent(updates);
    let text = writeRecord({ ...mergeChanges(records), life: match.life.takeChange(), unsent });
    this.#room -= text.length;
    const isSnapshot = this.#room < 0 || needsSnapshot;
    let summary = this.#newSummary(hold);
    if (isSnapshot) {
      text = writeRecord({ ...match.snapshot(), unsent: unsent && this.#unsent });
      this.#room = 2 * text.length + SLACK;
      summary ??= this.#summary;
    }
    const began = performance.now();
    if (!(await store[isSnapshot ? 'replace' : 'append'](id, this.#version, text, summary)))
      throw new Conflict();
    commitTimes.add(performance.now() - began);
    this.#version++;
    this.#summary = summary ?? this.#summary;
    if (hold === 'watched') this.#unsent = UNWATCHED;
    return updates;
  }

  /** Gives the part to put in a change. */
  #addUnsent(more: readonly Updates[]): Unsent {
    const { since, updates } = this.#unsent;
    const kept = keptOf(
      this.#unsent,
      more.flatMap((one) => [...one]),
    );
    this.#unsent = { since, updates: [...updates, ...kept] };
    return { since, updates: kept };
  }

  /** The summary, if it differs from the last one. */
  #newSummary(hold: Hold): MatchSummary | undefined {
    const last = this.#summary;
    const due = dueOf(this.context, this.match, hold !== 'left');
    const isSame =
      this.match.details === last?.details &&
      due?.time === last.due?.time &&
      due?.reason === last.due?.reason;
    return isSame ? undefined : this.match.summary(due);
  }
}
