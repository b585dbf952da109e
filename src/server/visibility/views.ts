import { getOrCreate } from '../../common/get-or-create';
import type { Entity, World } from '../../index';
import type { OpenCommit } from '../../internal';
import type { Viewer } from '../../protocol/messages';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import { divide } from './divide';
import { UpdateEncoder } from './encode-updates';
import { type AboutRecord, ForgottenAbout } from './forgotten-about';
import { MoverSecrets, type WatchedMove } from './mover-secrets';
import { type ChangedValue, type PendingChanges, pendingChangesOf } from './pending-changes';
import { shareIndexOf } from './share-index';
import { type StaleRecord, StaleReferences, type Visibility } from './stale-references';
import type { PromptRecord } from './viewer-prompts';
import { type AliasChange, ViewerState } from './viewer-state';
import { ViewerUpdate } from './viewer-update';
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
  /** Whether the commit had any shared event. */
  readonly hasEvents: boolean;
  /** For a watched move, how it showed or changed something that was hidden from its player. */
  readonly secret: string | undefined;
  readonly before: Omit<ViewsBefore, 'about'>;
}

/** What an undo needs, to let each viewer follow the same references as before the move. */
export interface ViewsBefore {
  readonly stale: readonly StaleRecord[];
  readonly about: readonly AboutRecord[];
  /** The entities that the move had viewers forget. */
  readonly forgotten: readonly Entity[];
}

type Commit = Pick<OpenCommit, 'timeline' | 'atEach'>;

interface Cause {
  readonly seatChange?: SeatChange;
  readonly move?: WatchedMove;
  /** For an undo. */
  readonly undone?: ViewsBefore;
}

/** The parts of an update need one visible state. It is seldom replaced: once for each function that reads `viewer`. */
class StartAgain extends Error {}

const NONE: readonly never[] = [];

/** A player who gets or loses a seat with a commit. One who had a seat before goes on from their last alias and prompt. */
export type SeatChange =
  | { readonly joins: string; readonly lastAlias: number; readonly lastPrompt: number }
  | { readonly leaves: string };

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
    this.update({ timeline: [], atEach() {} });
  }

  /** There is none for a name with no seat. */
  get(viewer: Viewer): ViewerState | undefined {
    return this.#viewers.get(viewer);
  }

  /**
   * Follows a commit that is not yet final. If this throws, the views are as they were, and the commit must be rolled
   * back. A player who joins or leaves gets no update, and the match then needs a snapshot.
   */
  update(commit: Commit, cause: Cause = {}): ViewChanges {
    const { game } = this;
    const changes = pendingChangesOf(commit.timeline, shareIndexOf(game).byDefinition, game.forgetOn ?? []);
    try {
      if (cause.seatChange) this.#changeSeats(cause.seatChange, changes);
      const result = this.#follow(commit, changes, cause);
      this.#visible!.clearChanges();
      return result;
    } catch (error) {
      changes.undo.undo();
      this.#dropVisible();
      if (error instanceof StartAgain) return this.update(commit, cause);
      throw error;
    }
  }

  /** What the open prompts do not show of their `about`. An undo must not show it either. */
  aboutMasks(): AboutRecord[] {
    return this.#about.masks((player, prompt, entity) => {
      const state = this.get(player);
      return state === undefined || state.prompts!.mayShow(prompt, state.aliases.get(entity));
    });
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

  #follow(commit: Commit, changes: PendingChanges, { seatChange, move, undone }: Cause): ViewChanges {
    const { game, world } = this;
    const newcomer = seatChange && 'joins' in seatChange ? seatChange.joins : undefined;
    const forgotten = changes.forgotten.size > 0 ? [...changes.forgotten.keys()] : NONE;
    // If these kept their aliases, viewers would see where the move had put them.
    for (const entity of undone?.forgotten ?? NONE)
      getOrCreate(changes.forgotten, entity, () => []).unshift(0);
    const viewers: ViewerUpdate[] = [];
    const mover = (): ViewerUpdate => viewers.find(({ state }) => state.viewer === move!.player)!;
    const secrets = move && new MoverSecrets(world, shareIndexOf(game).byDefinition, move, mover);
    for (const state of this.#viewers.values())
      if (state.viewer !== newcomer)
        viewers.push(new ViewerUpdate(state, changes, secrets?.look.bind(secrets)));

    const references = this.#stale.follow(changes);
    const look = (values: readonly ChangedValue[] = changes.values.splice(0)): VisibleStates =>
      this.#look(values, viewers);
    if (changes.divisions.length > 0) divide(commit, { world, changes, viewers, references, look });
    let early: VisibleStates | undefined;
    const visibility: Visibility = {
      before: (entity) => viewers.some(({ aliases }) => aliases.knew(entity)),
      after: (entity) => viewers.some(({ state }) => (early ??= look()).of(state.viewer).sees(entity)),
    };
    const stale = references.finish(changes.values, visibility, undone?.stale);
    const about = [
      ...(undone ? this.#putBackAbout(undone.about, changes) : NONE),
      ...this.#about.update(changes),
    ];
    const visible = look();
    const { aliases, prompts, updates, events } = this.#finish(viewers, visible);
    // A new player learns nothing of the commit that seats them, only of the state after it.
    if (newcomer !== undefined) {
      const nothing = { ...changes, events: [], forgotten: new Map() };
      new ViewerUpdate(this.get(newcomer)!, nothing, undefined).finish(visible.of(newcomer), this.#about);
    }
    return {
      record: { aliases, stale: stale.changed, prompts, about },
      updates,
      events,
      hasEvents: changes.events.length > 0,
      secret: secrets?.reason(),
      before: { stale: stale.before, forgotten },
    };
  }

  #finish(viewers: readonly ViewerUpdate[], visible: VisibleStates) {
    const { history } = this.game;
    const encoder = new UpdateEncoder(shareIndexOf(this.game).verbatimNames);
    const aliases: ViewsRecord['aliases'][number][] = [];
    const prompts: PromptRecord[] = [];
    const updates = new Map<Viewer, string>();
    const events: ViewChanges['events'][number][] = [];
    for (const one of viewers) {
      const { viewer } = one.state;
      const { update, ...changed } = one.finish(visible.of(viewer), this.#about);
      if (changed.aliases.length > 0 || one.hasNewAliases)
        aliases.push([viewer, one.state.lastAlias, changed.aliases]);
      if (changed.prompts) prompts.push(changed.prompts);
      if (update) updates.set(viewer, encoder.encode(update));
      if (history && update?.events.length)
        events.push([viewer, encoder.encodeEvents(update.events.slice(-history))]);
    }
    return { aliases, prompts, updates, events };
  }

  /** The masks now say all that each `about` hides, so it may show an entity that the undo gives a new alias. */
  #putBackAbout(masks: readonly AboutRecord[], { undo }: PendingChanges): AboutRecord[] {
    for (const { prompts } of this.#viewers.values()) prompts?.renewAbout(undo);
    return this.#about.replace(masks, undo);
  }

  /** Finds what each viewer may see now, after these values have changed. */
  #look(values: readonly ChangedValue[], viewers: readonly ViewerUpdate[]): VisibleStates {
    this.#visible?.update(values);
    while (this.#visible === undefined || this.#visible.isInvalid) {
      if (viewers.some(({ isDivided }) => isDivided)) throw new StartAgain();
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
