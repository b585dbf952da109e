import { equalValues } from './equal-values';
import { type Fields, classOf, compareOthers, hasNullPrototype } from './plain-data';

/** Whether no rule could tell two values apart. Unlike in `equalValues`, key order and prototypes count. */
export function identical(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const kind = classOf(a);
  if (kind === undefined || kind !== classOf(b)) return compareOthers(a, b, identical);
  if (kind === 'Map' || kind === 'Set') return identical([...(a as Set<unknown>)], [...(b as Set<unknown>)]);
  if (kind === 'Array') {
    const [left, right] = [a as unknown[], b as unknown[]];
    if (left.length !== right.length) return false;
    for (let at = 0; at < left.length; at++) if (!identical(left[at], right[at])) return false;
    return true;
  }
  if (kind !== 'Object') return equalValues(a, b);
  const keys = Object.keys(b);
  let count = 0;
  for (const key in a)
    if (key !== keys[count++] || !identical((a as Fields)[key], (b as Fields)[key])) return false;
  return count === keys.length && hasNullPrototype(a) === hasNullPrototype(b);
}
