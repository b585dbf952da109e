import { equalValues } from '../index';
import { clip, isRecord, show } from './text';

/** `formatValue` shows a list of up to this many items whole. */
const SHORT = 8;
/** It shows a string of up to this many characters whole. */
const SHORT_TEXT = 80;

/** Where two values differ, and what each has there. */
export type Difference = readonly [path: string, previous: string, value: string];

const isList = (value: unknown): value is unknown[] =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

function keyed(value: unknown): ReadonlyMap<unknown, unknown> | undefined {
  if (value instanceof Map) return value;
  return isRecord(value) ? new Map(Object.entries(value)) : undefined;
}

/** The one stretch that differs between two lists or strings, with their common start and end left out. */
function splice(path: string, previous: string | unknown[], value: string | unknown[]): Difference {
  const shortest = Math.min(previous.length, value.length);
  let [start, end] = [0, 0];
  while (start < shortest && equalValues(previous[start], value[start])) start++;
  while (start + end < shortest && equalValues(previous.at(-1 - end), value.at(-1 - end))) end++;
  if (typeof value === 'string') {
    // Keep the two halves of a character such as an emoji together.
    if (/[\ud800-\udbff]/.test(value.charAt(start - 1))) start--;
    if (/[\udc00-\udfff]/.test(value.charAt(value.length - end))) end--;
  }
  const [was, is] = [previous, value].map((list) => show(list.slice(start, list.length - end)));
  return [`${path}[${start}…]`, was, is];
}

function* inParts(path: string, previous: unknown, value: unknown): Iterable<Difference> {
  const [before, after] = [keyed(previous), keyed(value)];
  if (before && after && isRecord(previous) === isRecord(value)) {
    for (const key of new Set([...before.keys(), ...after.keys()])) {
      const inner = isRecord(value) ? `${path}.${clip(key as string)}` : `${path}[${show(key)}]`;
      if (!before.has(key)) yield [inner, 'nothing', show(after.get(key))];
      else if (!after.has(key)) yield [inner, show(before.get(key)), 'nothing'];
      else if (!equalValues(before.get(key), after.get(key)))
        yield* differences(inner, before.get(key), after.get(key));
    }
  } else if (previous instanceof Set && value instanceof Set) {
    const [was, is] = [[...previous], [...value]];
    const stretch = splice(path, was, is);
    if (stretch[1] === stretch[2]) yield* inParts(path, was, is);
    else if (Math.max(was.length, is.length) > SHORT) yield stretch;
  } else if (typeof previous === 'string' && typeof value === 'string') {
    if (Math.max(previous.length, value.length) > SHORT_TEXT) yield splice(path, previous, value);
  } else if (isList(previous) && isList(value)) {
    if (previous.length === value.length) {
      for (let at = 0; at < value.length; at++) {
        if (!equalValues(previous[at], value[at]))
          yield* differences(`${path}[${at}]`, previous[at], value[at]);
      }
    } else if (Math.max(previous.length, value.length) > SHORT) {
      yield splice(path, previous, value);
    }
  }
}

/** The smallest parts in which two unequal values differ, so that a change deep in a long one still shows. */
export function* differences(path: string, previous: unknown, value: unknown): Iterable<Difference> {
  let found = false;
  for (const difference of inParts(path, previous, value)) {
    found = true;
    yield difference;
  }
  if (!found) yield [path, show(previous), show(value)];
}
