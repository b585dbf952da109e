import { getOrCreate } from '../../common/get-or-create';
import { sha256, toHex } from '../../common/hash';
import { checksum, encodeValue } from '../../index';
import { onStep } from '../../internal';
import type { PastMessage, Viewer } from '../../protocol/messages';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import type { HostContext } from '../host/context';
import type { Changes, Match } from '../match/match';
import type { ViewsRecord } from '../visibility/views';
import { type PastMark, type Sent, writeEntry } from './entries';

/** What a write holds of the past: the mark in the match's record, and the entry if there is anything to add. */
export interface PastWrite {
  readonly mark: PastMark;
  /** A checksum reads the whole world, so ask for one seldom. */
  readonly entry: ((withChecksum?: boolean) => string) | undefined;
}

const digests = new WeakMap<Game<never>, string>();

/** It changes with what the game shares, and with the source text of the functions that say who sees it. */
function digestOfShares(game: Game<never>): string {
  return getOrCreate(digests, game, () => {
    const shares = (game.shares as readonly ShareSpec[]).map(({ definition, to, redact, entities }) => [
      definition.name,
      `${to}${redact}`,
      entities,
    ]);
    return toHex(sha256(JSON.stringify([shares, `${game.hides}`])).subarray(0, 4));
  });
}

export const viewMessage = (match: Match, viewer: Viewer, elapsed: number): PastMessage => [
  'view',
  elapsed,
  encodeValue(match.viewOf(viewer).wholeView()),
];

const viewersOf = (match: Match): Viewer[] => [...match.summary(undefined).players, null];

/** Follows a match that has just been created or loaded, and makes what each write adds to its past. */
export class PastWriter {
  /** As the last write left it. There is none until the past has a start. */
  #mark: PastMark | undefined;
  #viewers: readonly Viewer[];
  // The rest is what has yet to be written.
  #start: string | undefined;
  #sent: Sent[] = [];
  /** For each commit, the fields of its step, and the time of its updates. */
  #steps: string[] = [];
  #times: number[] = [];

  /** `mark` and `records` are those that the match was loaded from. */
  constructor(
    private readonly context: HostContext,
    private readonly match: Match,
    mark?: PastMark,
    records: readonly ViewsRecord[] = [],
  ) {
    const { worlds, clock } = context;
    const { world } = match;
    this.#viewers = viewersOf(match);
    if (mark?.rules === worlds.version) this.#mark = mark;
    else this.#start = worlds.save(world);

    // After a change to the rules, a viewer may see something else than the stored updates lead to.
    const lastAliases = new Map(records.flatMap(({ aliases }) => aliases.map(([one, last]) => [one, last])));
    const isAsBefore = this.#mark?.shares === digestOfShares(worlds.game);
    for (const viewer of this.#viewers) {
      // The world's time would tell when the last move was made, which may be a secret.
      if (!isAsBefore || match.viewOf(viewer).lastAlias !== lastAliases.get(viewer))
        this.#add(viewer, viewMessage(match, viewer, 0), 0);
    }

    let lastFrame = world.frame;
    onStep(
      world,
      (parts) => {
        this.#steps.push(parts.map(({ json }) => json).join() + (match.isUndoing ? ',"undo":true' : ''));
        // The time of the frame does not depend on who was connected. An undo has no frame.
        this.#times.push(world.frame === lastFrame ? match.timers.elapsedAt(clock.now()) : world.elapsed);
        lastFrame = world.frame;
      },
      (definition) => worlds.isListed(definition),
    );
  }

  /** Gives the part of the write that makes `version`. If that write fails, this writer must not be used again. */
  take(version: number, changes?: Readonly<Changes>): PastWrite {
    const { worlds } = this.context;
    const { world } = this.match;
    if (changes) this.#addUpdates(changes);
    // A step that was too large to write down leaves a gap, so the recording begins again after it.
    if (changes && this.#steps.length !== changes.records.length)
      [this.#start, this.#steps] = [worlds.save(world), []];
    const [start, fields, sent] = [this.#start, this.#steps, this.#sent];
    if (start === undefined && fields.length + sent.length === 0)
      return { mark: this.#mark!, entry: undefined };

    const previous = this.#mark?.last ?? 0;
    this.#mark = {
      start: start === undefined ? this.#mark!.start : version,
      last: version,
      rules: worlds.version,
      shares: digestOfShares(worlds.game),
    };
    [this.#start, this.#steps, this.#times, this.#sent] = [undefined, [], [], []];
    const entry = (withChecksum = false): string => {
      if (withChecksum && fields.length > 0) fields[fields.length - 1] += `,"checksum":"${checksum(world)}"`;
      return writeEntry({ previous, start, steps: fields.map((step) => `{${step}}`), sent });
    };
    return { mark: this.#mark, entry };
  }

  /** A player who gets a seat starts from a whole view, and so does a viewer whose clients must reconnect. */
  #addUpdates({ updates, needsSnapshot }: Readonly<Changes>): void {
    const { match } = this;
    const before = this.#viewers;
    // Any change of seats needs a snapshot.
    if (needsSnapshot) this.#viewers = viewersOf(match);
    const needView = new Set(this.#viewers.filter((viewer) => !before.includes(viewer)));
    let elapsed = match.world.elapsed;
    updates.forEach((texts, at) => {
      const first = this.#sent.length;
      elapsed = this.#times[at] ?? elapsed;
      for (const [viewer, text] of texts) {
        if (text === null) needView.add(viewer);
        else if (!needView.has(viewer)) this.#add(viewer, ['update', elapsed, text], first);
      }
    });
    const first = this.#sent.length;
    for (const viewer of needView) this.#add(viewer, viewMessage(match, viewer, elapsed), first);
  }

  /** The messages from `first` on belong to one moment, so a viewer can share any of them. */
  #add(viewer: Viewer, message: PastMessage, first: number): void {
    for (let at = this.#sent.length - 1; at >= first; at--)
      if (this.#sent[at].message[2] === message[2]) return void this.#sent[at].viewers.push(viewer);
    this.#sent.push({ message, viewers: [viewer] });
  }
}
