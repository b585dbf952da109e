import { checkNotPromise } from '../../common/checks';
import type { Prompt } from '../../flow/prompts';
import {
  type AnyEvent,
  type Entity,
  type EntityEvent,
  type GlobalEvent,
  KnockonError,
  type Outcome,
  type TracedCall,
  type World,
  decodeValue,
  encodeValue,
  equalValues,
  onTrace,
} from '../../index';
import { type OpenCommit, beforeCommit } from '../../internal';
import type { Viewer } from '../../protocol/messages';
import { Seated, Unseated, receives } from '../game/events';
import { hostingOf } from '../game/flows';
import type { HostContext } from '../host/context';
import type { ChangeRecord, Receipt, Snapshot, StoredChange } from './records';
import type { MatchSummary } from '../match-stores/store';
import { MatchTimers } from '../time/match-timers';
import { shareIndexOf } from '../visibility/share-index';
import type { ViewerState } from '../visibility/viewer-state';
import { type SeatChange, Views } from '../visibility/views';
import { type LifeRecord, MatchLife } from './match-life';
import { type FormerSeat, Seats } from './seats';
import { detailsOf } from './summary';
import { UndoableMoves } from './undoable-moves';

/** How many former seats are kept, most recent last. */
const FORMER_SEATS = 100;

/** The text to send to each viewer. With `null`, that viewer's clients must reconnect, and so take a full view. */
export type Updates = ReadonlyMap<Viewer, string | null> & {
  /** The command that caused them, if a client sent one. */
  readonly receipt?: Receipt;
};

/** What a match has done since it was last stored. Each list has an item for each commit. */
export interface Changes {
  readonly records: ChangeRecord[];
  readonly updates: Updates[];
  /** The characters in those updates. */
  length: number;
  /** Set by a change that only a snapshot can hold. */
  needsSnapshot: boolean;
}

/** Why the world is being changed. */
interface Cause {
  readonly receipt?: Receipt;
  readonly seatChange?: SeatChange;
  readonly isUndo?: true;
  /** Names something that the host does by itself, and will do again if it fails. */
  readonly source?: string;
}

const TIMERS: Cause = { source: 'its timers' };
const PROMPTS: Cause = { source: 'the options of its prompts' };

/**
 * A match in memory: its world, its seats, and what each viewer knows. It does no input or output. Each commit of the
 * world leaves a record to store and an update for each viewer, or else it is rolled back.
 */
export class Match {
  readonly life: MatchLife;
  readonly timers: MatchTimers;
  readonly #seats: Seats;
  readonly #views: Views;
  /** Only in a game with undo. */
  readonly #undoable: UndoableMoves | undefined;
  /** For the trace of the present transaction: why its move cannot be taken back, or why its undo is refused. */
  #cannotUndo: string | undefined;
  #cause: Cause | undefined;
  #changes: Changes | undefined;
  #details: string | undefined;

  private constructor(
    private readonly context: HostContext,
    readonly id: string,
    readonly world: World,
    private readonly started: number,
    players: readonly string[],
    records: readonly Pick<Snapshot, 'aliases' | 'receipts' | 'life'>[],
  ) {
    const { game } = context.worlds;
    const receipts = records.flatMap((record) => record.receipts);
    const lives = records.map(({ life }) => life);
    const result = lives.some((life) => life?.result !== undefined) ? undefined : this.#findResult();
    // A host's first write is a snapshot, so these need not count as changes.
    if (result !== undefined) lives.push({ result });
    if (context.tracksPresence) lives.unshift({ present: [] });
    this.life = new MatchLife(game.history ?? 0, lives);
    this.timers = new MatchTimers(context, id, world, started);
    this.#seats = new Seats(players, receipts);
    this.#views = new Views(game, world, players, records);
    this.#undoable = game.undo ? new UndoableMoves(game, world, this.#views) : undefined;
    const { events, animated } = shareIndexOf(game);
    beforeCommit(world, events, (commit) => this.#beforeCommit(commit), animated);
    if (context.onTrace) onTrace(world, (trace) => this.#passOn(trace));
  }

  static create(
    context: HostContext,
    id: string,
    players: readonly string[],
    bots: NonNullable<LifeRecord['bots']>,
    world: World,
  ): Match {
    const record = { aliases: [], receipts: [], life: bots.length > 0 ? { bots } : {} };
    return new Match(context, id, world, context.clock.now(), players, [record]);
  }

  static load(context: HostContext, id: string, snapshot: Snapshot, changes: readonly StoredChange[]): Match {
    const world = context.worlds.restore(id, snapshot, changes);
    return new Match(context, id, world, snapshot.started, snapshot.players, [snapshot, ...changes]);
  }

  get ended(): boolean {
    return this.life.fields.result !== undefined;
  }

  /** In the order that they were seated. */
  get players(): readonly string[] {
    return this.#seats.players;
  }

  /** Whether the present transaction takes a move back. */
  get isUndoing(): boolean {
    return this.#cause?.isUndo === true;
  }

  /** The seats that bots play, for as long as the match goes on. */
  get bots(): NonNullable<LifeRecord['bots']> {
    return (!this.ended && this.life.fields.bots) || [];
  }

  /** Spectators always have one. */
  hasSeat(viewer: Viewer): boolean {
    return this.#views.get(viewer) !== undefined;
  }

  viewOf(viewer: Viewer): ViewerState {
    return this.#views.get(viewer)!;
  }

  promptsOf(player: string): Prompt[] {
    return hostingOf(this.context.worlds.game)?.prompts(this.world, player) ?? [];
  }

  canUndo(viewer: Viewer): boolean {
    return !!this.#undoable && !this.whyNoUndo(viewer);
  }

  /** In a game with undo, why a viewer cannot take back a move just now. It may tell a secret. */
  whyNoUndo(viewer: Viewer): string | undefined {
    return this.#undoable?.whyNot(viewer, this.timers.elapsedAt(this.context.clock.now()));
  }

  hasAccepted(receipt: Receipt): boolean {
    return this.#seats.hasAccepted(receipt);
  }

  /** Sends an event, after a frame at the time `now`, in one transaction. */
  send(event: AnyEvent, payload: unknown, now: number, entity?: Entity, cause?: Cause): Outcome<unknown> {
    const { world, timers } = this;
    const send = (): void => {
      if (cause?.receipt) this.#undoable?.beginMove(cause.receipt[0]);
      this.context.beforeSend?.(event, payload, entity);
      if (entity === undefined) world.send(event as GlobalEvent<unknown>, payload);
      else world.sendTo(entity, event as EntityEvent<unknown>, payload);
    };
    // A frame would fire the timers that the end has stopped.
    const outcome = this.#because(cause, () =>
      this.ended ? world.transaction(send) : timers.play(now, send),
    );
    if (outcome.ok || this.ended || event !== hostingOf(this.context.worlds.game)?.Answer) return outcome;
    // The rejection also undid the frame. If that frame changes the options, commit it alone, so that the player gets the new ones.
    const { player } = payload as { readonly player: string };
    const offered = this.promptsOf(player);
    timers.playIf(now, () => !equalValues(this.promptsOf(player), offered));
    return outcome;
  }

  /** Takes back the last move of the receipt's player. A refusal is a rejected transaction, so that it has a trace. */
  undo(receipt: Receipt, now: number): Outcome<unknown> {
    const { world, timers } = this;
    const undoable = this.#undoable!;
    this.#cannotUndo = undoable.whyNot(receipt[0], timers.elapsedAt(now));
    if (this.#cannotUndo) return world.run((ctx) => ctx.reject('knockon:cannot-undo'), { name: 'undo' });
    return this.#because({ receipt, isUndo: true }, () => world.transaction(() => undoable.undo()));
  }

  /** Fires the timers that are due, and pauses after each frame. */
  *catchUp(now: number): Generator<void> {
    const frames = this.timers.catchUp(now);
    while (!this.ended && !this.#because(TIMERS, () => frames.next().done)) yield;
  }

  /** Sends `Connected` or `Disconnected`. Says whether that took effect, or if it failed, when to send it again. */
  announce(event: AnyEvent, player: string, now: number): boolean | number {
    if (!receives(this.context.worlds.game, event)) return true;
    const source = `${event.name} for ${player}`;
    return this.#attempt(source, () => this.send(event, { player }, now, undefined, { source }).ok);
  }

  /** Brings the prompts up to date for a client that is about to see them. */
  updatePrompts(now: number): void {
    const hosting = hostingOf(this.context.worlds.game);
    if (!hosting || this.ended) return;
    const update = (): boolean => hosting.updatePrompts(this.world, this.timers.elapsedAt(now));
    this.#attempt(PROMPTS.source!, () => this.#because(PROMPTS, update));
  }

  seat(player: string, bot: string | undefined, now: number): Outcome<unknown> {
    const { former = [], bots = [] } = this.life.fields;
    const last = former.find(([name]) => name === player);
    const [, lastAlias = 0, lastPrompt = 0, receipts = []] = last ?? [];
    const seatChange = { joins: player, lastAlias, lastPrompt };
    const outcome = this.send(Seated, { player }, now, undefined, { seatChange });
    if (!outcome.ok) return outcome;
    this.#seats.add(player, receipts);
    if (bot !== undefined) this.life.set({ bots: [...bots, [player, bot]] });
    if (last !== undefined) {
      this.life.set({ former: former.filter((one) => one !== last) });
      // A replica from the last time may still be connected to another host, and no update leads on from its view.
      this.#changes!.updates.push(new Map([[player, null]]));
    }
    return outcome;
  }

  unseat(player: string, now: number): Outcome<unknown> {
    const { former = [], bots = [] } = this.life.fields;
    const { lastAlias, prompts } = this.viewOf(player);
    const seat: FormerSeat = [player, lastAlias, prompts?.record()[1] ?? 0, this.#seats.receiptsOf(player)];
    const outcome = this.send(Unseated, { player }, now, undefined, { seatChange: { leaves: player } });
    if (!outcome.ok) return outcome;
    this.#seats.remove(player);
    this.life.set({
      former: [...former, seat].slice(-FORMER_SEATS),
      bots: bots.filter(([name]) => name !== player),
    });
    this.life.clearHistory(player);
    return outcome;
  }

  get hasChanges(): boolean {
    return this.#changes !== undefined || this.life.hasChange;
  }

  /** The characters in the updates that have yet to be taken. */
  get updatesLength(): number {
    return this.#changes?.length ?? 0;
  }

  takeChanges(): Readonly<Changes> {
    const changes = this.#changes ?? noChanges();
    this.#changes = undefined;
    return changes;
  }

  snapshot(): Snapshot {
    const { worlds } = this.context;
    const { players } = this.#seats;
    return {
      game: worlds.game.name,
      players,
      started: this.started,
      save: worlds.save(this.world),
      ...this.#views.snapshot(),
      receipts: players.flatMap((player) => this.#seats.receiptsOf(player)),
      life: this.life.snapshot(),
    };
  }

  /** What `list` and `onEnd` tell of the match, as JSON. */
  get details(): string {
    return (this.#details ??= detailsOf(this.players, this.started, this.life));
  }

  summary(due: MatchSummary['due']): MatchSummary {
    const { worlds, hooks } = this.context;
    const { players, details } = hooks.summarize?.(this.world) ?? this;
    return { game: worlds.game.name, players, ended: this.ended, due, details };
  }

  /** The last part of every transaction. All that can fail comes first, and rolls the transaction back if it does. */
  #beforeCommit(commit: OpenCommit): void {
    const { patch } = commit;
    const { receipt, seatChange, source } = this.#cause ?? {};
    const undo = this.#undoable?.follow();
    let result, seen;
    try {
      if (patch) this.context.worlds.checkRestorable(this.world, patch.named);
      // A join runs no frame, so it must not end the match.
      if (!this.ended && this.#cause !== PROMPTS) result = this.#findResult();
      seen = this.#views.update(commit, { seatChange, move: undo?.move, undone: undo?.undone });
    } catch (cause) {
      if (source === undefined) throw cause;
      const message =
        `In match "${this.id}", what ${source} did could not be shared or stored, and was undone. ` +
        'Fix the fault in `cause`, and the host will try again.';
      throw new KnockonError('server/match-blocked', message, { cause });
    }

    this.#cannotUndo = undo?.commit(seen, result !== undefined);
    if (seatChange) this.#undoable?.clear('a seat has changed since');
    const changes = (this.#changes ??= noChanges());
    const { aliases, stale, prompts, about } = seen.record;
    changes.records.push({
      patches: patch ? [patch] : [],
      aliases,
      stale,
      prompts,
      about,
      receipts: receipt ? [receipt] : [],
    });
    changes.updates.push(Object.assign(seen.updates, { receipt }));
    for (const update of seen.updates.values()) changes.length += update.length;
    for (const [viewer, events] of seen.events) this.life.recordEvents(viewer, events);
    if (receipt) this.#seats.keep(receipt);
    if (result !== undefined) this.life.set({ result });
    if (result !== undefined || seatChange) {
      changes.needsSnapshot = true;
      this.#details = undefined;
    }
  }

  #passOn(trace: TracedCall): void {
    const cannotUndo = this.#cannotUndo;
    this.#cannotUndo = undefined;
    try {
      this.context.onTrace!(cannotUndo === undefined ? trace : { ...trace, cannotUndo }, this.id);
    } catch (error) {
      this.context.report(error, this.id);
    }
  }

  /** The encoded result, if the match has one. */
  #findResult(): string | undefined {
    const { game, definitions } = this.context.worlds;
    const result = game.result?.(this.world);
    if (result === undefined) return undefined;
    checkNotPromise(result, `The result of ${game.name}`);
    const text = encodeValue(result);
    // A result that names an unlisted definition fails now, and not each time that it is listed.
    decodeValue(text, { definitions });
    return text;
  }

  #because<T>(cause: Cause | undefined, change: () => T): T {
    this.#cause = cause;
    try {
      return change();
    } finally {
      this.#cause = undefined;
      this.#undoable?.end();
    }
  }

  /** Runs a job that nobody waits for. If it fails, or has failed lately, this gives the time to try it again. */
  #attempt(job: string, run: () => boolean): boolean | number {
    const { failures } = this.context;
    const retryAt = (): number | undefined => this.timers.blockedUntil() ?? failures.retryAt(this.id, job);
    try {
      return retryAt() ?? run();
    } catch (error) {
      if (error !== this.timers.blockedBy()) failures.addAndReport(this.id, job, error);
      return retryAt()!;
    }
  }
}

const noChanges = (): Changes => ({ records: [], updates: [], length: 0, needsSnapshot: false });
