import type { Entity, Reader, World } from 'knockon';
import { forwardOf, isEmpty } from './board';
import { Bishop, Color, King, Knight, Move, PROMOTIONS, Pawn, Play, type Ply, Rook, Square } from './model';
import { type Side, Turn } from './model';
import { AROUND, DIAGONALS, JUMPS, STRAIGHTS, onBoard, rankOf } from './squares';

const KING_STEPS = [...AROUND, 2, -2];

/** The moves of one piece that are worth trying. It is the rules that say which are legal. */
function candidates(world: Reader, piece: Entity, side: Side, from: number): Ply[] {
  const moves: Ply[] = [];
  if (world.has(piece, Pawn)) {
    const ahead = from + forwardOf(side);
    for (const to of [ahead, ahead + forwardOf(side), ahead - 1, ahead + 1]) {
      if (!onBoard(to)) continue;
      if (rankOf(to) % 7 !== 0) moves.push({ from, to });
      else for (const promotion of PROMOTIONS) moves.push({ from, to, promotion });
    }
  } else if (world.has(piece, Knight) || world.has(piece, King)) {
    for (const step of world.has(piece, King) ? KING_STEPS : JUMPS) {
      if (onBoard(from + step)) moves.push({ from, to: from + step });
    }
  } else {
    for (const step of world.has(piece, Bishop) ? DIAGONALS : world.has(piece, Rook) ? STRAIGHTS : AROUND) {
      for (let to = from + step; onBoard(to); to += step) {
        moves.push({ from, to });
        if (!isEmpty(world, to)) break;
      }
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
