import type { HostContext } from '../host/context';
import {
  type Snapshot,
  type StoredChange,
  mergeChanges,
  pastMarkOf,
  readRecords,
  writeRecord,
} from './records';
import type { MatchSummary } from '../match-stores/store';
import type { PastMark } from '../past/entries';
import { PastWriter } from '../past/past-writer';
import { sleep } from '../time/timeouts';
import { dueOf, isFree, leaseUntil, renewLease } from './lease';
import { Match, type Updates } from './match';
import { UNWATCHED, type Unsent, readUnsent, unsentOf } from './unsent';

/** Changes may add up to this many characters beyond three times the snapshot before a new one takes their place. */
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

interface Stored {
  readonly version: number;
  readonly snapshot: Snapshot;
  readonly changes: readonly StoredChange[];
  readonly unsent: Unsent;
}

/**
 * Reads and writes the records of one match. Any host may write to a match, and a write succeeds only if no other
 * host has written since this one read it.
 */
export class MatchLog {
  #match: Match | undefined;
  #version = 0;
  /** The version that the last write from here left, and so the last that the clients here have been shown. */
  #shownVersion = 0;
  #unsent = UNWATCHED;
  /** Only on a host with `record`. */
  #pastWriter: PastWriter | undefined;
  /** A host without `record` keeps the mark for as long as it commits nothing, such as when it only calls `onEnd`. */
  #keptMark: PastMark | undefined;
  /** The characters that may be added before the next snapshot. */
  #room = 0;
  /** As last written from here, since the match was read. */
  #summary: MatchSummary | undefined;
  /** What the present task has done. If it has read or written, it knows that the match is up to date. */
  #access: 'none' | 'read' | 'written' = 'none';

  constructor(
    private readonly context: HostContext,
    private readonly id: string,
  ) {}

  /** It is `undefined` until it has been read, and is replaced each time that it is read again. */
  get match(): Match | undefined {
    return this.#match;
  }

  get version(): number {
    return this.#version;
  }

  /** Whether the present task has written. */
  get hasWritten(): boolean {
    return this.#access === 'written';
  }

  /** When the match is due, as last written from here. */
  get due(): MatchSummary['due'] {
    return this.#summary?.due;
  }

  beginTask(): void {
    this.#access = 'none';
  }

  /** Gives `undefined` if there is no such match. */
  async load(): Promise<Match | undefined> {
    this.#match = undefined;
    const stored = await this.#read();
    if (stored) this.#adopt(stored);
    return this.#match;
  }

  /** Throws a `Conflict` if the match has changed elsewhere. It comes before a refusal, which writes nothing. */
  async checkCurrent(): Promise<void> {
    if (this.#access === 'none' && (await this.#storedVersion()) > this.#version) throw new Conflict();
  }

  /**
   * Reads the match again, with the updates that other hosts have left for the clients here. It cannot, and gives
   * `false`, if one of those hosts has let a client in, since nobody kept the updates from then on.
   */
  async takeBack(): Promise<boolean> {
    let stored = await this.#read();
    if (stored?.changes.at(-1)?.waiting) {
      const deadline = performance.now() + TURN_WAIT;
      while (performance.now() < deadline && (await this.#storedVersion()) === stored.version) await sleep(5);
      stored = await this.#read();
    }
    if (stored?.unsent.since !== this.#shownVersion) return false;
    this.#adopt(stored);
    return true;
  }

  /**
   * Makes a busy host pause. It may write again in less time than this one needs to load the match, but a record
   * that changes nothing needs no loading, and can be tried at one version after another.
   */
  async askForTurn(): Promise<void> {
    const text = writeRecord({ patches: [], aliases: [], receipts: [], waiting: true });
    const first = await this.#storedVersion();
    for (let version = first; version < first + 4; version++)
      if (await this.context.store.append(this.id, version, text)) return;
  }

  /** Stores what the match has done since the last write, and gives the updates to show. A host with clients takes the lease. */
  write(isWatched: boolean): Promise<readonly Updates[]> {
    const { context } = this;
    const match = this.#match!;
    if (isWatched || isFree(context, match)) renewLease(context, match);
    return this.#add(isWatched ? 'watched' : 'unwatched');
  }

  /** Lists the match as it is with no host, so that it is woken on time. With `retryAt`, the lease lasts until then. */
  async leave(retryAt: number | undefined): Promise<void> {
    const { context } = this;
    const { life } = this.#match!;
    if (life.fields.lease?.host === context.name) {
      if (Math.ceil(retryAt!) === life.fields.lease.until) return;
      life.set({ lease: retryAt === undefined ? null : leaseUntil(context, retryAt) });
      return void (await this.#add('left'));
    }
    const summary = context.store.due && this.#summary && this.#newSummary('left');
    if (!summary) return;
    if (!context.store.summarize) await this.#add('left');
    else if (await context.store.summarize(this.id, this.#version, summary)) this.#summary = summary;
  }

  async #read(): Promise<Stored | undefined> {
    const stored = await this.context.store.read(this.id);
    if (stored === undefined) return undefined;
    const [snapshot, changes] = readRecords(this.id, stored.records);
    return {
      version: stored.version,
      snapshot,
      changes,
      unsent: readUnsent(stored.version, snapshot, changes),
    };
  }

  #adopt({ version, snapshot, changes, unsent }: Stored): void {
    const { context } = this;
    const mark = pastMarkOf(snapshot, changes);
    this.#match = Match.load(context, this.id, snapshot, changes);
    if (context.record) this.#pastWriter = new PastWriter(context, this.#match, mark, [snapshot, ...changes]);
    else this.#keptMark = mark;
    this.#version = version;
    this.#unsent = unsent;
    this.#access = 'read';
    this.#summary = undefined;
    // The first write is a snapshot, since patches fit only the world that they were made from.
    this.#room = 0;
  }

  /** It is 0 if the match is gone. */
  async #storedVersion(): Promise<number> {
    const {
      context: { store },
      id,
    } = this;
    return (store.versions ? (await store.versions([id])).get(id) : (await store.read(id))?.version) ?? 0;
  }

  /** Snapshots come as seldom as they are large, so over time the cost follows the size of the changes. */
  async #add(hold: Hold): Promise<readonly Updates[]> {
    const match = this.#match!;
    const { store, commitTimes } = this.context;
    const changes = match.takeChanges();
    const { records, updates, needsSnapshot } = changes;
    if (records.length > 0) this.#keptMark = undefined;
    const past = this.#pastWriter?.take(this.#version + 1, changes);
    const mark = past?.mark ?? this.#keptMark;
    const before = this.#unsent;
    const unsent = hold === 'watched' ? undefined : unsentOf(before, updates);
    const after = unsent ? { ...unsent, updates: [...before.updates, ...unsent.updates] } : UNWATCHED;
    let text = writeRecord(mergeChanges(records, match.life.takeChange(), unsent, mark));
    let summary = this.#newSummary(hold);
    this.#room -= text.length;
    const isSnapshot = this.#room < 0 || needsSnapshot;
    if (isSnapshot) {
      text = writeRecord({ ...match.snapshot(), unsent: unsent && after, past: mark });
      this.#room = 3 * text.length + SLACK;
      summary ??= this.#summary;
    }
    // A match that is opened for each change has a snapshot each time, and gets no checksums.
    const entry = past?.entry?.(isSnapshot && this.#summary !== undefined);
    const began = performance.now();
    if (!(await store[isSnapshot ? 'replace' : 'append'](this.id, this.#version, text, summary, entry)))
      throw new Conflict();
    commitTimes.add(performance.now() - began);
    this.#shownVersion = ++this.#version;
    this.#summary = summary ?? this.#summary;
    this.#unsent = after;
    this.#access = 'written';
    if (unsent || before.updates.length === 0) return updates;
    return [...before.updates.map((update) => new Map([update])), ...updates];
  }

  /** The summary, if it differs from the last one. */
  #newSummary(hold: Hold): MatchSummary | undefined {
    const [match, last] = [this.#match!, this.#summary];
    const due = dueOf(this.context, match, hold !== 'left');
    const summary = match.summary(due);
    const isSame =
      summary.details === last?.details && due?.time === last.due?.time && due?.reason === last.due?.reason;
    return isSame ? undefined : summary;
  }
}
