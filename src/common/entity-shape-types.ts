import type { Definition, Entity } from './definition';
import type { Shape } from './entity-shape';
import type { Refused } from './immutable';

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

/** Drops `any` and `unknown`, which would swallow the other members of a union. */
export type Known<T> = unknown extends T ? never : T;

type Keys<T> = T extends unknown ? keyof T : never;

type Objects<T> = Exclude<T, Leaf>;

/** The members of a union that have an entity inside them. */
type Containers<T> = T extends Leaf ? never : Holds<T, Entity> extends true ? T : never;

/** What any member of `T` has at the key `K`. A `Map` has `keys` and `values`. */
type Field<T, K> =
  T extends ReadonlyMap<infer MapKey, infer MapValue>
    ? Known<K extends 'keys' ? MapKey : K extends 'values' ? MapValue : never>
    : K extends keyof T
      ? Known<T[K]>
      : K extends `${infer Index extends number}`
        ? number extends (T extends readonly unknown[] ? T['length'] : keyof T)
          ? Known<T[Index & keyof T]>
          : never
        : never;

/** What any member of `T` has as an item, or as a field. */
type Each<T> = T extends ArrayBufferView
  ? number
  : T extends Leaf | ReadonlyMap<unknown, unknown>
    ? never
    : Known<T extends List ? Item<T> : T[keyof T]>;

/** How a shape for the containers `C` is written: as `[…]`, as `{ '*': … }`, or field by field. */
type Form<C> = [C] extends [ReadonlyMap<unknown, unknown>]
  ? 'fields'
  : [C] extends [List]
    ? [Extract<Keys<C>, '0'>] extends [never]
      ? 'list'
      : 'fields'
    : [Extract<Keys<C>, Entity>] extends [never]
      ? number extends Keys<C>
        ? 'record'
        : string extends Keys<C>
          ? 'record'
          : 'fields'
      : 'entity keys';

type FieldNames<C> = [C] extends [ReadonlyMap<unknown, unknown>]
  ? 'keys' | 'values'
  : [C] extends [List]
    ? Extract<Keys<C>, `${number}`>
    : Keys<C>;

/** The fields in which some member of `T` has an entity. */
type EntityFields<T, K = FieldNames<Containers<T>>> = K extends PropertyKey
  ? Holds<Field<Objects<T>, K>, Entity> extends true
    ? K
    : never
  : never;

/** The numbers in `T` that one shape would take for entities. `0` is safe, since it arrives as `0`. */
type PlainNumbers<T> = Exclude<Extract<T, number>, Entity | 0>;

/** `true` if one shape for all members of `T` would mark a plain number, and `never` if not. */
type Clash<T, Path extends unknown[] = []> = [PlainNumbers<T>] extends [never]
  ? [Containers<T>] extends [never]
    ? never
    : Path['length'] extends 8
      ? never
      : Form<Containers<T>> extends 'fields'
        ? FieldClash<Objects<T>, EntityFields<T>, [...Path, 0]>
        : Clash<Each<T>, [...Path, 0]>
  : true;

type FieldClash<T, K, Path extends unknown[]> = K extends unknown ? Clash<Field<T, K>, Path> : never;

/** One shape for all members of `T`. */
type CommonShape<T> = [Containers<T>] extends [never]
  ? true
  : Form<Containers<T>> extends 'fields'
    ? { readonly [K in EntityFields<T>]: EntityShape<Field<Objects<T>, K>> }
    : Form<Containers<T>> extends 'list'
      ? readonly [EntityShape<Each<T>>]
      : Form<Containers<T>> extends 'record'
        ? { readonly '*': EntityShape<Each<T>> }
        : 'An object cannot have entities for keys. Use a Map.';

type TagValue = string | number | boolean | null | undefined;

type Variant<T, K extends keyof T, Name> = T extends unknown
  ? Name extends `${T[K] & TagValue}`
    ? T
    : never
  : never;

type Cases<T, K extends keyof T, Names extends string = `${T[K] & TagValue}`> = {
  readonly [N in Names as Holds<Variant<T, K, N>, Entity> extends true ? N : never]: EntityShape<
    Variant<T, K, N>
  >;
};

/** Whether each variant has a literal at `K`, and some variant is told apart by it. */
type IsTag<T, K extends keyof T> = [T[K]] extends [TagValue]
  ? Record<never, never> extends Record<`${T[K] & TagValue}`, 0>
    ? false
    : true extends {
          [N in `${T[K] & TagValue}`]: [T] extends [Variant<T, K, N>] ? false : true;
        }[`${T[K] & TagValue}`]
      ? true
      : false
  : false;

/** A shape for each variant of `T`, chosen by any field that tells them apart. */
type SwitchShape<T, K extends keyof T = keyof T> = K extends string
  ? IsTag<T, K> extends true
    ? { readonly $switch: K } & Cases<T, K>
    : never
  : never;

/**
 * Says where the entities are in a value of type `T`, by mirroring it: `true` for an entity, `{ field: … }` for
 * an object or tuple, `[…]` for each item of an array or `Set`, `{ keys: …, values: … }` for a `Map`, and
 * `{ '*': … }` for each value of a record. Where one variant of a union has an entity and another has a plain
 * number, `{ $switch: 'kind', attack: … }` gives a shape for each value of the field `kind`.
 */
export type EntityShape<T> = [PlainNumbers<T>] extends [never]
  ? [Clash<T>] extends [never]
    ? CommonShape<T>
    : CommonShape<T> | SwitchShape<Objects<T>>
  : Refused<"This place holds entities or plain numbers. Give `entities` a shape for each variant: { $switch: 'kind', … }">;

/** The `entities` option: required where `T` holds an entity, and forbidden where not. */
export type EntitiesOption<T> = unknown extends T
  ? { readonly entities?: Shape }
  : Holds<T, Entity> extends true
    ? { readonly entities: EntityShape<T> }
    : { readonly entities?: never };

/** Refuses a call that has no options, where `T` holds an entity. */
export type WithoutEntities<T> =
  Holds<Known<T>, Entity> extends true
    ? Refused<'This value holds an Entity. Say where with the `entities` option.'>
    : unknown;

/** A value as a schema gives it: an entity is still just a number. */
export type Unbranded<T> = T extends Entity
  ? number
  : Holds<T, Entity> extends false
    ? T
    : T extends ReadonlyMap<infer K, infer V>
      ? ReadonlyMap<Unbranded<K>, Unbranded<V>>
      : T extends ReadonlySet<infer V>
        ? ReadonlySet<Unbranded<V>>
        : { readonly [K in keyof T]: Unbranded<T[K]> };
