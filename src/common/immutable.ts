export type Primitive = string | number | boolean | bigint | symbol | null | undefined;

type Mutators = 'set' | 'fill' | 'sort' | 'reverse' | 'copyWithin' | 'subarray';

/** A typed array that cannot be written to, even through a view. */
export type ReadonlyCells<T> = Readonly<Omit<T, Mutators>> & {
  subarray(begin?: number, end?: number): ReadonlyCells<T>;
};

/** It passes for a `Date`, but no setter can be called on it. */
export type ReadonlyDate = {
  readonly [K in keyof Date]: K extends `set${string}` ? (this: never, ...args: never) => number : Date[K];
};

/** Used where the compiler must refuse, so that its error says why. */
export interface Refused<Why extends string> {
  readonly '~error': Why;
}

/** A value as the world gives it to readers: read-only at every depth. */
export type Immutable<T> = unknown extends T
  ? T
  : T extends Primitive | ((...args: never) => unknown) | { readonly '~types': unknown }
    ? T
    : T extends ReadonlyMap<infer K, infer V>
      ? ReadonlyMap<Immutable<K>, Immutable<V>>
      : T extends ReadonlySet<infer V>
        ? ReadonlySet<Immutable<V>>
        : T extends Date
          ? ReadonlyDate
          : T extends ArrayBufferView
            ? ReadonlyCells<T>
            : { readonly [K in keyof T]: Immutable<T[K]> };
