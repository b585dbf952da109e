import { fail } from './errors';
import { type Fields, classOf } from './plain-data';

/** Calls `visit` for a value and for every object inside it that can be frozen. */
export function eachPart(value: unknown, visit: (part: object) => void): void {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return;
  const kind = classOf(value);
  if (kind === undefined || ArrayBuffer.isView(value)) return;
  if (kind === 'Object') for (const key in value) eachPart((value as Fields)[key], visit);
  else if (kind === 'Array')
    for (let at = 0; at < (value as unknown[]).length; at++) eachPart((value as unknown[])[at], visit);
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
