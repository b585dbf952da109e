import { edgePartsOf } from '../../common/edge-parts';
import { withRoundingError } from '../../common/rounding';
import type { StoredFlow } from '../../flow/state';
import type { Definition, World } from '../../index';
import {
  type Effects,
  type KeptWrites,
  effectsOf,
  isInternal,
  keepWrites,
  markJournal,
  nextTimers,
  takeBack,
} from '../../internal';
import { Undone, hasSystemOn } from '../game/events';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import type { AboutRecord } from '../visibility/forgotten-about';
import type { WatchedMove } from '../visibility/mover-secrets';
import type { ViewChanges, Views, ViewsBefore } from '../visibility/views';

const MAX_MOVES = 100;

/** Each commit since a move must be kept too if it wrote anything, such as options that depend on the time. */
const MAX_COMMITS = 1000;

const CHANGED_SINCE = 'another player, a timer or the server has changed the match since';

interface KeptMove {
  /** The move's own, and then those of each commit since. */
  readonly writes: KeptWrites[];
  readonly views: ViewsBefore;
  /** When the first timer from before the move fires. */
  readonly due: ReturnType<typeof nextTimers>;
}

/** The part of the open transaction that a player asked for. */
type Opened =
  | {
      readonly kind: 'move';
      readonly player: string;
      /** It is 0 unless the frame before the move changed the world, since that must not be taken back. */
      readonly floor: number;
      readonly due: KeptMove['due'];
      readonly about: readonly AboutRecord[];
    }
  | { readonly kind: 'undo'; readonly floor: number };

/** What a commit that is not yet final means for undo. */
export interface Pending {
  /** What the views must look out for, or put back. */
  readonly move?: WatchedMove;
  readonly undone?: ViewsBefore;
  /** Call it once nothing can fail. For a move that cannot be taken back, it says why. */
  commit(seen: ViewChanges, endsMatch: boolean): string | undefined;
}

const NOTHING_KEPT: Pending = { commit: () => undefined };

/** The last moves of one player that can still be taken back. They are only in memory. */
export class UndoableMoves {
  #player: string | undefined;
  #moves: KeptMove[] = [];
  #whyCleared = 'the host has no move in memory';
  #opened: Opened | undefined;
  readonly #ignored: readonly Definition[];

  constructor(
    private readonly game: Game<never>,
    private readonly world: World,
    private readonly views: Views,
  ) {
    this.#ignored = (typeof game.undo === 'object' && game.undo.ignore) || [];
  }

  /** Why a player cannot take back a move, if they cannot. `elapsed` is by the host's clock, which is ahead of the world's. */
  whyNot(player: string | null, elapsed: number): string | undefined {
    const due = this.#moves.at(-1)?.due;
    if (player !== (this.#player ?? player)) return 'another player made the last move';
    if (due === undefined) return this.#whyCleared;
    const isDue = due.time <= withRoundingError(elapsed) || due.frame <= this.world.frame;
    return isDue ? 'a timer that it would bring back is due' : undefined;
  }

  clear(why: string): void {
    this.#moves = [];
    this.#whyCleared = why;
  }

  /** Call it inside the transaction of a player's command, after its frame. */
  beginMove(player: string): void {
    const { world } = this;
    const floor = this.#isChange(effectsOf(world, 0, false)) ? markJournal(world) : 0;
    this.#opened = { kind: 'move', player, floor, due: nextTimers(world), about: this.views.aboutMasks() };
  }

  /** Call it inside a transaction. It runs no frame, since whatever that changed would stand in the way. */
  undo(): void {
    const { world } = this;
    // A system could spawn an entity with an id that viewers still know as another, and they would not see it change.
    takeBack(world, [...this.#moves.at(-1)!.writes].reverse(), hasSystemOn(this.game, Undone));
    this.#opened = { kind: 'undo', floor: markJournal(world) };
    world.send(Undone, { player: this.#player! });
  }

  /** Call it after each transaction, however that ended. */
  end(): void {
    this.#opened = undefined;
  }

  /** Call it as the last part of each transaction. */
  follow(): Pending {
    const opened = this.#opened;
    if (opened === undefined && this.#moves.length === 0) return NOTHING_KEPT;
    const floor = opened?.floor ?? 0;
    const effects = effectsOf(this.world, floor, true);
    const counts = (definition: Definition): boolean => this.#counts(definition);
    const isUndo = opened?.kind === 'undo';
    return {
      move: opened?.kind === 'move' ? { player: opened.player, effects, counts } : undefined,
      undone: isUndo ? this.#moves.at(-1)!.views : undefined,
      commit: (seen, endsMatch) => {
        const isChange = this.#isChange(effects);
        if (opened?.kind === 'move' && isChange) return this.#addMove(opened, effects, seen, endsMatch);
        if (isUndo) this.#moves.pop();
        // Viewers can see or forget something with no change to the world, and that cannot be taken back.
        const changesViews = seen.secret !== undefined || seen.before.forgotten.length > 0;
        if (isChange || changesViews || endsMatch || effects.preventedUndo || (floor > 0 && !isUndo))
          this.clear(CHANGED_SINCE);
        else if (effects.touchedRows) this.#addWrites(floor);
        return undefined;
      },
    };
  }

  #addMove(
    { player, floor, due, about }: Opened & { kind: 'move' },
    effects: Effects,
    seen: ViewChanges,
    endsMatch: boolean,
  ): string | undefined {
    const reason = endsMatch ? 'it ended the match' : this.#whyFinal(player, floor, effects, seen);
    if (reason !== undefined || player !== this.#player || floor > 0) this.clear(reason ?? CHANGED_SINCE);
    this.#player = player;
    if (reason !== undefined) return reason;
    this.#moves.push({ writes: [keepWrites(this.world, floor)], views: { ...seen.before, about }, due });
    if (this.#moves.length > MAX_MOVES) this.#moves.shift();
    return undefined;
  }

  #addWrites(floor: number): void {
    const moves = this.#moves;
    moves.at(-1)?.writes.push(keepWrites(this.world, floor));
    while (moves.reduce((count, { writes }) => count + writes.length, 0) > MAX_COMMITS) moves.shift();
  }

  #whyFinal(player: string, floor: number, effects: Effects, seen: ViewChanges): string | undefined {
    if (effects.rolled) return 'it drew a random number';
    if (effects.preventedUndo) return 'it called preventUndo';
    if (seen.secret !== undefined) return seen.secret;
    if (this.#opensSealedAnswer(player, effects, seen)) return "it acted on another player's sealed answer";
    // The views cannot tell what the frame did to them from what the move did.
    const { stale, forgotten } = seen.before;
    if (floor > 0 && stale.length + forgotten.length > 0)
      return 'its frame changed the world, and an entity was forgotten';
    return undefined;
  }

  /** Otherwise the last player to answer in an `all` could see how it came out, and then answer again. */
  #opensSealedAnswer(player: string, { values }: Effects, { hasEvents }: ViewChanges): boolean {
    const hosting = hostingOf(this.game);
    if (hosting === undefined) return false;
    const countIn = (state: unknown): number =>
      state ? hosting.sealedIn(state as StoredFlow).filter(({ by }) => by !== player).length : 0;
    const isOpened = values.some(
      ({ definition, first, value }) => definition === hosting.FlowState && countIn(first) > countIn(value),
    );
    return isOpened && (hasEvents || values.some(({ definition }) => !isInternal(definition)));
  }

  #counts(definition: Definition): boolean {
    return !isInternal(definition) && !this.#ignored.includes(edgePartsOf(definition)?.value ?? definition);
  }

  /** Derived values and the options of prompts follow from the rest, and from the time. */
  #isChange({ changedMore, values }: Effects): boolean {
    const PromptState = hostingOf(this.game)?.PromptState;
    return (
      changedMore || values.some(({ definition, isDerived }) => !isDerived && definition !== PromptState)
    );
  }
}
