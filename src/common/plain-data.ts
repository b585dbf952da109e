import { type Definition, isDefinition } from './definition';
import { fail } from './errors';

export type Fields = Record<string, unknown>;

/** How deep a value may nest. It keeps every walk over a value well within the call stack. */
export const MAX_NESTING = 200;

type Same = (a: unknown, b: unknown) => boolean;

/** An immutable object that stands for plain data. It is never copied, and it compares itself. */
export abstract class SharedValue {
  /** For the compiler only: `Immutable` leaves it as it is. */
  declare readonly '~types': unknown;
  // V8 inlines the making of one only if this is written out.
  constructor() {}

  /** The plain array that it stands for, which is what saves hold. */
  abstract toJSON(): unknown[];

  equals(other: unknown, same: Same): boolean {
    return same(other, this.toJSON());
  }
}

/** Compares two objects that are not of one built-in class. */
export function compareOthers(a: object, b: object, same: Same): boolean {
  return a instanceof SharedValue ? a.equals(b, same) : b instanceof SharedValue && b.equals(a, same);
}

/** The built-in class of an object, or `undefined` for an instance of any other. Works across realms. */
export function classOf(value: object): string | undefined {
  // Reading the prototype is slow where values have many shapes.
  if (Array.isArray(value) && value.constructor === Array) return 'Array';
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype || prototype === null) return 'Object';
  if (prototype === Array.prototype) return 'Array';
  const name = Object.prototype.toString.call(value).slice(8, -1);
  return prototype.constructor?.name === name && /^(Object|Map|Set|Date|\w*Array)$/.test(name)
    ? name
    : undefined;
}

export function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && classOf(value) === 'Object';
}

/** Whether an object has no prototype, so that no key, not even `constructor`, is there until it is set. */
export function hasNullPrototype(value: object): boolean {
  // The first test is much quicker, and settles nearly every case.
  return value.constructor !== Object && Object.getPrototypeOf(value) === null;
}

export function isLeaf(value: unknown): boolean {
  return typeof value === 'object'
    ? value === null
    : typeof value !== 'function' && typeof value !== 'symbol';
}

/** Whether a plain object holds only primitives, as those of most components do. */
export function isFlat(value: object): boolean {
  if (value.constructor !== Object) return false;
  for (const key in value) if (!isLeaf((value as Fields)[key])) return false;
  return true;
}

/** Assigns a field, for which `__proto__` is a key like any other. */
export function setField(fields: Fields, key: string, value: unknown): void {
  if (key !== '__proto__') fields[key] = value;
  else Object.defineProperty(fields, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Gathers its path as the stack unwinds, so that good values pay nothing for it. */
class InvalidValue {
  readonly keys: unknown[] = [];
  readonly holders: unknown[] = [];
  constructor(readonly found: string) {}
}

/** A deep copy of plain data. Anything else is an error that gives its path from `owner`. */
export function copy<T>(value: T, owner: Pick<Definition, 'name'>): T {
  try {
    return copyAt(value, 0) as T;
  } catch (invalid) {
    if (!(invalid instanceof InvalidValue)) throw invalid;
    const repeat = invalid.holders.findIndex((holder, at) => invalid.holders.indexOf(holder) < at);
    const path = invalid.keys
      .slice(0, repeat < 0 ? 20 : repeat)
      .map((key) => (typeof key === 'string' ? `.${key}` : `[${key}]`));
    return fail(
      'bad-value',
      `${owner.name}${path.join('')} is ${repeat < 0 ? invalid.found : 'a cycle'}, which is not plain data. ` +
        'Store plain data instead, or use a definition with { opaque: true }.',
    );
  }
}

function copyAt(value: unknown, depth: number): unknown {
  if (isLeaf(value)) return value;
  if (typeof value !== 'object') {
    if (isDefinition(value)) return value;
    throw new InvalidValue(`a ${typeof value}`);
  }
  if (depth === MAX_NESTING) throw new InvalidValue(`nested more than ${MAX_NESTING} deep`);
  const source = value as object;
  switch (classOf(source)) {
    case 'Object': {
      // A spread would give each generation of copies a hidden class of its own, and slow all who read them.
      const fields = hasNullPrototype(source) ? (Object.create(null) as Fields) : {};
      for (const key in source) {
        const part = (source as Fields)[key];
        setField(fields, key, isLeaf(part) ? part : copyPart(source, key, part, depth));
      }
      return fields;
    }
    case 'Array': {
      const items = [...(source as unknown[])];
      for (let at = 0; at < items.length; at++) {
        if (!isLeaf(items[at])) items[at] = copyPart(source, at, items[at], depth);
      }
      return items;
    }
    case 'Map':
      return new Map(
        Array.from(source as Map<unknown, unknown>, ([key, item], at) => [
          copyPart(source, at, key, depth),
          copyPart(source, typeof key === 'string' ? key : at, item, depth),
        ]),
      );
    case 'Set':
      return new Set(Array.from(source as Set<unknown>, (item, at) => copyPart(source, at, item, depth)));
    case 'Date':
      return new Date(+source);
    case undefined:
      if (isDefinition(source) || source instanceof SharedValue) return source;
      throw new InvalidValue(`an instance of ${source.constructor?.name || 'a class'}`);
    default:
      return (source as Uint8Array).slice();
  }
}

function copyPart(holder: object, key: unknown, part: unknown, depth: number): unknown {
  try {
    return copyAt(part, depth + 1);
  } catch (invalid) {
    if (invalid instanceof InvalidValue) {
      invalid.keys.unshift(key);
      invalid.holders.unshift(holder);
    }
    throw invalid;
  }
}
