import { type Fields, isRecord } from '../common/plain-data';
import { isSeed } from '../random/rng';
import { malformed } from './encoding';

// A world's state as plain data: what a save holds, and what patches and migrations work on.

/** An array or a typed array. */
export interface SavedArray {
  [row: number]: unknown;
  readonly length: number;
  slice(start: number, end: number): SavedArray;
}

/**
 * One component in one table. Its `arrays` are: none for a tag; the values, for a plain one; one for each
 * of `keys`, for a packed one; the targets and then the orders, for a relation.
 */
export interface SavedColumn {
  name: string;
  kind: 'tag' | 'plain' | 'packed' | 'relation';
  keys: string[];
  arrays: SavedArray[];
}

export interface SavedTable {
  entities: SavedArray;
  columns: SavedColumn[];
}

export interface SavedResource {
  name: string;
  /** Its one value, or none if it was removed. */
  held: unknown[];
}

export interface SavedTimer {
  id: number;
  name: string;
  clock: 'frames' | 'time';
  due: number;
  entity: number | undefined;
  value: unknown;
  /** These three are there only for a timer that repeats. */
  every?: number;
  first?: number;
  fired?: number;
}

export interface SavedPush {
  id: number;
  name: string;
  entity: number;
  value: unknown;
}

/** A system that a rule added or removed. One that was added keeps its place ahead of `before`. */
export interface SavedSystem {
  name: string;
  status: 'added' | 'removed';
  before: string | undefined;
}

export interface SavedHead {
  seed: string | number;
  elapsed: number;
  /** The last ids of entities, links, timers and pushes; then the position in the random stream, and the frame. */
  counters: number[];
}

export interface SavedState {
  head: SavedHead;
  tables: SavedTable[];
  resources: SavedResource[];
  timers: SavedTimer[];
  pushes: SavedPush[];
  systems: SavedSystem[];
}

export type Validator = (value: unknown) => boolean;

/** Half the safe range, so that no counter in a loaded world can run out. */
const MAX_COUNT = 2 ** 52;

export const isCount: Validator = (value) =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_COUNT;
export const isText: Validator = (value) => typeof value === 'string';
const isTime: Validator = (value) => typeof value === 'number' && value >= 0;
const isSavedArray: Validator = (value) =>
  Array.isArray(value) ||
  /^(Int|Uint|Float)\d+Array$/.test(Object.prototype.toString.call(value).slice(8, -1));

export const maybe =
  (check: Validator): Validator =>
  (value) =>
    value === undefined || check(value);
export const listOf =
  (check: Validator): Validator =>
  (value) =>
    Array.isArray(value) && value.every(check);
export const shaped =
  (checks: Readonly<Record<string, Validator>>): Validator =>
  (value) =>
    isRecord(value) && Object.entries(checks).every(([key, check]) => check(value[key]));
const among =
  (...choices: unknown[]): Validator =>
  (value) =>
    choices.includes(value);

const isColumn: Validator = (value) =>
  shaped({
    name: isText,
    kind: among('tag', 'plain', 'packed', 'relation'),
    keys: listOf(isText),
    arrays: listOf(isSavedArray),
  })(value);

export const isTable: Validator = (value) => {
  if (!shaped({ entities: isSavedArray, columns: listOf(isColumn) })(value)) return false;
  const { entities, columns } = value as SavedTable;
  return columns.every(
    ({ kind, keys, arrays }) =>
      arrays.length === { tag: 0, plain: 1, packed: keys.length, relation: 2 }[kind] &&
      arrays.every((array) => array.length === entities.length),
  );
};

const isTimer: Validator = (value) => {
  const isEntity = maybe((entity) => typeof entity === 'number');
  if (
    !shaped({ id: isCount, name: isText, clock: among('frames', 'time'), due: isTime, entity: isEntity })(
      value,
    )
  )
    return false;
  const { clock, due, every, first, fired } = value as SavedTimer;
  if (every === undefined) return true;
  const isPeriod = clock === 'time' ? Number.isFinite : Number.isSafeInteger;
  return isPeriod(every) && every > 0 && isTime(first) && isCount(fired) && due === first! + fired! * every;
};

/** The lowest format for a state or a patch. A reader of format 1 would fire a repeating timer only once. */
export function formatOfTimers({ timers }: Pick<SavedState, 'timers'>): number {
  return timers.some(({ every }) => every !== undefined) ? 2 : 1;
}

/** A function, since a bundler must keep every call at the top of a module. */
export const partsOfState = (): Record<keyof SavedState, Validator> => ({
  head: shaped({
    seed: isSeed,
    elapsed: isTime,
    counters: (counters) => listOf(isCount)(counters) && (counters as unknown[]).length === 6,
  }),
  tables: listOf(isTable),
  resources: listOf(shaped({ name: isText, held: (held) => Array.isArray(held) && held.length < 2 })),
  timers: listOf(isTimer),
  pushes: listOf(shaped({ id: isCount, name: isText, entity: isCount })),
  systems: listOf(shaped({ name: isText, status: among('added', 'removed'), before: maybe(isText) })),
});

/** Checks the shape of each part of some data. Whether the parts agree is for `restore` to find. */
export function checkParts<T>(what: string, data: unknown, parts: Readonly<Record<string, Validator>>): T {
  for (const [key, check] of Object.entries(parts)) {
    if (!isRecord(data) || !check(data[key]))
      malformed(what, `its "${key}" part is missing or has the wrong shape`);
  }
  return data as T;
}

/** The value in one row, as a reader of that component would get it. */
export function valueAt({ kind, keys, arrays }: SavedColumn, row: number): unknown {
  if (kind === 'packed')
    return Object.fromEntries(keys.map((key, field) => [key, arrays[field][row]])) as Fields;
  return kind === 'tag' ? true : arrays[0][row];
}
