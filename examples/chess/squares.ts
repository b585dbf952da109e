// A square is 16 × rank + file, both from 0 ("0x88"). The gap after each rank makes a step off the board
// set a bit of 0x88, so a direction is just a number to add.

export const RANK = 16;
export const STRAIGHTS = [RANK, -RANK, 1, -1];
export const DIAGONALS = [RANK + 1, RANK - 1, -RANK + 1, -RANK - 1];
export const AROUND = [...STRAIGHTS, ...DIAGONALS];
export const JUMPS = [33, 31, 18, 14, -14, -18, -31, -33];

export const squareAt = (file: number, rank: number): number => RANK * rank + file;
export const fileOf = (square: number): number => square & 7;
export const rankOf = (square: number): number => square >> 4;
export const onBoard = (square: number): boolean => Number.isInteger(square) && (square & ~0x77) === 0;

/** The square of a name such as `e4`. */
export const square = (name: string): number => squareAt('abcdefgh'.indexOf(name[0]), Number(name[1]) - 1);

/** The direction that leads from one square to another, or 0 if no line joins them. */
export function directionOf(from: number, to: number): number {
  const files = fileOf(to) - fileOf(from);
  const ranks = rankOf(to) - rankOf(from);
  const aligned = files === 0 || ranks === 0 || Math.abs(files) === Math.abs(ranks);
  return aligned ? RANK * Math.sign(ranks) + Math.sign(files) : 0;
}
