import { checkOptions, expectThat } from '../common/checks';
import type { World } from '../define/world';
import { rewrite } from '../dispatch/transaction';
import type { Column } from '../store/column';
import type { JournalSlice } from '../store/journal';
import { changedNothing, firstWritten } from '../store/no-change';
import { UNSET } from '../store/plain-column';
import { copyJournal, revert } from '../store/revert';
import { engineOf } from '../world/internals';

/** The moves that a world can go back and forward through. No system runs for either. */
export interface UndoHistory {
  readonly canUndo: boolean;
  readonly canRedo: boolean;
  /** Takes back the latest transaction, ids and random numbers included. Returns `false` if there is none. */
  undo(): boolean;
  /** Brings back the latest one that was undone. Returns `false` if there is none. */
  redo(): boolean;
  /** Forgets every move, in both directions. */
  clear(): void;
  /** Forgets them, and keeps no more. */
  stop(): void;
}

interface UndoStep {
  /** The log that undoes it. */
  readonly back: JournalSlice;
  /** The resources that calls since the move before it had set to their default. */
  readonly defaults: readonly Column[];
  /** Once it has been undone, the log that redoes it, and the resources that were set to their default after it. */
  forward: JournalSlice | undefined;
  defaultsAfter: readonly Column[];
}

const unset = (column: Column): void => column.write(0, UNSET);
const setToDefault = (column: Column): void => column.write(0, column.stored(0));

/**
 * Keeps a world's latest transactions, 100 unless `limit` says otherwise, so that they can be undone.
 * `ctx.preventUndo()`, `load`, and adding or removing a system from outside each clear it.
 */
export function undoHistory(world: World, options: { readonly limit?: number } = {}): UndoHistory {
  checkOptions('undoHistory', options, 'limit');
  const { limit = 100 } = options;
  expectThat(limit >= 1, 'The limit of a history', 'at least 1', limit);
  const engine = engineOf(world);
  const { store, systemRegistry } = engine;
  // Enabling, disabling and registering set a world up: they are not moves.
  const setUp = [systemRegistry.disabled, systemRegistry.registered];
  /** By number, from `oldest` on, so that dropping the oldest costs the same at any limit. */
  const moves = new Map<number, UndoStep>();
  let oldest = 0;
  /** The number of the next move to make or redo. */
  let next = 0;
  /** A resource that was set to its default is no change, but it shows in a save. So undo and redo unset it. */
  let defaults: readonly Column[] = [];
  /** Set while the commit to come is this history's own. */
  let reverting = false;

  const clear = (): void => {
    moves.clear();
    oldest = next;
    defaults = [];
  };
  const stopObserving = engine.observeCalls({
    commit(cause) {
      if (reverting) return void (reverting = false);
      if (cause === 'load' || engine.irreversible) return clear();
      if (changedNothing(store, setUp)) return void (defaults = [...defaults, ...firstWritten(store)]);
      for (let undone = next; moves.delete(undone); undone++);
      moves.set(next++, { back: copyJournal(store), defaults, forward: undefined, defaultsAfter: defaults });
      defaults = [];
      if (moves.size > limit) moves.delete(oldest++);
    },
  });

  const goBack = (move: UndoStep): void => {
    defaults.forEach(unset);
    revert(store, move.back, 0);
    move.forward ??= copyJournal(store);
    // More of them may have been set since the move was first undone, so its forward log may lack some.
    move.defaultsAfter = defaults;
    defaults = move.defaults;
    next--;
    reverting = true;
  };

  const goForward = (move: UndoStep): void => {
    defaults.forEach(unset);
    move.defaults.forEach(setToDefault);
    revert(store, move.forward!, 0);
    (defaults = move.defaultsAfter).forEach(setToDefault);
    next++;
    reverting = true;
  };

  const revertStep = (cause: 'undo' | 'redo', number: number, go: typeof goBack): boolean => {
    const move = moves.get(number);
    if (move === undefined) engine.checkIdle(cause);
    else rewrite(engine, cause, go, move);
    return move !== undefined;
  };

  return {
    get canUndo() {
      return next > oldest;
    },
    get canRedo() {
      return moves.has(next);
    },
    undo: () => revertStep('undo', next - 1, goBack),
    redo: () => revertStep('redo', next, goForward),
    clear,
    stop() {
      stopObserving();
      clear();
    },
  };
}
