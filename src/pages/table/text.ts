import { isDefinition } from '../../common/definition';
import { isRecord } from '../../common/plain-data';
import type { Entity } from '../../index';
import { shorten, words } from './words';

const MAX_ITEMS = 12;
const MAX_DEPTH = 3;
export const MAX_TEXT = 2000;

/** Stands in a value for something that is drawn elsewhere on the page: an entity, or a cell of a board. */
export class Ref {
  constructor(
    /** Identifies what a player would tap. */
    readonly target: string,
    readonly text: string,
    readonly entity?: Entity,
    /** Whether the value may mean something else. A tap then never sends the move by itself. */
    readonly isGuess = false,
  ) {}
}

/** The text that a definition's `format` gives, unless it has none or it fails. */
export function formatted(
  { format }: { format?: (value: never) => string },
  value: unknown,
): string | undefined {
  try {
    const text = format?.(value as never);
    return typeof text === 'string' ? text : undefined;
  } catch {
    return undefined;
  }
}

export function itemsOf(value: unknown): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value;
  return value instanceof Set || ArrayBuffer.isView(value) ? [...(value as Iterable<unknown>)] : undefined;
}

/** The fields of a record or a `Map`, without those that are `undefined`. */
export function entriesOf(value: unknown): [unknown, unknown][] | undefined {
  const entries = value instanceof Map ? [...value] : isRecord(value) ? Object.entries(value) : undefined;
  return isDefinition(value) ? undefined : entries?.filter(([, part]) => part !== undefined);
}

function joined<T>(items: readonly T[], show: (item: T) => string): string {
  const more = items.length > MAX_ITEMS ? [`and ${items.length - MAX_ITEMS} more`] : [];
  return [...items.slice(0, MAX_ITEMS).map(show), ...more].join(', ') || 'none';
}

/** Any value as a short phrase. */
export function textOf(value: unknown, depth = 0): string {
  if (value instanceof Ref) return value.text;
  if (value === null || value === undefined) return '–';
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'number') return String(Number.isInteger(value) ? value : +value.toPrecision(8));
  if (isDefinition(value)) return words(value.name);
  const [items, entries] = [itemsOf(value), entriesOf(value)];
  if (!items && !entries)
    return shorten(value instanceof Date ? value.toLocaleString() : String(value), MAX_TEXT);
  if (depth === MAX_DEPTH) return '…';
  const inner = (part: unknown): string => textOf(part, depth + 1);
  const text = items
    ? joined(items, inner)
    : joined(entries!, ([key, part]) => `${inner(key)} ${inner(part)}`);
  return depth > 0 ? `(${text})` : text;
}
