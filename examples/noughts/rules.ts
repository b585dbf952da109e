import { World, resource, type Context, type Reader, type WorldOptions } from 'knockon';
import { act, again, choice, choose, flow, flows, start, type Flow } from 'knockon/flow';

type Mark = 'X' | 'O';

/** The mark in each square, row by row. It is formatted as rows, so the generic page draws a board. */
export const Board = resource<(Mark | null)[]>('Board', {
  default: Array(9).fill(null),
  format: (board) =>
    [0, 3, 6]
      .map((at) =>
        board
          .slice(at, at + 3)
          .map((mark) => mark ?? '.')
          .join(''),
      )
      .join('/'),
});
/** Each player's mark. */
export const Marks = resource<Record<string, Mark>>('Marks');
/** The world has this once the game is over. In a draw, the winner is `null`. */
export const Result = resource<{ winner: string | null }>('Result', {
  format: ({ winner }) => (winner === null ? 'A draw' : `${winner} has three in a line`),
});
export const Square = choice<number>('Square', {
  label: (square) => names[square],
});

const squares = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const names = [
  'Top left',
  'Top',
  'Top right',
  'Left',
  'Centre',
  'Right',
  'Bottom left',
  'Bottom',
  'Bottom right',
];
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
  const own = ctx.resource(Marks)[player];
  board[square] = own;
  const won = lines.some((line) => line.every((square) => board[square] === own));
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
  ctx.setResource(Marks, { [first]: 'X', [second]: 'O' });
  start(ctx, turn(first, second));
}

/** Nothing until the game is over. Then 1 for a win, and a half each for a draw. */
export function score(world: Reader): Record<string, number> | undefined {
  if (!world.hasResource(Result)) return undefined;
  const { winner } = world.resource(Result);
  const worth = (player: string) => (winner === null ? 0.5 : Number(player === winner));
  return Object.fromEntries(Object.keys(world.resource(Marks)).map((player) => [player, worth(player)]));
}

/** A game in a world of its own, with no host. */
export function newGame(players: readonly string[], options?: WorldOptions): World {
  const world = new World({
    systems: flows([turn, Square]),
    definitions: [Board, Marks, Result],
    ...options,
  });
  world.run((ctx) => setup(ctx, players));
  return world;
}
