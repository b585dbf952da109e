import { messageOf } from '../common/errors';
import { type AnyComponent, type Entity, Name, type Reader, formatValue } from '../index';

const MAX_NAME = 120;

/** Some text, and the class that colours it. */
export type Span = readonly [tone: 'event' | 'system' | 'entity' | 'name' | 'value' | Remark, text: string];
type Remark = 'old' | 'new' | 'dim' | 'warn' | 'bad';

export function clip(text: string, most: number = MAX_NAME): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

/** The name of a definition, without the prefix of the built-in ones. */
export function shortName(name: string): string {
  return clip(name).replace(/knockon[:/]/g, '');
}

export function label(entity: Entity, name: string = ''): string {
  return `${clip(name)}#${entity}`;
}

export function labelIn(reader: Reader, entity: Entity): string {
  return label(entity, reader.get(entity, Name));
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

/** An entity's components, but for its name, which its label shows. */
export function partsOf(reader: Reader, entity: Entity): AnyComponent[] {
  return reader.componentsOf(entity).filter((component) => component !== Name);
}

/** The value of a component as text: nothing for a tag, and the target's label for a relation. */
export function valueIn(reader: Reader, entity: Entity, component: AnyComponent): string {
  if (component.kind === 'tag') return '';
  const value = reader.get(entity, component);
  return component.kind === 'relation'
    ? labelIn(reader, value as Entity)
    : (formatted(component, value) ?? show(value));
}

export function count(amount: number, one: string, many: string = `${one}s`): string {
  return `${amount.toLocaleString('en')} ${amount === 1 ? one : many}`;
}

export function milliseconds(time: number): string {
  return `${time.toFixed(time < 100 ? 2 : 0)} ms`;
}

export function showError(error: unknown): string {
  return error instanceof Error ? clip(messageOf(error), 400) : show(error);
}

/** A test for lower-case text that holds every word of a search. `#12` is a whole id, and so misses `#123`. */
export function matcher(search: string): (text: string) => boolean {
  const tests = (search.toLowerCase().match(/\S+/g) ?? []).map((word) => {
    const id = /^#\d+$/.test(word) ? new RegExp(`${word}(?!\\d)`) : undefined;
    return (text: string): boolean => (id ? id.test(text) : text.includes(word));
  });
  return (text) => tests.every((test) => test(text));
}
