// The same tests of the board as the example makes.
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

export const emptySquares = (board) => squares.filter((square) => board[square] === null);

/** `undefined` unless this player's move has ended the game. */
export function resultOf(board, player) {
  if (lines.some((line) => line.every((square) => board[square] === player))) return { winner: player };
  return board.includes(null) ? undefined : { winner: null };
}

export const endingOf = ({ winner }) => (winner === null ? 'draws' : winner === '0' ? 'wins' : 'losses');
