import { type AnyEvent, type Definition, type Entity, type World, encodeValue } from '../../index';
import type { OpenCommit } from '../../internal';
import type { Viewer } from '../../protocol/messages';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import { type AboutRecord, ForgottenAbout } from './forgotten-about';
import { type PendingChanges, pendingChangesOf } from './pending-changes';
import { type StaleRecord, StaleReferences } from './stale-references';
import type { PromptRecord } from './viewer-prompts';
import { type AliasChange, ViewerState } from './viewer-state';

/** What a stored match holds of its views. In a change, each list has only what changed. */
export interface ViewsRecord {
  readonly aliases: readonly (readonly [viewer: Viewer, last: number, changes: readonly AliasChange[]])[];
  readonly stale?: readonly StaleRecord[];
  readonly prompts?: readonly PromptRecord[];
  readonly about?: readonly AboutRecord[];
}

/** What one commit means to the viewers. */
export interface ViewChanges {
  readonly record: ViewsRecord;
  /** The text of each update. A viewer who has nothing to learn has none. */
  readonly updates: ReadonlyMap<Viewer, string>;
  /** The shared events in those updates, each encoded by itself. There are none unless the game keeps a history. */
  readonly events: readonly (readonly [Viewer, readonly string[]])[];
}

/** A player who gets or loses a seat with a commit. One who had a seat before goes on from their last alias and prompt. */
export type SeatChange =
  | { readonly joins: string; readonly lastAlias: number; readonly lastPrompt: number }
  | { readonly leaves: string };

/** The events that the timeline of a commit must have. */
export function eventsToFollow({ shares, forgetOn = [] }: Game<never>): Set<AnyEvent> {
  const shared = shares.map(({ definition }) => definition).filter(({ kind }) => kind === 'event');
  return new Set([...(shared as AnyEvent[]), ...forgetOn]);
}

const shareMaps = new WeakMap<Game<never>, Map<Definition, ShareSpec>>();

function sharesOf(game: Game<never>): Map<Definition, ShareSpec> {
  if (!shareMaps.has(game))
    shareMaps.set(game, new Map(game.shares.map((share) => [share.definition, share])));
  return shareMaps.get(game)!;
}

/** What each player, and all spectators together, know of a match. It keeps up whether or not anyone is connected. */
export class Views {
  #viewers: ReadonlyMap<Viewer, ViewerState>;
  readonly #stale: StaleReferences;
  readonly #about: ForgottenAbout;

  /** Records are oldest first. A new match has none: nobody has watched its setup, so that leaves no stale reference. */
  constructor(
    private readonly game: Game<never>,
    private readonly world: World,
    players: readonly string[],
    records: readonly ViewsRecord[],
  ) {
    this.#viewers = new Map([...players, null].map((viewer) => [viewer, new ViewerState(game, viewer)]));
    for (const { aliases, prompts = [] } of records) {
      for (const record of prompts) this.#viewers.get(record[0])!.prompts?.restore(record);
      for (const [viewer, last, list] of aliases) {
        const state = this.#viewers.get(viewer)!;
        for (const [entity, alias] of list) state.setAlias(entity, alias);
        state.lastAlias = last;
      }
    }
    this.#stale = new StaleReferences(
      game,
      world,
      records.flatMap(({ stale = [] }) => stale),
    );
    this.#about = new ForgottenAbout(
      hostingOf(game),
      world,
      records.flatMap(({ about = [] }) => about),
    );
    const changes = pendingChangesOf([], sharesOf(game), []);
    for (const state of this.#viewers.values()) state.refresh(world, changes, this.#stale, this.#about);
  }

  /** There is none for a name with no seat. */
  get(viewer: Viewer): ViewerState | undefined {
    return this.#viewers.get(viewer);
  }

  /**
   * Follows a commit that is not yet final. If this throws, the views are as they were, and the commit must be rolled
   * back. A player who joins or leaves gets no update, and the match then needs a snapshot.
   */
  update({ timeline }: OpenCommit, seatChange?: SeatChange): ViewChanges {
    const changes = pendingChangesOf(timeline, sharesOf(this.game), this.game.forgetOn ?? []);
    const viewers = new Map(this.#viewers);
    // The game's shares are not asked about a player whom its rules have just removed.
    if (seatChange && 'leaves' in seatChange) viewers.delete(seatChange.leaves);
    try {
      const result = this.#follow(changes, viewers);
      if (seatChange && 'joins' in seatChange) this.#add(viewers, seatChange, changes);
      if (seatChange && 'leaves' in seatChange) this.#viewers.get(seatChange.leaves)?.lookAgain();
      if (seatChange) this.#viewers = viewers;
      return result;
    } catch (error) {
      changes.undo.undo();
      for (const state of this.#viewers.values()) state.lookAgain();
      throw error;
    }
  }

  snapshot(): ViewsRecord {
    const states = [...this.#viewers.values()];
    return {
      aliases: states.map(({ viewer, lastAlias, aliases }) => [
        viewer,
        lastAlias,
        [...aliases].sort((a, b) => a[1] - b[1]),
      ]),
      stale: this.#stale.records(),
      prompts: states.flatMap(({ prompts }) => (prompts ? [prompts.record()] : [])),
      about: this.#about.records(),
    };
  }

  #follow(changes: PendingChanges, viewers: ReadonlyMap<Viewer, ViewerState>): ViewChanges {
    const { world, game } = this;
    const stale = this.#updateStale(changes, viewers);
    const about = this.#about.update(changes);
    const aliases: ViewsRecord['aliases'][number][] = [];
    const prompts: PromptRecord[] = [];
    const updates = new Map<Viewer, string>();
    const events: ViewChanges['events'][number][] = [];
    for (const [viewer, state] of viewers) {
      const {
        update,
        changes: renamed,
        promptRecord,
      } = state.refresh(world, changes, this.#stale, this.#about);
      if (renamed.length > 0) aliases.push([viewer, state.lastAlias, renamed]);
      if (promptRecord) prompts.push(promptRecord);
      if (update) updates.set(viewer, encodeValue(update));
      if (game.history && update?.events.length)
        events.push([viewer, update.events.slice(-game.history).map(encodeValue)]);
    }
    return { record: { aliases, stale, prompts, about }, updates, events };
  }

  #updateStale(changes: PendingChanges, viewers: ReadonlyMap<Viewer, ViewerState>): StaleRecord[] {
    let visible: { sees(entity: Entity): boolean }[] | undefined;
    return this.#stale.update(changes, {
      before: (entity) => [...viewers.values()].some(({ aliases }) => aliases.has(entity)),
      after: (entity) => {
        visible ??= Array.from(viewers.values(), (state) => state.look(this.world, changes, this.#stale));
        return visible.some((one) => one.sees(entity));
      },
    });
  }

  #add(
    viewers: Map<Viewer, ViewerState>,
    { joins, lastAlias, lastPrompt }: Extract<SeatChange, { joins: string }>,
    { undo }: PendingChanges,
  ): void {
    const state = new ViewerState(this.game, joins);
    state.lastAlias = lastAlias;
    state.prompts?.restore([joins, lastPrompt, [], []]);
    undo.add(() => state.lookAgain());
    state.refresh(this.world, pendingChangesOf([], sharesOf(this.game), []), this.#stale, this.#about);
    // The spectators stay last, as they are when the match is opened again.
    const spectators = viewers.get(null)!;
    viewers.delete(null);
    viewers.set(joins, state).set(null, spectators);
  }
}
