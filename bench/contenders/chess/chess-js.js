import { Chess } from 'chess.js';

/** Its own perft, which plays and undoes each move as ours does, and builds no notation as `moves()` would. */
export function create(fen) {
  const game = new Chess(fen);
  return (depth) => game.perft(depth);
}
