import { checkOptions, expectThat } from '../define/definition';
import type { World } from '../define/world';
import { rewrite } from '../dispatch/transaction';
import { LEDGER, type Log, STRIDE } from '../store/journal';
import { copyLog, revert } from '../store/revert';
import { type WorldEngine, engineOf } from '../world/internals';

/** The moves that a world can go back and forward through. No system runs for either. */
export interface UndoHistory {
  readonly canUndo: boolean;
  readonly canRedo: boolean;
  /** Takes back the latest transaction, ids and dice included. Returns `false` if there is none. */
  undo(): boolean;
  /** Brings back the latest one that was undone. Returns `false` if there is none. */
  redo(): boolean;
  /** Forgets every move, in both directions. */
  clear(): void;
  /** Forgets them, and keeps no more. */
  stop(): void;
}

/** The log that undoes a move and, once it has been undone, the log that undoes that. */
interface Move {
  readonly back: Log;
  forward?: Log;
}

/** Enabling, disabling and registering set a world up: they are not moves. */
function isMove({ store, roster }: WorldEngine): boolean {
  const { numbers, refs, top } = store.journal;
  for (let at = 0; at < top; at += STRIDE) {
    const ledger = numbers[at] === LEDGER && refs[numbers[at + 1]];
    if (ledger !== roster.disabled && ledger !== roster.registered) return true;
  }
  return false;
}

/**
 * Keeps a world's latest transactions, 100 unless `limit` says otherwise, so that they can be undone.
 * `ctx.preventUndo()`, `load`, and adding or removing a system from outside each clear it.
 */
export function undoHistory(world: World, options: { readonly limit?: number } = {}): UndoHistory {
  checkOptions('undoHistory', options, 'limit');
  const { limit = 100 } = options;
  expectThat(limit >= 1, 'The limit of a history', 'at least 1', limit);
  const engine = engineOf(world);
  const { store } = engine;
  const past: Move[] = [];
  const future: Move[] = [];
  /** Set while the commit to come is this history's own. */
  let travelling = false;

  const clear = (): void => void (past.length = future.length = 0);
  const stopMonitor = engine.monitor({
    commit(cause) {
      if (travelling) return void (travelling = false);
      if (cause === 'load' || engine.irreversible) return clear();
      if (!isMove(engine)) return;
      future.length = 0;
      if (past.push({ back: copyLog(store) }) > limit) past.shift();
    },
  });

  const travel = (cause: 'undo' | 'redo', from: Move[], to: Move[]): boolean => {
    engine.checkIdle(cause);
    const move = from.at(-1);
    if (move === undefined) return false;
    rewrite(engine, cause, () => {
      revert(store, cause === 'undo' ? move.back : move.forward!, 0);
      move.forward ??= copyLog(store);
      to.push(from.pop()!);
      travelling = true;
    });
    return true;
  };

  return {
    get canUndo() {
      return past.length > 0;
    },
    get canRedo() {
      return future.length > 0;
    },
    undo: () => travel('undo', past, future),
    redo: () => travel('redo', future, past),
    clear,
    stop() {
      stopMonitor();
      clear();
    },
  };
}
