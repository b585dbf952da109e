import { equalValues } from './equal-values';
import { MAX_ITEMS, MAX_TEXT } from './format-value';
import { classOf } from './plain-data';

/** Where two values differ, and what each has there. */
export type Difference = readonly [path: string, previous: string, value: string];

/** How differences are written. */
export interface DifferenceStyle {
  readonly show: (value: unknown) => string;
  readonly showKey: (key: string) => string;
  /** The text for a key that one side lacks. Without it, such a key counts as `undefined`. */
  readonly missing?: string;
}

type Part = readonly [path: string, previous: unknown, value: unknown];
type Sequence = string | readonly unknown[];

const MISSING = /* @__PURE__ */ Symbol('missing');

/** The range in which two lists or strings differ, without their common start and end. */
function changedRange(path: string, previous: Sequence, value: Sequence, style: DifferenceStyle): Difference {
  const shortest = Math.min(previous.length, value.length);
  let [start, end] = [0, 0];
  while (start < shortest && equalValues(previous[start], value[start])) start++;
  while (start + end < shortest && equalValues(previous.at(-1 - end), value.at(-1 - end))) end++;
  if (typeof value === 'string') {
    // Keep the two halves of a character such as an emoji together.
    if (/[\ud800-\udbff]/.test(value.charAt(start - 1))) start--;
    if (/[\udc00-\udfff]/.test(value.charAt(value.length - end))) end--;
  }
  const [before, after] = [previous, value].map((side) => style.show(side.slice(start, side.length - end)));
  return [`${path}[${start}…]`, before, after];
}

/** The parts of two values of one class that can be compared one by one. */
function* partsOf(path: string, previous: object, value: object, style: DifferenceStyle): Iterable<Part> {
  const kind = classOf(value);
  if (kind === 'Object' || kind === 'Map') {
    const [before, after] = [previous, value].map((side) =>
      kind === 'Map' ? (side as Map<unknown, unknown>) : new Map<unknown, unknown>(Object.entries(side)),
    );
    const keys = [...new Set([...before.keys(), ...after.keys()])];
    // An object key is copied with its map, so it cannot be matched by reference.
    if (keys.some((key) => typeof key === 'object' && key !== null)) return;
    for (const key of keys) {
      const read = (side: Map<unknown, unknown>): unknown =>
        side.has(key) || style.missing === undefined ? side.get(key) : MISSING;
      const step = kind === 'Map' ? `[${style.show(key)}]` : `.${style.showKey(key as string)}`;
      yield [path + step, read(before), read(after)];
    }
  } else if (kind?.endsWith('Array')) {
    const [before, after] = [previous, value] as unknown[][];
    if (before.length !== after.length) return;
    for (let at = 0; at < after.length; at++)
      if (!Object.is(before[at], after[at])) yield [`${path}[${at}]`, before[at], after[at]];
  }
}

/** Yields nothing if the values are best shown whole. */
function* inParts(
  path: string,
  previous: unknown,
  value: unknown,
  style: DifferenceStyle,
): Iterable<Difference> {
  if (typeof previous === 'string' && typeof value === 'string') {
    if (Math.max(previous.length, value.length) > MAX_TEXT) yield changedRange(path, previous, value, style);
    return;
  }
  if (typeof previous !== 'object' || typeof value !== 'object' || !previous || !value) return;
  const kind = classOf(value);
  if (kind === undefined || kind === 'Date' || kind !== classOf(previous)) return;
  let found = false;
  for (const part of partsOf(path, previous, value, style)) {
    if (equalValues(part[1], part[2])) continue;
    found = true;
    yield* differences(...part, style);
  }
  if (found || kind === 'Object') return;
  const [before, after] = [previous, value].map((side) => [...(side as Iterable<unknown>)]);
  const range = changedRange(path, before, after, style);
  // Items that differ too deep down to show are compared by position.
  if (kind === 'Set' && range[1] === range[2]) yield* inParts(path, before, after, style);
  else if (Math.max(before.length, after.length) > MAX_ITEMS) yield range;
}

/** The smallest parts in which two unequal values differ, so that a change deep in a long one still shows. */
export function* differences(
  path: string,
  previous: unknown,
  value: unknown,
  style: DifferenceStyle,
): Iterable<Difference> {
  let found = false;
  for (const difference of inParts(path, previous, value, style)) {
    found = true;
    yield difference;
  }
  const show = (side: unknown): string => (side === MISSING ? style.missing! : style.show(side));
  if (!found) yield [path, show(previous), show(value)];
}
