export interface Point {
  x: number;
  y: number;
}

/**
 * The live cells of a pattern. `o`, `O` or `*` is a live cell, `.` is a dead one, and `/` or a new line ends a row.
 * A line that starts with `!` is a comment, as in a `.cells` file. Any other character is a `SyntaxError`.
 */
export function readPattern(pattern: string): Point[] {
  const rows = pattern
    .trim()
    .split(/\r\n|\r|\n/)
    .map((line) => line.trim())
    .filter((line) => !line.startsWith('!'))
    .flatMap((line) => line.replace(/\/$/, '').split('/'));
  return rows.flatMap((row, y) =>
    [...row.trim()].flatMap((mark, x) => {
      if ('oO*'.includes(mark)) return { x, y };
      if (mark === '.') return [];
      throw new SyntaxError(
        `Row ${y + 1} of the pattern has ${JSON.stringify(mark)}. Write "o" for a live cell and "." for a dead one.`,
      );
    }),
  );
}
