import {
  type AnyEvent,
  type Entity,
  type EntityEvent,
  type GlobalEvent,
  KnockonError,
  type Outcome,
  type World,
  encodeValue,
  equalValues,
} from '../../index';
import type { EventMessage, Viewer } from '../../protocol/messages';
import { hostingOf } from '../game/flows';
import { ForgottenAbout } from '../visibility/forgotten-about';
import { type PendingChanges, collectChanges } from '../visibility/pending-changes';
import { type StaleRecord, StaleReferences } from '../visibility/stale-references';
import type { PromptRecord } from '../visibility/viewer-prompts';
import { ViewerState } from '../visibility/viewer-state';
import { type ErrorReporter, MatchTimers } from '../time/match-timers';
import { type ChangeRecord, type Receipt, type Snapshot, unlessEmpty } from '../host/records';
import type { WorldFactory } from './world-factory';

/** How many of a player's sessions are remembered, most recent first, to know a command that is sent again. */
const SESSIONS = 32;

/** What to store, and what to tell each viewer once that is done. */
export interface MatchChanges {
  readonly change: ChangeRecord;
  readonly updates: ReadonlyMap<Viewer, string>;
  /** The shared events in those updates. */
  readonly events: readonly (readonly [Viewer, readonly EventMessage[]])[];
}

/** With `hasNewOffer`, an answer was rejected, but its frame was kept and must be stored. */
export type SentOutcome = Outcome<unknown> & { readonly hasNewOffer?: true };

/** A match's world, and what each viewer knows of it. It does no input or output. */
export class MatchState {
  /** One for each player, and one that all spectators share. They keep up whether or not anyone is connected. */
  readonly viewerStates: Map<Viewer, ViewerState>;
  readonly timers: MatchTimers;
  readonly #receipts = new Map<string, Map<string, number>>();
  #stale!: StaleReferences;
  #forgottenAbout!: ForgottenAbout;
  readonly #takePendingChanges: () => PendingChanges;

  private constructor(
    private readonly worlds: WorldFactory,
    readonly world: World,
    readonly players: readonly string[],
    readonly started: number,
    report: ErrorReporter,
  ) {
    this.timers = new MatchTimers(world, started, report, hostingOf(worlds.game)?.Alarm);
    this.viewerStates = new Map(
      [...players, null].map((viewer) => [viewer, new ViewerState(worlds.game, viewer)]),
    );
    for (const player of players) this.#receipts.set(player, new Map());
    this.#takePendingChanges = collectChanges(worlds.game, world);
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
    const outcome = world.run((ctx) => worlds.game.setup(ctx, players, options as never));
    if (!outcome.ok) {
      const message = `The setup of ${worlds.game.name} was rejected: ${outcome.reason}.`;
      throw new KnockonError('rejected', message, { cause: outcome, system: outcome.system });
    }
    match.#begin([]);
    return match;
  }

  static recover(
    worlds: WorldFactory,
    id: string,
    snapshot: Snapshot,
    changes: readonly ChangeRecord[],
    report: ErrorReporter,
  ): MatchState {
    const match = new MatchState(
      worlds,
      worlds.restore(id, snapshot, changes),
      snapshot.players,
      snapshot.started,
      report,
    );
    for (const { aliases, receipts, prompts = [] } of [snapshot, ...changes]) {
      for (const record of prompts) match.viewerStates.get(record[0])!.prompts?.restore(record);
      for (const receipt of receipts) match.#keep(receipt);
      for (const [viewer, last, list] of aliases) {
        const viewerState = match.viewerStates.get(viewer)!;
        for (const [entity, alias] of list) viewerState.setAlias(entity, alias);
        viewerState.lastAlias = last;
      }
    }
    match.#begin([snapshot, ...changes]);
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
    const { world } = this;
    const pendingChanges = this.#takePendingChanges();
    this.worlds.checkRestorable(world, [...pendingChanges.written]);
    for (const receipt of receipts) this.#keep(receipt);
    const stale = this.#updateStale(pendingChanges);
    const about = this.#forgottenAbout.update(pendingChanges);
    const updates = new Map<Viewer, string>();
    const aliases: ChangeRecord['aliases'][number][] = [];
    const prompts: PromptRecord[] = [];
    const events: MatchChanges['events'][number][] = [];
    for (const [viewer, viewerState] of this.viewerStates) {
      const { update, changes, promptRecord } = viewerState.refresh(
        world,
        pendingChanges,
        this.#stale,
        this.#forgottenAbout,
      );
      if (update !== undefined) updates.set(viewer, encodeValue(update));
      if (update?.events.length) events.push([viewer, update.events]);
      if (promptRecord) prompts.push(promptRecord);
      if (changes.length > 0) aliases.push([viewer, viewerState.lastAlias, changes]);
    }
    return {
      change: { patches: pendingChanges.patches, aliases, stale, prompts, about, receipts },
      updates,
      events,
    };
  }

  snapshot(): Snapshot {
    return {
      game: this.worlds.game.name,
      players: this.players,
      started: this.started,
      save: this.worlds.save(this.world),
      aliases: Array.from(this.viewerStates, ([viewer, viewerState]) => [
        viewer,
        viewerState.lastAlias,
        [...viewerState.aliases],
      ]),
      stale: unlessEmpty(this.#stale.records()),
      prompts: unlessEmpty(
        [...this.viewerStates.values()].flatMap(({ prompts }) => (prompts ? [prompts.record()] : [])),
      ),
      about: unlessEmpty(this.#forgottenAbout.records()),
      receipts: [...this.#receipts].flatMap(([player, sessions]) =>
        Array.from(sessions, ([session, id]): Receipt => [player, session, id]),
      ),
    };
  }

  /** Makes the first views. Nobody has watched the setup, so it leaves no stale reference. */
  #begin(records: readonly (Snapshot | ChangeRecord)[]): void {
    const { world, worlds } = this;
    worlds.checkRestorable(world, [...this.#takePendingChanges().written]);
    const stale = records.flatMap(({ stale = [] }) => stale);
    const about = records.flatMap(({ about = [] }) => about);
    this.#stale = new StaleReferences(worlds.game, world, stale);
    this.#forgottenAbout = new ForgottenAbout(hostingOf(worlds.game), world, about);
    this.takeChanges();
  }

  #updateStale(pendingChanges: PendingChanges): StaleRecord[] {
    const viewerStates = [...this.viewerStates.values()];
    let visibleStates: { sees(entity: Entity): boolean }[] | undefined;
    return this.#stale.update(pendingChanges, {
      before: (entity) => viewerStates.some(({ aliases }) => aliases.has(entity)),
      after: (entity) => {
        visibleStates ??= viewerStates.map((one) => one.look(this.world, pendingChanges, this.#stale));
        return visibleStates.some((visible) => visible.sees(entity));
      },
    });
  }

  #keep([player, session, id]: Receipt): void {
    const sessions = this.#receipts.get(player)!;
    sessions.delete(session);
    sessions.set(session, id);
    if (sessions.size > SESSIONS) sessions.delete(sessions.keys().next().value!);
  }
}
