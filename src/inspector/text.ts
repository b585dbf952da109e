import { messageOf } from '../common/errors';
import { type Entity, Name, type Reader, formatValue } from '../index';

const MAX_NAME = 120;

/** Where a click leads: to an entity, or to a search in a tab. */
export type Link = Entity | { readonly tab: 'Entities' | 'Timeline'; readonly search: string };

/** Some text, the class that colours it, and where it leads. */
export type Span = readonly [tone: Tone, text: string, link?: Link];
type Tone = 'event' | 'system' | 'entity' | 'name' | 'value' | 'key' | 'amount' | Remark;
type Remark = 'old' | 'new' | 'dim' | 'warn' | 'bad';

export type NameOf = (entity: Entity) => string | undefined;

export function namesIn(reader: Reader): NameOf {
  return (entity) => reader.get(entity, Name);
}

export function clip(text: string, most: number = MAX_NAME): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

/** The name of a definition, without the prefix of the built-in ones. */
export function shortName(name: string): string {
  return clip(name).replace(/knockon[:/]/g, '');
}

/** An entity's name and id, as a link to it. */
export function entitySpan(entity: Entity, nameOf: NameOf, tone: Tone = 'entity'): Span {
  return [tone, `${clip(nameOf(entity) ?? '')}#${entity}`, entity];
}

/** `formatValue`, shortened, and safe from an opaque value's getters. */
export function show(value: unknown): string {
  try {
    return clip(formatValue(value), 400);
  } catch {
    return '[unreadable]';
  }
}

/** A value in the words of its definition's `format`. It gives `undefined` if there is none, or if that throws. */
export function formatted(
  { format }: { readonly format?: (value: never) => string },
  value: unknown,
): string | undefined {
  try {
    return format && clip(String(format(value as never)), 2000);
  } catch {
    return undefined;
  }
}

const NUMBERS = /* @__PURE__ */ new Intl.NumberFormat('en');

export function digits(amount: number): string {
  return NUMBERS.format(amount);
}

export function count(amount: number, one: string, many: string = `${one}s`): string {
  return `${digits(amount)} ${amount === 1 ? one : many}`;
}

export function milliseconds(time: number): string {
  return `${time.toFixed(time < 100 ? 2 : 0)} ms`;
}

export function showError(error: unknown): string {
  return error instanceof Error ? clip(messageOf(error), 400) : show(error);
}
