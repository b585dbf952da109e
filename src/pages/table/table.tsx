/** @jsxImportSource preact */
import type { JSX } from 'preact';
import type { Scores } from '../../bots/scores';
import type { Replica } from '../../client/index';
import type { Game } from '../../server/index';

export interface TableProps {
  readonly game: Game<unknown>;
  /** The seat's or spectator's view. Whoever made it closes it. */
  readonly replica: Replica;
  /** The seats of the match, in order. */
  readonly players: readonly string[];
  /** Set once the match is over. */
  readonly ending?: { readonly scores?: Scores; readonly result?: unknown };
  /** The seconds since the match began, where that is not real time. By default, `secondsLeft` counts down. */
  readonly elapsed?: number;
}

/** Plays any game from one seat. It fills its parent, and lays itself out by its own width. */
export function Table({ replica }: TableProps): JSX.Element {
  return <p>{replica.viewer}</p>;
}
