import {
  type AnyEvent,
  type Entity,
  type EntityEvent,
  type GlobalEvent,
  KnockonError,
  type Outcome,
  type World,
  equalValues,
} from '../../index';
import { beforeCommit } from '../../internal';
import type { Viewer } from '../../protocol/messages';
import { hostingOf } from '../game/flows';
import { type SeatChange, type ViewChanges, Views, eventsToFollow } from '../visibility/views';
import { type ErrorReporter, MatchTimers } from '../time/match-timers';
import {
  type ChangeRecord,
  type Receipt,
  type Snapshot,
  type StoredChange,
  mergeChanges,
} from '../host/records';
import type { WorldFactory } from './world-factory';

/** How many of a player's sessions are remembered, most recent first, to know a command that is sent again. */
const SESSIONS = 32;

/** What to store, and what to tell each viewer once that is done. */
export interface MatchChanges {
  readonly change: ChangeRecord;
  readonly updates: ReadonlyMap<Viewer, string>;
  /** The shared events in those updates. */
  readonly events: ViewChanges['events'];
}

/** With `hasNewOffer`, an answer was rejected, but its frame was kept and must be stored. */
export type SentOutcome = Outcome<unknown> & { readonly hasNewOffer?: true };

/** A match's world, and what each viewer knows of it. It does no input or output. */
export class MatchState {
  views!: Views;
  seatChange: SeatChange | undefined;
  readonly timers: MatchTimers;
  readonly #receipts = new Map<string, Map<string, number>>();
  readonly #changes: MatchChanges[] = [];

  private constructor(
    private readonly worlds: WorldFactory,
    readonly world: World,
    readonly players: readonly string[],
    readonly started: number,
    report: ErrorReporter,
  ) {
    this.timers = new MatchTimers(world, started, report, hostingOf(worlds.game)?.Alarm);
    for (const player of players) this.#receipts.set(player, new Map());
  }

  static create(
    worlds: WorldFactory,
    players: readonly string[],
    now: number,
    options: unknown,
    seed?: string | number,
  ): MatchState {
    const world = worlds.make(seed);
    // No frame runs before the match is stored, so there is nothing to report.
    const match = new MatchState(worlds, world, players, now, () => {});
    match.#follow();
    const outcome = world.run((ctx) => worlds.game.setup(ctx, players, options as never));
    if (!outcome.ok) {
      const message = `The setup of ${worlds.game.name} was rejected: ${outcome.reason}.`;
      throw new KnockonError('rejected', message, { cause: outcome, system: outcome.system });
    }
    match.views = new Views(worlds.game, world, players, []);
    return match;
  }

  static recover(
    worlds: WorldFactory,
    id: string,
    snapshot: Snapshot,
    changes: readonly StoredChange[],
    report: ErrorReporter,
  ): MatchState {
    const match = new MatchState(
      worlds,
      worlds.restore(id, snapshot, changes),
      snapshot.players,
      snapshot.started,
      report,
    );
    for (const { receipts } of [snapshot, ...changes]) for (const receipt of receipts) match.#keep(receipt);
    match.#follow();
    match.views = new Views(worlds.game, match.world, snapshot.players, [snapshot, ...changes]);
    return match;
  }

  hasAccepted([player, session, id]: Receipt): boolean {
    return id <= (this.#receipts.get(player)!.get(session) ?? 0);
  }

  /** Sends an event, after a frame at the time `now`. With no time, there is no frame. */
  send(event: AnyEvent, payload: unknown, entity: Entity | undefined, now: number | undefined): SentOutcome {
    const { world, timers } = this;
    const send = (): void => {
      if (entity === undefined) world.send(event as GlobalEvent<unknown>, payload);
      else world.sendTo(entity, event as EntityEvent<unknown>, payload);
    };
    if (now === undefined) return world.transaction(send);
    const outcome = timers.play(now, send);
    const hosting = hostingOf(this.worlds.game);
    if (outcome.ok || event !== hosting?.Answer) return outcome;
    // The rejection has undone the frame too. If that frame changes the offer, it would reject every later answer.
    const { player } = payload as { readonly player: string };
    const offered = hosting.prompts(world, player);
    const isKept = timers.playIf(now, () => !equalValues(hosting.prompts(world, player), offered));
    return isKept ? { ...outcome, hasNewOffer: true } : outcome;
  }

  /** Brings the prompts up to date for a client that is about to see them. Says whether any changed. */
  updatePrompts(now: number): boolean {
    return hostingOf(this.worlds.game)?.updatePrompts(this.world, this.timers.elapsedAt(now)) ?? false;
  }

  /** Takes stock after the world has changed. */
  takeChanges(...receipts: Receipt[]): MatchChanges {
    const all = this.#changes.splice(0);
    for (const receipt of receipts) this.#keep(receipt);
    return {
      change: { ...mergeChanges(all.map(({ change }) => change)), receipts },
      updates: all.length === 1 ? all[0].updates : new Map(all.flatMap(({ updates }) => [...updates])),
      events: all.flatMap(({ events }) => events),
    };
  }

  snapshot(): Snapshot {
    return {
      game: this.worlds.game.name,
      players: this.players,
      started: this.started,
      save: this.worlds.save(this.world),
      ...this.views.snapshot(),
      receipts: [...this.#receipts].flatMap(([player, sessions]) =>
        Array.from(sessions, ([session, id]): Receipt => [player, session, id]),
      ),
    };
  }

  #follow(): void {
    const { world, worlds } = this;
    beforeCommit(world, eventsToFollow(worlds.game), (commit) => {
      const { patch } = commit;
      if (patch) worlds.checkRestorable(world, patch.named);
      // The setup comes before the views.
      if (!this.views) return;
      const { record, updates, events } = this.views.update(commit, this.seatChange);
      this.#changes.push({
        change: { ...record, patches: patch ? [patch] : [], receipts: [] },
        updates,
        events,
      });
    });
  }

  #keep([player, session, id]: Receipt): void {
    const sessions = this.#receipts.get(player)!;
    sessions.delete(session);
    sessions.set(session, id);
    if (sessions.size > SESSIONS) sessions.delete(sessions.keys().next().value!);
  }
}
