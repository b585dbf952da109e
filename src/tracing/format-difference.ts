import { equalValues } from '../common/equal-values';
import { MAX_ITEMS, MAX_TEXT, formatValue, printable } from '../common/format-value';
import { type Fields, classOf } from '../common/plain-data';

type Sequence = string | readonly unknown[];

/** Where two long lists or strings part: without what they share at both ends, which would crowd that out. */
function splice(path: string, previous: Sequence, value: Sequence): string {
  const shared = Math.min(previous.length, value.length);
  let start = 0;
  let end = 0;
  while (start < shared && equalValues(previous[start], value[start])) start++;
  while (start + end < shared && equalValues(previous.at(-1 - end), value.at(-1 - end))) end++;
  const [before, after] = [previous, value].map((side) => formatValue(side.slice(start, side.length - end)));
  return `${path}[${start}…]: ${before} → ${after}`;
}

/** The parts of two values of one kind that can be compared one by one, each with its path. */
function partsOf(path: string, previous: object, value: object): [string, unknown, unknown][] {
  const kind = classOf(value);
  if (kind === 'Object') {
    const keys = new Set([...Object.keys(previous), ...Object.keys(value)]);
    const read = (side: object, key: string): unknown =>
      Object.hasOwn(side, key) ? (side as Fields)[key] : undefined;
    return [...keys].map((key) => [`${path}.${printable(key)}`, read(previous, key), read(value, key)]);
  }
  if (kind === 'Map') {
    const [before, after] = [previous, value] as Map<unknown, unknown>[];
    const keys = [...new Set([...before.keys(), ...after.keys()])];
    // An object key is copied with its map, so it cannot be matched by reference.
    if (keys.some((key) => typeof key === 'object' && key !== null)) return [];
    return keys.map((key) => [`${path}[${formatValue(key)}]`, before.get(key), after.get(key)]);
  }
  const [before, after] = [previous, value] as unknown[][];
  if (!kind?.endsWith('Array') || before.length !== after.length) return [];
  return Array.from(after, (item, at) => [`${path}[${at}]`, before[at], item]);
}

/** How two values differ, as lines of `path: old → new` that go as deep as is needed to show it. */
export function differences(path: string, previous: unknown, value: unknown): string[] {
  const whole = (): string[] => [`${path}: ${formatValue(previous)} → ${formatValue(value)}`];
  if (typeof previous === 'string' && typeof value === 'string') {
    return Math.max(previous.length, value.length) > MAX_TEXT ? [splice(path, previous, value)] : whole();
  }
  if (typeof previous !== 'object' || typeof value !== 'object' || !previous || !value) return whole();
  const kind = classOf(value);
  if (kind === undefined || kind === 'Date' || kind !== classOf(previous)) return whole();
  const differing = partsOf(path, previous, value).filter(([, before, after]) => !equalValues(before, after));
  if (differing.length > 0) return differing.flatMap((part) => differences(...part));
  if (kind === 'Object') return whole();
  const [before, after] = [previous, value].map((side) => [...(side as Iterable<unknown>)]);
  return Math.max(before.length, after.length) > MAX_ITEMS ? [splice(path, before, after)] : whole();
}
