import { getOrCreate } from '../../common/get-or-create';
import { isRecord } from '../../common/plain-data';
import type { Prompt } from '../../flow/index';
import type { Definition, Entity } from '../../index';
import { type Grid, gridOf } from './grid';
import type { Scene } from './scene';
import { Ref } from './text';
import { words } from './words';

/** The grids that are shown, each by its `boardKey`. */
export type Boards = ReadonlyMap<string, Grid>;

export const boardKey = ({ name }: Definition, entity?: Entity): string => `${entity ?? 'resource'} ${name}`;
export const cellTarget = (board: string, index: number): string => `cell ${index} ${board}`;

export const placeText = ({ width }: Grid, place: number): string =>
  `Row ${Math.floor(place / width) + 1}, column ${(place % width) + 1}`;

export function boardsOf({ replica, resources, components, players }: Scene): Boards {
  const boards = new Map<string, Grid>();
  const add = (
    definition: Definition & Parameters<typeof gridOf>[0],
    value: unknown,
    entity?: Entity,
  ): void => {
    const grid = gridOf(definition, value, players);
    if (grid) boards.set(boardKey(definition, entity), grid);
  };
  for (const resource of resources)
    if (replica.hasResource(resource)) add(resource, replica.resource(resource));
  for (const component of components.filter(({ format }) => format))
    for (const entity of replica.query(component).entities())
      add(component, replica.get(entity, component), entity);
  return boards;
}

/** Stands for an option itself, where a field's name is expected. */
export const WHOLE = Symbol('whole');
export type FieldName = string | typeof WHOLE;

export const partOf = (option: unknown, field: FieldName): unknown =>
  field === WHOLE ? option : isRecord(option) && Object.hasOwn(option, field) ? option[field] : undefined;

export const fieldsIn = (options: readonly unknown[]): FieldName[] =>
  options.every(isRecord) ? [...new Set(options.flatMap(Object.keys))] : [WHOLE];

const CELL_WORD = /\b(square|cell)s?$/i;
const PLACE_WORD = /\b(from|to|at|move|mark|place|put|spot|space|position|index|target|fire|shoot|shot)$/i;
const OTHER_WORD = /\b(col|column|row|bid|bet|amount|count|card|number|digit|value)s?$/i;

/** The cells that hold the same as the one at `index`. */
const countLike = ({ cells }: Grid, index: number): number =>
  cells.filter((cell) => cell === cells[index]).length;

/**
 * How much says that these numbers are cells of the grid. At 1 it is a guess, and from 2 it is taken as known.
 * `fields` are all those of the options.
 */
function evidence(
  grid: Grid,
  name: string,
  indexes: readonly number[],
  fields: readonly FieldName[],
): number {
  const isAlike = indexes.every((index) => grid.cells[index] === grid.cells[indexes[0]]);
  // Such as every empty square, and nothing else.
  const isExact = isAlike && countLike(grid, indexes[0]) === indexes.length;
  if (OTHER_WORD.test(name)) return 0;
  if (CELL_WORD.test(name)) return isAlike ? 2 : 1;
  const mayBeColumns = !isExact && !fields.includes('from') && indexes.every((index) => index < grid.width);
  return Number(PLACE_WORD.test(name) && !mayBeColumns) + Number(isExact);
}

/** Whether moves start from cells that hold a piece, taking the most common value for an empty cell. */
function startOnPieces(grid: Grid, starts: readonly number[]): boolean {
  const counts = new Map<unknown, number>();
  for (const cell of grid.cells) counts.set(cell, getOrCreate(counts, cell, () => 0) + 1);
  const most = Math.max(...counts.values());
  return starts.every((index) => counts.get(grid.cells[index])! < most);
}

/** A field that holds the cells of the board with this `key`. */
interface Found {
  readonly field: FieldName;
  readonly key: string;
  readonly grid: Grid;
  readonly isGuess: boolean;
}

/** Finds the numbers in a prompt's options that are the indexes of a board's cells. */
export class CellFinder {
  /** The fields that have held a number outside a board, as those of a game that counts from 1 do at its start. */
  readonly #outside = new Set<string>();

  /** Gives a function that puts a `Ref` in place of each cell of an option. Entities must be `Ref`s already. */
  marker({ choice }: Prompt, options: readonly unknown[], boards: Boards): (option: unknown) => unknown {
    const fields = fieldsIn(options);
    const numbersIn = (field: FieldName): number[] => {
      const parts = [...new Set(options.map((option) => partOf(option, field)))].filter(
        (part) => part != null,
      );
      return parts.every(Number.isInteger) ? (parts as number[]) : [];
    };

    const weigh = (field: FieldName, key: string, grid: Grid): number => {
      const indexes = numbersIn(field);
      const id = JSON.stringify([key, choice.name, field]);
      if (indexes.some((index) => index < 0 || index >= grid.cells.length)) this.#outside.add(id);
      if (indexes.length === 0 || !grid.order || this.#outside.has(id)) return 0;
      const starts = (field === 'from' || field === 'to') && fields.includes('to') ? numbersIn('from') : [];
      if (starts.length > 0 && startOnPieces(grid, starts)) return 2;
      return evidence(grid, words(field === WHOLE ? choice.name : field), indexes, fields);
    };

    const found = fields.flatMap((field): Found[] => {
      const weighed = [...boards].map(([key, grid]) => ({
        key,
        grid,
        weight: weigh(field, key, grid),
      }));
      const [best, next] = weighed.filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight);
      if (!best || best.weight === next?.weight) return [];
      return [{ ...best, field, isGuess: best.weight < 2 || next !== undefined }];
    });

    return (option) =>
      found.reduce((marked, { field, key, grid, isGuess }) => {
        const index = partOf(marked, field) as number;
        const place = grid.order!.indexOf(index);
        if (place < 0) return marked;
        const text = isGuess ? String(index) : placeText(grid, place);
        const ref = new Ref(cellTarget(key, index), text, undefined, isGuess);
        return field === WHOLE ? ref : { ...(marked as object), [field]: ref };
      }, option);
  }
}
