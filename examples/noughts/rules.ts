import { World, resource, type Context, type Reader, type WorldOptions } from 'knockon';
import { act, again, choice, choose, flow, flows, start, type Flow } from 'knockon/flow';

/** Who has marked each square, row by row. */
export const Board = resource('Board', { default: Array<string | null>(9).fill(null) });
/** The world has this once the game is over. In a draw, the winner is `null`. */
export const Result = resource<{ winner: string | null }>('Result');
export const Square = choice<number>('Square');

const squares = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const lines = [
  [0, 1, 2],
  [3, 4, 5],
  [6, 7, 8],
  [0, 3, 6],
  [1, 4, 7],
  [2, 5, 8],
  [0, 4, 8],
  [2, 4, 6],
];

function emptySquares(world: Reader): number[] {
  const board = world.resource(Board);
  return squares.filter((square) => board[square] === null);
}

/** Marks a square, and returns whether that ends the game. */
function mark(ctx: Context, player: string, square: number): boolean {
  const board = ctx.mutResource(Board);
  board[square] = player;
  const won = lines.some((line) => line.every((square) => board[square] === player));
  const over = won || !board.includes(null);
  if (over) ctx.setResource(Result, { winner: won ? player : null });
  return over;
}

export const turn: Flow<[player: string, opponent: string]> = flow('turn', function* (player, opponent) {
  const square = yield* choose(Square, { by: player, options: emptySquares });
  const over = yield* act((ctx) => mark(ctx, player, square));
  if (!over) yield* again(opponent, player);
});

export function setup(ctx: Context, [first, second]: readonly string[]): void {
  start(ctx, turn(first, second));
}

/** A game in a world of its own, with no host. */
export function newGame(players: readonly string[], options?: WorldOptions): World {
  const world = new World({ systems: flows([turn, Square]), definitions: [Board, Result], ...options });
  world.run((ctx) => setup(ctx, players));
  return world;
}
