import type { Rejected } from '../../index';
import type { Match } from './match';

/** A move that threw, in a system, a schema, a share, `result` or the store. */
export interface Failed {
  readonly ok: false;
  readonly reason: 'knockon:error';
  readonly error: unknown;
  /** Whether `onError` has been told already. */
  readonly isReported: boolean;
}

export type MoveOutcome = { readonly ok: true } | Rejected | Failed;

/**
 * Anything that changes a match: a command, an answer, a bot's move, an event from the server, a change of seat or of
 * presence. It has two steps. First it checks what needs no rules, which is cheap and changes nothing, and may give an
 * outcome at once. Otherwise it gives the function that runs the rules at the time `now`.
 */
export type Move = (match: Match) => MoveOutcome | ((now: number) => MoveOutcome);

export const ACCEPTED = { ok: true } as const;

export const ENDED = { ok: false, reason: 'knockon:ended' } as const;

export const failed = (error: unknown, isReported = false): Failed => ({
  ok: false,
  reason: 'knockon:error',
  error,
  isReported,
});

/** It changes nothing, but like any task it is followed by the match's duties. */
export const NO_MOVE: Move = () => ACCEPTED;

/** Queues a move. It gives `undefined` if the match closed first. */
export type Perform = (move: Move) => Promise<MoveOutcome | void>;
