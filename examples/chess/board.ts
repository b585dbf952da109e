import type { Reader, Tag } from 'knockon';
import { At, Bishop, Color, KING_NAMES, King, Knight, Pawn, Queen, Rook, type Side, Square } from './model';
import { DIAGONALS, JUMPS, RANK, STRAIGHTS, directionOf, onBoard } from './squares';

export const opponentOf = (side: Side): Side => (side === 'white' ? 'black' : 'white');
export const forwardOf = (side: Side): number => (side === 'white' ? RANK : -RANK);
export const pawnRankOf = (side: Side): number => (side === 'white' ? 1 : 6);

export const isEmpty = (world: Reader, square: number): boolean => world.find(At, square) === undefined;

/** Whose piece is on a square, if any is. */
export function sideAt(world: Reader, square: number): Side | undefined {
  const piece = world.find(At, square);
  return piece && world.get(piece, Color);
}

/** Whether nothing stands between two squares that a line joins. */
export function isClear(world: Reader, from: number, to: number): boolean {
  const direction = directionOf(from, to);
  for (let square = from + direction; square !== to; square += direction) {
    if (!isEmpty(world, square)) return false;
  }
  return true;
}

function holds(world: Reader, square: number, side: Side, kind: Tag): boolean {
  const piece = onBoard(square) && world.find(At, square);
  return !!piece && world.has(piece, kind) && world.get(piece, Color) === side;
}

/** Whether the first piece in a direction is one of this side's, and strikes back along it. */
function isRaked(world: Reader, target: number, direction: number, by: Side, slider: Tag): boolean {
  for (let square = target + direction; onBoard(square); square += direction) {
    const piece = world.find(At, square);
    if (!piece) continue;
    if (world.get(piece, Color) !== by) return false;
    const adjacent = square === target + direction;
    return world.has(piece, slider) || world.has(piece, Queen) || (adjacent && world.has(piece, King));
  }
  return false;
}

export function isAttacked(world: Reader, square: number, by: Side): boolean {
  for (const direction of STRAIGHTS) if (isRaked(world, square, direction, by, Rook)) return true;
  for (const direction of DIAGONALS) if (isRaked(world, square, direction, by, Bishop)) return true;
  for (const jump of JUMPS) if (holds(world, square + jump, by, Knight)) return true;
  const behind = square - forwardOf(by);
  return holds(world, behind - 1, by, Pawn) || holds(world, behind + 1, by, Pawn);
}

export function inCheck(world: Reader, side: Side): boolean {
  const king = world.named(KING_NAMES[side]);
  return !!king && isAttacked(world, world.get(king, Square)!, opponentOf(side));
}
