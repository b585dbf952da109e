import { isRecord } from '../../common/plain-data';
import { type Entity, equalValues } from '../../index';

/** The ids of the entities that guesses spawn are above this, where no alias is. */
const GUESSED_IDS = 2 ** 52;
/** Each guess has its own ids, so that its entities stay the same when it runs again. */
const IDS_PER_GUESS = 2 ** 24;

export function isGuessedId(value: unknown): value is Entity {
  return Number.isSafeInteger(value) && (value as number) > GUESSED_IDS;
}

/** The entities that the guess for a command spawns get the ids after this one. */
export function idBeforeGuess(command: number): number {
  return GUESSED_IDS + command * IDS_PER_GUESS;
}

/** The items of a collection or the fields of an object. Other values have none. */
function itemsOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return [...value];
  return isRecord(value) ? Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)) : undefined;
}

/** The ids of guessed entities anywhere in a value. */
export function guessedIdsIn(value: unknown): Entity[] {
  return isGuessedId(value) ? [value] : (itemsOf(value)?.flatMap(guessedIdsIn) ?? []);
}

/** Whether a guessed value is the real one. A guessed entity stands for any entity. */
export function matchesGuess(guessed: unknown, real: unknown): boolean {
  if (isGuessedId(guessed)) return typeof real === 'number';
  const [left, right] = [itemsOf(guessed), itemsOf(real)];
  if (left === undefined || right === undefined) return equalValues(guessed, real);
  return left.length === right.length && left.every((item, at) => matchesGuess(item, right[at]));
}
