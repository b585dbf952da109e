import type { Rejected } from '../../index';
import type { Match } from './match';

/** A move that threw, in a system, a schema, a share or `result`. The world has undone it. */
export interface Failed {
  readonly ok: false;
  readonly reason: 'knockon:error';
  readonly error: unknown;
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

export const failed = (error: unknown): Failed => ({ ok: false, reason: 'knockon:error', error });

/** It changes nothing, but like any task it is followed by the match's duties. */
export const NO_MOVE: Move = () => ACCEPTED;

/** Queues a move. It gives `undefined` if the match closed first. */
export type Perform = (move: Move) => Promise<MoveOutcome | undefined>;
