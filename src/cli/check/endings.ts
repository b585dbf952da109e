import { type Scores, scoreOf } from '../../bots/scores';
import { getOrCreate } from '../../common/get-or-create';
import type { Game } from '../../server/index';
import { type Warning, type Wins, count } from './report';

/** A game is given up after this many moves. */
const MAX_MOVES = 2000;

/** Once so many have been, the rest are given up sooner, so that a game with no end is checked quickly too. */
const LONG_GAMES = 3;
const FEWER_MOVES = 100;

/** How a game that had no fault went. */
export interface Ending {
  readonly length: number;
  readonly isEnded: boolean;
  readonly needsBots: boolean;
  /** Whether its flows had ended before its last move. A command to give up or to chat can hide that it is stuck. */
  readonly hadOnlyCommands: boolean;
  readonly scores: Scores | undefined;
}

/** How the games ended, or why they did not. */
export class Endings {
  ended = 0;
  #longest = 0;
  #tooLong = 0;
  #noMove = 0;
  #onlyCommands = 0;
  readonly #wins = new Map<number, { games: number; wins: number[]; draws: number }>();

  constructor(private readonly game: Game<unknown>) {}

  get maxMoves(): number {
    return this.#tooLong < LONG_GAMES ? MAX_MOVES : Math.min(MAX_MOVES, FEWER_MOVES + 2 * this.#longest);
  }

  add(players: readonly string[], { length, isEnded, hadOnlyCommands, scores }: Ending): void {
    if (hadOnlyCommands) this.#onlyCommands++;
    if (!isEnded) return void (length >= this.maxMoves ? this.#tooLong++ : this.#noMove++);
    this.ended++;
    this.#longest = Math.max(this.#longest, length);
    if (scores === undefined) return;
    const tally = getOrCreate(this.#wins, players.length, () => ({
      games: 0,
      wins: players.map(() => 0),
      draws: 0,
    }));
    const bySeat = players.map((player) => scoreOf(scores, player));
    // A player who is alone plays against the game, which has the rest of the score.
    if (players.length === 1) bySeat.push(1 - bySeat[0]);
    const best = Math.max(...bySeat);
    const winner = bySeat.indexOf(best);
    tally.games++;
    if (winner !== bySeat.lastIndexOf(best)) tally.draws++;
    else if (winner < players.length) tally.wins[winner]++;
  }

  wins(): Wins[] {
    return [...this.#wins].sort(([a], [b]) => a - b).map(([players, tally]) => ({ players, ...tally }));
  }

  warnings(): Warning[] {
    const messages = this.game.result
      ? [
          this.#tooLong > 0 &&
            `${count(this.#tooLong, 'game')} went on for too long, and did not end. If random moves cannot end it, export a bot that can.`,
          this.#noMove > 0 &&
            `${count(this.#noMove, 'game')} did not end, and no move was found. The game is stuck, or needs a command or a chooseValue that could not be guessed.`,
          this.#onlyCommands > 0 &&
            `${count(this.#onlyCommands, 'game')} had no result when the last flow ended, and only commands were left. If those are for giving up or for chat, the game is stuck.`,
        ]
      : ['The game has no score or result, so no match ends, and one that is stuck goes unnoticed.'];
    return messages.flatMap((message) => (message ? [{ kind: 'not-ended', message, names: [] }] : []));
  }
}
