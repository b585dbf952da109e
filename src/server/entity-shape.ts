import type { Definition, Entity } from '../index';

type Leaf =
  string | number | boolean | bigint | null | undefined | void | Date | ArrayBufferView | Definition;

type List = readonly unknown[] | ReadonlySet<unknown>;

type Item<T> = T extends readonly (infer I)[] ? I : T extends ReadonlySet<infer I> ? I : never;

type Parts<T> =
  T extends ReadonlyMap<infer K, infer V> ? K | V : T extends List ? Item<T> : T[keyof T] | keyof T;

type Search<T, X, Path extends unknown[]> = T extends X
  ? true
  : T extends Leaf
    ? never
    : Path['length'] extends 8
      ? never
      : Search<Parts<T>, X, [...Path, 0]>;

/** Whether `T` has an `X` in it. It looks eight levels down, so that a recursive type comes to an end. */
export type Holds<T, X> = 0 extends 1 & T ? false : [Search<T, X, []>] extends [never] ? false : true;

type Keys<T> = T extends unknown ? keyof T : never;

type Field<T, K> = T extends unknown ? (K extends keyof T ? T[K] : never) : never;

type FieldsShape<T> = {
  readonly [K in keyof T as Holds<T[K], Entity> extends true ? K : never]: EntityShape<T[K]>;
};

type MapShape<T> = [T] extends [ReadonlyMap<infer K, infer V>] ? FieldsShape<{ keys: K; values: V }> : never;

type ObjectShape<T> = [Extract<Keys<T>, Entity>] extends [never]
  ? string extends Keys<T>
    ? { readonly '*': EntityShape<Field<T, string>> }
    : number extends Keys<T>
      ? { readonly '*': EntityShape<Field<T, number>> }
      : FieldsShape<{ [K in Keys<T>]: Field<T, K> }>
  : 'An object cannot have entities for keys. Use a Map.';

type TupleShape<T> = FieldsShape<{ [K in Extract<Keys<T>, `${number}`>]: Field<T, K> }>;

type ListShape<T> = [Extract<Keys<T>, '0'>] extends [never] ? readonly [EntityShape<Item<T>>] : TupleShape<T>;

type ContainerShape<T> = [T] extends [never]
  ? true
  : [T] extends [ReadonlyMap<unknown, unknown>]
    ? MapShape<T>
    : [T] extends [List]
      ? ListShape<T>
      : ObjectShape<T>;

type Containers<T> = T extends Leaf ? never : Holds<T, Entity> extends true ? T : never;

/**
 * Says where the entities are in a value of type `T`, by mirroring it: `true` for an entity, `{ field: … }` for
 * an object or tuple, `[…]` for each item of an array or `Set`, `{ keys: …, values: … }` for a `Map`, and
 * `{ '*': … }` for each value of a record.
 */
export type EntityShape<T> = ContainerShape<Containers<T>>;

/** The `entities` option: required where `T` holds an entity, and forbidden where not. */
export type EntitiesOption<T> = unknown extends T
  ? { readonly entities?: Shape }
  : Holds<T, Entity> extends true
    ? { readonly entities: EntityShape<T> }
    : { readonly entities?: never };

export type Shape = true | readonly [Shape] | { readonly [key: string]: Shape | undefined };

/** Stands for an entity that the viewer cannot see. It reads as absent, like any dead id. */
export const UNSEEN = 0 as Entity;

/**
 * A copy of a value with `change` applied at each place that the shape marks. A member of a `Set` or a key of
 * a `Map` that becomes `UNSEEN` is left out. A number where the shape has more to say counts as an entity too.
 */
export function mapEntities(
  value: unknown,
  shape: Shape | undefined,
  change: (place: unknown) => unknown,
): unknown {
  if (shape === undefined || value === undefined || value === null) return value;
  if (shape === true || typeof value !== 'object') return change(value);
  const parts = shape as Readonly<Record<string, Shape | undefined>>;
  const each = Array.isArray(shape) ? parts[0] : parts['*'];
  const at = (key: string | number): Shape | undefined =>
    each ?? (Object.hasOwn(parts, key) ? parts[key] : undefined);

  if (Array.isArray(value)) return value.map((item, index) => mapEntities(item, at(index), change));
  if (value instanceof Set) {
    const items = Array.from(value, (item) => mapEntities(item, each, change));
    return new Set(items.filter((item) => item !== UNSEEN));
  }
  if (value instanceof Map) {
    const mapped = new Map<unknown, unknown>();
    for (const [key, item] of value) {
      const newKey = mapEntities(key, parts.keys, change);
      if (parts.keys === undefined || newKey !== UNSEEN)
        mapped.set(newKey, mapEntities(item, parts.values, change));
    }
    return mapped;
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapEntities(item, at(key), change)]),
  );
}

export function isShape(shape: unknown): shape is Shape {
  if (typeof shape !== 'object' || shape === null) return shape === true;
  if (Array.isArray(shape)) return shape.length === 1 && isShape(shape[0]);
  return Object.values(shape).every(isShape);
}
