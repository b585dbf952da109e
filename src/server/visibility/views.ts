import { getOrCreate } from '../../common/get-or-create';
import type { AnyEvent, Definition, World } from '../../index';
import type { OpenCommit } from '../../internal';
import type { Viewer } from '../../protocol/messages';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import { UpdateEncoder } from './encode-updates';
import { type AboutRecord, ForgottenAbout } from './forgotten-about';
import { type PendingChanges, pendingChangesOf } from './pending-changes';
import { type StaleRecord, StaleReferences } from './stale-references';
import type { PromptRecord } from './viewer-prompts';
import { type AliasChange, ViewerState } from './viewer-state';
import { VisibleStates } from './visible-state';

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
export const eventsToFollow = (game: Game<never>): ReadonlySet<AnyEvent> => indexOf(game).events;

/** What all matches of a game need to know of its shares. */
interface ShareIndex {
  readonly byDefinition: ReadonlyMap<Definition, ShareSpec>;
  /** The names under which no value is redacted or put in aliases. */
  readonly verbatimNames: ReadonlySet<string>;
  readonly events: ReadonlySet<AnyEvent>;
}

const indexes = new WeakMap<Game<never>, ShareIndex>();

function indexOf(game: Game<never>): ShareIndex {
  return getOrCreate(indexes, game, () => {
    const shares = game.shares as readonly ShareSpec[];
    const verbatimNames = new Set(shares.map(({ definition }) => definition.name));
    for (const { definition, redact, entities } of shares)
      if (redact || entities) verbatimNames.delete(definition.name);
    const shared = shares.map(({ definition }) => definition).filter(({ kind }) => kind === 'event');
    const events = new Set([...(shared as AnyEvent[]), ...(game.forgetOn ?? [])]);
    return { events, byDefinition: new Map(shares.map((share) => [share.definition, share])), verbatimNames };
  });
}

/** What each player, and all spectators together, know of a match. It keeps up whether or not anyone is connected. */
export class Views {
  #viewers: ReadonlyMap<Viewer, ViewerState>;
  /** A failed update drops it, since it may have taken in part of that commit. The next update makes it again. */
  #visible: VisibleStates | undefined;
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
    this.update({ timeline: [] });
  }

  /** There is none for a name with no seat. */
  get(viewer: Viewer): ViewerState | undefined {
    return this.#viewers.get(viewer);
  }

  /**
   * Follows a commit that is not yet final. If this throws, the views are as they were, and the commit must be rolled
   * back. A player who joins or leaves gets no update, and the match then needs a snapshot.
   */
  update({ timeline }: Pick<OpenCommit, 'timeline'>, seatChange?: SeatChange): ViewChanges {
    const changes = pendingChangesOf(timeline, indexOf(this.game).byDefinition, this.game.forgetOn ?? []);
    try {
      if (seatChange) this.#changeSeats(seatChange, changes);
      const result = this.#follow(
        changes,
        seatChange && 'joins' in seatChange ? seatChange.joins : undefined,
      );
      this.#visible!.clearChanges();
      return result;
    } catch (error) {
      changes.undo.undo();
      this.#dropVisible();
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

  #follow(changes: PendingChanges, newcomer: string | undefined): ViewChanges {
    const { game } = this;
    const viewers = [...this.#viewers.keys()].filter((viewer) => viewer !== newcomer);
    let early: VisibleStates | undefined;
    const stale = this.#stale.update(changes, {
      before: (entity) => viewers.some((viewer) => this.get(viewer)!.aliases.has(entity)),
      after: (entity) => viewers.some((viewer) => (early ??= this.#look(changes)).of(viewer).sees(entity)),
    });
    const about = this.#about.update(changes);
    const visible = this.#look(changes);
    const encoder = new UpdateEncoder(indexOf(game).verbatimNames);
    const aliases: ViewsRecord['aliases'][number][] = [];
    const prompts: PromptRecord[] = [];
    const updates = new Map<Viewer, string>();
    const events: ViewChanges['events'][number][] = [];
    for (const viewer of viewers) {
      const state = this.get(viewer)!;
      const { update, ...changed } = state.refresh(visible.of(viewer), changes, this.#about);
      if (changed.aliases.length > 0) aliases.push([viewer, state.lastAlias, changed.aliases]);
      if (changed.prompts) prompts.push(changed.prompts);
      if (update) updates.set(viewer, encoder.encode(update));
      if (game.history && update?.events.length)
        events.push([viewer, encoder.encodeEvents(update.events.slice(-game.history))]);
    }
    // A new player learns nothing of the commit that seats them, only of the state after it.
    if (newcomer !== undefined)
      this.get(newcomer)!.refresh(
        visible.of(newcomer),
        { ...changes, events: [], forgotten: new Map() },
        this.#about,
      );
    return { record: { aliases, stale, prompts, about }, updates, events };
  }

  /** Finds what each viewer may see now. It uses up the changed values, so it may be called again when there are more. */
  #look({ values }: PendingChanges): VisibleStates {
    this.#visible?.update(values.splice(0));
    while (this.#visible === undefined || this.#visible.isInvalid) {
      this.#dropVisible();
      this.#visible = new VisibleStates(this.game, this.world, this.#viewers.keys(), this.#stale);
      this.#visible.updateAll();
    }
    return this.#visible;
  }

  #dropVisible(): void {
    this.#visible?.stop();
    this.#visible = undefined;
  }

  /** The game's shares are not asked about a player whom its rules have just removed. */
  #changeSeats(change: SeatChange, { undo }: PendingChanges): void {
    const before = this.#viewers;
    undo.add(() => (this.#viewers = before));
    const players = [...before].filter(
      ([viewer]) => viewer !== null && !('leaves' in change && viewer === change.leaves),
    );
    if ('joins' in change) {
      const state = new ViewerState(this.game, change.joins);
      state.lastAlias = change.lastAlias;
      state.prompts?.restore([change.joins, change.lastPrompt, [], []]);
      players.push([change.joins, state]);
    }
    this.#viewers = new Map([...players, [null, before.get(null)!]]);
    this.#dropVisible();
  }
}
