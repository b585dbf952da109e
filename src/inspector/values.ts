import { isDefinition } from '../common/definition';
import { MAX_TEXT } from '../common/format-value';
import { SharedValue, classOf } from '../common/plain-data';
import { show } from './text';

/** How many characters of a long string go on one line. */
export const PIECE = 60;

/** What a value holds, in a form that costs little to read at any place. */
export interface Parts {
  readonly count: number;
  /** Whether the labels are keys, and not only positions. */
  readonly keyed: boolean;
  at(index: number): readonly [label: string, value: unknown];
}

// A stored value never changes, so what was slow to work out about a large one stays true.
const knownParts = new WeakMap<object, Parts>();
const knownPreviews = new WeakMap<object, string>();
const WORTH_KEEPING = 100;

function items(list: ArrayLike<unknown>): Parts {
  return { count: list.length, keyed: false, at: (index) => [`${index}`, list[index]] };
}

function pieces(text: string): Parts {
  // Keep the two halves of a character such as an emoji together.
  const cut = (at: number): number => at + Number(/[\udc00-\udfff]/.test(text.charAt(at)) && at > 0);
  return {
    count: Math.ceil(text.length / PIECE),
    keyed: false,
    at: (index) => [`${cut(index * PIECE)}`, text.slice(cut(index * PIECE), cut((index + 1) * PIECE))],
  };
}

function entries(map: ReadonlyMap<unknown, unknown>): Parts {
  const [keys, values] = [[...map.keys()], [...map.values()]];
  const at: Parts['at'] = (index) => {
    const [key, value] = [keys[index], values[index]];
    return partsOf(key) ? [`${index}`, { key, value }] : [show(key), value];
  };
  return { count: keys.length, keyed: true, at };
}

/** It runs no getter, since that could change something. */
function fields(object: object): Parts {
  const keys = Object.keys(object);
  const at: Parts['at'] = (index) => {
    const field = Object.getOwnPropertyDescriptor(object, keys[index]);
    return [keys[index], field?.get ?? field?.value];
  };
  return { count: keys.length, keyed: true, at };
}

function readParts(value: object): Parts | undefined {
  if (value instanceof SharedValue) return items(value.toJSON());
  const kind = classOf(value);
  if (kind === 'Date') return undefined;
  if (kind === 'Map') return entries(value as Map<unknown, unknown>);
  if (kind === 'Set') return items([...(value as Set<unknown>)]);
  return kind?.endsWith('Array') ? items(value as unknown[]) : fields(value);
}

/** The parts of a value, if it can be opened. An `opaque` one may change at any time. */
export function partsOf(value: unknown, opaque: boolean = false): Parts | undefined {
  if (typeof value === 'string') return value.length > MAX_TEXT ? pieces(value) : undefined;
  if (typeof value !== 'object' || value === null) return undefined;
  try {
    if (isDefinition(value)) return undefined;
    const parts = knownParts.get(value) ?? readParts(value);
    if (parts && parts.count > WORTH_KEEPING && !opaque) knownParts.set(value, parts);
    return parts?.count ? parts : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a value is not plain data. Such an object belongs to the page, and may lead to all its others. */
export function isInstance(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !(value instanceof SharedValue) && !classOf(value);
}

/** A value on one line. */
export function preview(value: unknown, opaque: boolean = false): string {
  if (opaque || typeof value !== 'object' || value === null) return show(value);
  const text = knownPreviews.get(value) ?? show(value instanceof SharedValue ? value.toJSON() : value);
  if (text.includes('…')) knownPreviews.set(value, text);
  return text;
}

/** How large a value is, and in what, unless that is plain at a glance. */
export function describeSize(value: unknown, { count, keyed }: Parts): [number, string] | undefined {
  if (typeof value === 'string') return [value.length, 'character'];
  return count > 4 ? [count, keyed ? 'key' : 'item'] : undefined;
}

/** About how many bytes some values keep alive. It stops counting past `most`. */
export function weigh(values: Iterable<unknown>, most: number): number {
  const pending = [...values];
  let size = 0;
  while (pending.length > 0 && size <= most) {
    const value = pending.pop();
    size += typeof value === 'string' ? value.length : 8;
    if (typeof value !== 'object' || value === null) continue;
    if (ArrayBuffer.isView(value)) size += value.byteLength;
    // Instances of other classes belong to the page, or are shared with the world.
    else if (classOf(value) !== undefined) size += 32 + pushParts(value, pending);
  }
  return size;
}

function pushParts(value: object, pending: unknown[]): number {
  const parts = readParts(value);
  const count = parts?.count ?? 0;
  for (let at = 0; at < count; at++) pending.push(Array.isArray(value) ? value[at] : parts!.at(at)[1]);
  return count * 8;
}
