import { fail } from '../errors';
import { type Fields, classOf } from '../define/value';

/** Whether two values hold the same data, by `Object.is`. Order counts in a `Map` or `Set`, but not among keys. */
export function equalValues(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  const kind = classOf(a);
  if (kind === undefined || kind !== classOf(b)) return false;
  if (kind === 'Date') return Object.is(+a, +b);
  if (kind === 'Map' || kind === 'Set')
    return equalValues([...(a as Set<unknown>)], [...(b as Set<unknown>)]);
  if (kind === 'Object') {
    let count = 0;
    for (const key in a) {
      if (!equalValues((a as Fields)[key], (b as Fields)[key]) || !Object.hasOwn(b, key)) return false;
      count++;
    }
    return count === Object.keys(b).length;
  }
  const [left, right] = [a as unknown[], b as unknown[]];
  return left.length === right.length && left.every((item, at) => equalValues(item, right[at]));
}

/** Calls `visit` for a value and for every object inside it that can be frozen. */
export function eachPart(value: unknown, visit: (part: object) => void): void {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return;
  const kind = classOf(value);
  if (kind === undefined || ArrayBuffer.isView(value)) return;
  if (kind === 'Object') for (const key in value) eachPart((value as Fields)[key], visit);
  else if (kind === 'Map')
    for (const pair of value as Map<unknown, unknown>) pair.forEach((half) => eachPart(half, visit));
  else if (kind !== 'Date') for (const item of value as Iterable<unknown>) eachPart(item, visit);
  visit(value);
}

const GUARD: PropertyDescriptor = {
  value: () =>
    fail('read-only', 'This value belongs to the world and is read-only. Write to a draft, from mut.'),
};

/** Freezes one object. Freezing does not reach the contents of a `Map`, `Set` or `Date`, so those get guards. */
export function seal(part: object): void {
  const kind = classOf(part);
  if (ArrayBuffer.isView(part)) return;
  if (kind !== 'Object' && kind !== 'Array' && Object.isExtensible(part)) {
    for (const method of Object.getOwnPropertyNames(Object.getPrototypeOf(part))) {
      if (/^(set|add|delete|clear|getOrInsert)/.test(method)) Object.defineProperty(part, method, GUARD);
    }
  }
  Object.freeze(part);
}

/** Freezes a value at every depth. */
export function freeze<T>(value: T): T {
  eachPart(value, seal);
  return value;
}

/** Makes a draft hold `value`, so that whoever has it sees the write. Fails if they differ in kind. */
export function overwrite(draft: object, value: unknown): boolean {
  const kind = classOf(draft);
  if (typeof value !== 'object' || value === null || classOf(value) !== kind) return false;
  if (kind === 'Object' || kind === 'Array') {
    for (const key in draft) delete (draft as Fields)[key];
    Object.setPrototypeOf(draft, Object.getPrototypeOf(value) as object | null);
    Object.defineProperties(draft, Object.getOwnPropertyDescriptors(value));
  } else if (kind === 'Map') {
    (draft as Map<unknown, unknown>).clear();
    for (const [key, item] of value as Map<unknown, unknown>) (draft as Map<unknown, unknown>).set(key, item);
  } else if (kind === 'Set') {
    (draft as Set<unknown>).clear();
    for (const item of value as Set<unknown>) (draft as Set<unknown>).add(item);
  } else if (kind === 'Date') {
    (draft as Date).setTime(+value);
  } else if ((draft as Uint8Array).length === (value as Uint8Array).length) {
    (draft as Uint8Array).set(value as Uint8Array);
  } else {
    return false;
  }
  return true;
}
