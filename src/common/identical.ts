import { equalValues } from './equal-values';
import { type Fields, classOf, compareOthers, hasNullPrototype } from './plain-data';

/** Whether no rule could tell two values apart. Unlike in `equalValues`, key order and prototypes count. */
export function identical(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const kind = classOf(a);
  if (kind === undefined || kind !== classOf(b)) return compareOthers(a, b, identical);
  if (kind === 'Object')
    return (
      hasNullPrototype(a) === hasNullPrototype(b) &&
      identical(Object.entries(a as Fields), Object.entries(b as Fields))
    );
  if (kind === 'Map' || kind === 'Set') return identical([...(a as Set<unknown>)], [...(b as Set<unknown>)]);
  if (kind !== 'Array') return equalValues(a, b);
  const [left, right] = [a as unknown[], b as unknown[]];
  return left.length === right.length && left.every((item, at) => identical(item, right[at]));
}
