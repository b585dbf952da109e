import type { Reader } from 'knockon';
import { isLive } from './world';

/** The part of the grid around the origin. Each character is two cells, one above the other. */
export function draw(world: Reader, columns: number, rows: number): string {
  const glyph = (x: number, y: number): string =>
    ' ▀▄█'[Number(isLive(world, x, y)) + 2 * Number(isLive(world, x, y + 1))];
  const line = (y: number): string =>
    Array.from({ length: columns }, (_, at) => glyph(at - (columns >> 1), y)).join('');
  return Array.from({ length: rows }, (_, at) => line(2 * at - rows).trimEnd()).join('\n');
}
