import { createGame, perft } from '../../dist/chess.js';

export function create(fen, options) {
  const world = createGame(fen, options);
  return (depth) => perft(world, depth);
}
