import type { Entity, Reader, World } from 'knockon';
import { forwardOf, isEmpty, opponentOf, pawnRankOf, sideAt } from './board';
import { Bishop, Color, King, Knight, Move, PROMOTIONS, Pawn, Play, type Ply, Rook, Square } from './model';
import { EnPassant, type Side, Turn, Unmoved } from './model';
import { AROUND, DIAGONALS, JUMPS, STRAIGHTS, onBoard, rankOf } from './squares';

const WITH_CASTLING = [...AROUND, 2, -2];

function pawnCandidates(world: Reader, side: Side, from: number): Ply[] {
  const moves: Ply[] = [];
  const add = (to: number) => {
    if (rankOf(to) % 7 !== 0) moves.push({ from, to });
    else for (const promotion of PROMOTIONS) moves.push({ from, to, promotion });
  };
  const ahead = from + forwardOf(side);
  if (isEmpty(world, ahead)) {
    add(ahead);
    if (rankOf(from) === pawnRankOf(side)) add(ahead + forwardOf(side));
  }
  for (const to of [ahead - 1, ahead + 1]) {
    if (sideAt(world, to) === opponentOf(side) || to === world.resource(EnPassant)) add(to);
  }
  return moves;
}

function stepsOf(world: Reader, piece: Entity): readonly number[] {
  if (world.has(piece, Knight)) return JUMPS;
  if (world.has(piece, Bishop)) return DIAGONALS;
  if (world.has(piece, Rook)) return STRAIGHTS;
  return world.has(piece, King) && world.has(piece, Unmoved) ? WITH_CASTLING : AROUND;
}

/** The moves of one piece that are worth trying. It is the rules that say which are legal. */
function candidates(world: Reader, piece: Entity, side: Side, from: number): Ply[] {
  if (world.has(piece, Pawn)) return pawnCandidates(world, side, from);
  const moves: Ply[] = [];
  const slides = !world.has(piece, Knight) && !world.has(piece, King);
  for (const step of stepsOf(world, piece)) {
    for (let to = from + step; onBoard(to); to += step) {
      const occupant = sideAt(world, to);
      if (occupant !== side) moves.push({ from, to });
      if (occupant || !slides) break;
    }
  }
  return moves;
}

/** Tries the candidates of the side to move, each in a simulation of its own, until `attempt` says `true`. */
function tryEach(world: World, attempt: (move: Ply, piece: Entity) => boolean): boolean {
  const side = world.resource(Turn);
  for (const [piece, color, from] of world.query(Color, Square)) {
    if (color !== side) continue;
    for (const move of candidates(world, piece, side, from)) {
      if (world.simulate(() => attempt(move, piece))) return true;
    }
  }
  return false;
}

/** Whether the side to move has a legal move; if `only` is given, one that it accepts. */
export function canMove(world: World, only?: (move: Ply, piece: Entity) => boolean): boolean {
  return tryEach(world, (move, piece) => (only?.(move, piece) ?? true) && world.sendTo(piece, Play, move).ok);
}

export function legalMoves(world: World): Ply[] {
  const moves: Ply[] = [];
  tryEach(world, (move) => {
    if (world.send(Move, move).ok) moves.push(move);
    return false;
  });
  return moves;
}

/**
 * Counts the sequences of `depth` legal moves. Each is played in full, inside `depth` nested simulations.
 * `onProgress` receives the count so far after each first move.
 */
export function perft(world: World, depth: number, onProgress?: (count: number) => void): number {
  if (depth === 0) return 1;
  let count = 0;
  tryEach(world, (move, piece) => {
    if (world.sendTo(piece, Play, move).ok) count += perft(world, depth - 1);
    onProgress?.(count);
    return false;
  });
  return count;
}
