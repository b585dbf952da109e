import { type Entity, isDefinition } from './definition';
import { type Fields, setField } from './plain-data';

/** An `EntityShape` of any type. The only string in one is the field that `$switch` names. */
export type Shape = true | readonly [Shape] | { readonly [key: string]: Shape | string | undefined };

type PartShapes = Readonly<Record<string, Shape | undefined>>;

/** Represents an entity that the viewer cannot see. It reads as absent, like any dead id. */
export const UNSEEN = 0 as Entity;

function partOf(shape: PartShapes, key: string | number): Shape | undefined {
  const part = Object.hasOwn(shape, key) ? shape[key] : undefined;
  return typeof part === 'string' ? undefined : part;
}

/**
 * A copy of a value with `change` applied at each place that the shape marks. A member of a `Set` or a key of
 * a `Map` that becomes `UNSEEN` is left out. A number where the shape has more to say counts as an entity too.
 * Given a `path` to start from, `change` also gets the path of each place, such as `.hand[2]`.
 */
export function mapEntities(
  value: unknown,
  shape: Shape | undefined,
  change: (place: unknown, path?: string) => unknown,
  path?: string,
): unknown {
  if (shape === undefined || value === undefined || value === null) return value;
  if (shape === true || typeof value !== 'object') return change(value, path);
  if (value instanceof Date || isDefinition(value)) return value;
  const parts = shape as PartShapes;
  const { $switch } = shape as { readonly $switch?: unknown };
  if (typeof $switch === 'string') {
    const tag = (value as Record<string, unknown>)[$switch];
    const variant = typeof tag === 'object' && tag !== null ? undefined : partOf(parts, String(tag));
    return mapEntities(value, variant, change, path);
  }
  const each = Array.isArray(shape) ? parts[0] : parts['*'];
  const inner = (item: unknown, part: Shape | undefined, step: string | number): unknown =>
    mapEntities(item, part, change, path && path + (typeof step === 'number' ? `[${step}]` : `.${step}`));

  if (Array.isArray(value)) return value.map((item, at) => inner(item, each ?? partOf(parts, at), at));
  if (value instanceof Set) {
    const items = Array.from(value, (item, at) => inner(item, each, at));
    return new Set(each === undefined ? items : items.filter((item) => item !== UNSEEN));
  }
  if (value instanceof Map) {
    const mapped = new Map<unknown, unknown>();
    let at = 0;
    for (const [key, item] of value) {
      const newKey = inner(key, parts.keys, at++);
      if (parts.keys === undefined || newKey !== UNSEEN)
        mapped.set(newKey, inner(item, parts.values, `${typeof key === 'object' ? at : key}`));
    }
    return mapped;
  }
  const fields = (Object.getPrototypeOf(value) === null ? Object.create(null) : {}) as Fields;
  for (const key of Object.keys(value))
    setField(fields, key, inner((value as Fields)[key], each ?? partOf(parts, key), key));
  return fields;
}

export function isShape(shape: unknown): shape is Shape {
  if (typeof shape !== 'object' || shape === null) return shape === true;
  if (Array.isArray(shape)) return shape.length === 1 && isShape(shape[0]);
  return Object.entries(shape).every(
    ([key, part]) => (key === '$switch' && typeof part === 'string') || isShape(part),
  );
}
