import { isRecord } from '../../common/plain-data';
import { formatted, itemsOf } from './text';

const MAX_CELLS = 1024;

/** A list that its `format` draws as rows of cells. */
export interface Grid {
  readonly width: number;
  /** The text of each place, row by row. */
  readonly texts: readonly string[];
  /** The items of the list. */
  readonly cells: readonly unknown[];
  /** The index in the list of what each place shows, if that could be found. */
  readonly order?: readonly number[];
}

type Formatter = Parameters<typeof formatted>[0];

interface Cells {
  readonly cells: readonly unknown[];
  /** The whole value, with other cells. */
  rebuild(cells: unknown[]): unknown;
}

/** The cells of a list, a list of rows, a string, or a record that holds one list. */
function cellsIn(value: unknown): Cells | undefined {
  if (typeof value === 'string') return { cells: [...value], rebuild: (cells) => cells.join('') };
  if (isRecord(value)) {
    const lists = Object.keys(value).filter((key) => itemsOf(value[key]));
    const inner = lists.length === 1 ? cellsIn(value[lists[0]]) : undefined;
    return inner && { ...inner, rebuild: (cells) => ({ ...value, [lists[0]]: inner.rebuild(cells) }) };
  }
  const items = itemsOf(value);
  if (!items?.length) return undefined;
  if (!items.every(Array.isArray)) return { cells: items, rebuild: (cells) => cells };
  const { length } = items[0];
  return {
    cells: items.flat(),
    rebuild: (cells) => items.map((_, row) => cells.slice(row * length, (row + 1) * length)),
  };
}

const segmenter = new Intl.Segmenter();
export const characters = (row: string): string[] =>
  /^[ -~]*$/.test(row) ? [...row] : Array.from(segmenter.segment(row), ({ segment }) => segment);

const ROW_ENDS = [/\r?\n/, / \/ |\//, / \| |\|/, /; ?/, ' '];
const isRule = (line: string): boolean =>
  /^[\s+|=\u2500-\u257f-]*$/.test(line) && /[+┼]|[-=─━═]{2}/.test(line);
const COLUMN_NAMES = /^[\s|]*(a[\s|]+b|0[\s|]+1|1[\s|]+2)([\s|]+\w+)*[\s|]*$/i;
const BAR = /[|│┃]/;

/** The ways in which a row may be divided into cells. */
const SPLITS: readonly ((row: string) => string[])[] = [
  (row) => row.split(BAR),
  (row) => row.split(BAR).slice(1, -1),
  (row) => row.split(','),
  (row) => row.match(/(?<=\[)[^\]]*(?=\])/g) ?? [],
  (row) => row.trim().split(/\s+/),
  (row) => row.match(/[^\s|│┃]+/g) ?? [],
  characters,
  // Cells that are joined by spaces, where an empty cell is a space too.
  (row) => (/^.( .)*$/u.test(row) ? [...row].filter((_, at) => at % 2 === 0) : []),
  // A row that starts with its number.
  (row) => /^\s*\d+\s+(.*)/.exec(row)?.[1].trim().split(/\s+/) ?? [],
];

function parse(text: string | undefined, count: number): Pick<Grid, 'width' | 'texts'> | undefined {
  if (text === undefined || text.length > 40 * count) return undefined;
  for (const end of ROW_ENDS) {
    const lines = text.split(end).filter((line) => line !== '');
    const unruled = lines.filter((line) => !isRule(line));
    for (const rows of [lines, unruled, unruled.filter((line) => !COLUMN_NAMES.test(line))]) {
      const width = count / rows.length;
      if (rows.length < 2 || width < 2 || !Number.isInteger(width)) continue;
      const split = SPLITS.find((one) => rows.every((row) => one(row).length === width));
      if (split) return { width, texts: rows.flatMap(split).map((cell) => cell.trim()) };
    }
  }
  return undefined;
}

/** Values that a game is likely to draw otherwise than an empty cell. */
const PROBES = ['X', 'x', 1, true, null, 0, ''];

/** Finds the place that shows a cell, by changing the cell and seeing that exactly one place changes. */
function placeFinder(
  definition: Formatter,
  { cells, rebuild }: Cells,
  texts: readonly string[],
  players: readonly string[],
): (index: number) => number | undefined {
  const probes = new Set([...[...new Set(cells)].slice(0, 4), ...players, ...PROBES]);
  return (index) => {
    for (const probe of probes) {
      if (probe === cells[index]) continue;
      const value = rebuild(cells.map((cell, at) => (at === index ? probe : cell)));
      const drawn = parse(formatted(definition, value), cells.length)?.texts ?? [];
      const changed = [...drawn.keys()].filter((place) => drawn[place] !== texts[place]);
      if (changed.length === 1) return changed[0];
    }
    return undefined;
  };
}

/** A format may draw the last row first, or go column by column. There is no order unless each cell has its own place. */
function findOrder(count: number, placeOf: (index: number) => number | undefined): number[] | undefined {
  const order: number[] = [];
  for (let index = 0; index < count; index++) {
    const place = placeOf(index);
    if (place === undefined || place in order) return undefined;
    order[place] = index;
  }
  return order;
}

/** By definition. Finding an order formats the value at least once for each cell. */
const lastOrders = new WeakMap<Formatter, readonly number[]>();

/** Reads a value as a grid, if its `format` draws it as one. */
export function gridOf(definition: Formatter, value: unknown, players: readonly string[]): Grid | undefined {
  const list = definition.format && cellsIn(value);
  if (!list || list.cells.length > MAX_CELLS) return undefined;
  const { cells } = list;
  const drawn = parse(formatted(definition, value), cells.length);
  if (!drawn) return undefined;
  const placeOf = placeFinder(definition, list, drawn.texts, players);
  const last = lastOrders.get(definition);
  // Two cells are enough to notice that the format has turned or mirrored the board since.
  const isSame =
    last?.length === cells.length && [0, 1].every((index) => last[placeOf(index) ?? -1] === index);
  const order = isSame ? last : findOrder(cells.length, placeOf);
  if (order) lastOrders.set(definition, order);
  return { ...drawn, cells, order };
}
