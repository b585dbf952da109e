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
  /** Once it has been undone, the way to undo that. */
  forward?: Pick<UndoStep, 'back' | 'defaults'>;
}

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
      moves.set(next++, { back: copyJournal(store), defaults });
      defaults = [];
      if (moves.size > limit) moves.delete(oldest++);
    },
  });

  const revertStep = (cause: 'undo' | 'redo'): boolean => {
    engine.checkIdle(cause);
    const undoing = cause === 'undo';
    const move = moves.get(undoing ? next - 1 : next);
    if (move === undefined) return false;
    const way = undoing ? move : move.forward!;
    rewrite(engine, cause, () => {
      for (const column of defaults) column.write(0, UNSET);
      if (!undoing) move.defaults.forEach(setToDefault);
      revert(store, way.back, 0);
      // More of them may have been set since the move was first undone, so its forward log may lack some.
      if (undoing) move.forward = { back: move.forward?.back ?? copyJournal(store), defaults };
      else way.defaults.forEach(setToDefault);
      defaults = way.defaults;
      next += undoing ? -1 : 1;
      reverting = true;
    });
    return true;
  };

  return {
    get canUndo() {
      return next > oldest;
    },
    get canRedo() {
      return moves.has(next);
    },
    undo: () => revertStep('undo'),
    redo: () => revertStep('redo'),
    clear,
    stop() {
      stopObserving();
      clear();
    },
  };
}
