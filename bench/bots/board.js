// Four in a row, 7 by 6. Both libraries use these rules. A board is a flat array, column by column from the bottom.
export const COLUMNS = 7;
export const ROWS = 6;
export const PLAYERS = ['0', '1'];

const DIRECTIONS = [
  [0, 1],
  [1, 0],
  [1, 1],
  [1, -1],
];

export const emptyBoard = () => Array(COLUMNS * ROWS).fill(null);

export function freeColumns(cells) {
  const free = [];
  for (let column = 0; column < COLUMNS; column++)
    if (cells[column * ROWS + ROWS - 1] === null) free.push(column);
  return free;
}

function countFrom(cells, column, row, across, up, player) {
  let count = 0;
  for (
    let x = column + across, y = row + up;
    x >= 0 && x < COLUMNS && y >= 0 && y < ROWS;
    x += across, y += up
  ) {
    if (cells[x * ROWS + y] !== player) break;
    count++;
  }
  return count;
}

/** Drops a disc. Gives the winner or 'draw' if that ends the game, and otherwise `null`. */
export function drop(cells, column, player) {
  let row = 0;
  while (cells[column * ROWS + row] !== null) row++;
  cells[column * ROWS + row] = player;
  for (const [across, up] of DIRECTIONS) {
    const line =
      1 +
      countFrom(cells, column, row, across, up, player) +
      countFrom(cells, column, row, -across, -up, player);
    if (line >= 4) return player;
  }
  return row === ROWS - 1 && freeColumns(cells).length === 0 ? 'draw' : null;
}
