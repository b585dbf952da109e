import { isRecord } from '../../common/plain-data';
import type { AnswerMove } from '../answer-move';

/** A command. Its entities are the world's own, and not aliases. */
export interface CommandMove {
  readonly by: string;
  /** The name of the event. */
  readonly send: string;
  /** The entity that it is aimed at. */
  readonly to?: number;
  readonly payload: unknown;
}

/** One thing that happens in a hosted match: an answer, a command, an undo, a wait in seconds, or a new host. */
export type MatchMove =
  | AnswerMove
  | CommandMove
  | { readonly by: string; readonly undo: true }
  | { readonly wait: number }
  | { readonly reload: true };

/** How a match begins. */
export interface MatchStart {
  readonly players: readonly string[];
  readonly seed: string | number;
  readonly options?: unknown;
}

export function isMove(move: unknown): move is MatchMove {
  if (!isRecord(move)) return false;
  if ('wait' in move) return Number.isFinite(move.wait) && (move.wait as number) >= 0;
  if ('reload' in move) return move.reload === true;
  if (typeof move.by !== 'string') return false;
  if ('answer' in move) return typeof move.answer === 'string' && Array.isArray(move.picks);
  return 'send' in move ? typeof move.send === 'string' : move.undo === true;
}
