import { expectTypeOf, test } from 'vitest';
import type * as knockon from 'knockon';

/** The platform's own types, some of which have an `any` that is not ours. */
type Foreign = string | number | bigint | boolean | null | void | AbortSignal | ArrayBuffer | ArrayBufferView;

/** Whether `any` is within this many steps of a type, through its fields, parameters and results. */
type HasAny<T, Steps extends unknown[] = [0, 0, 0, 0]> = 0 extends 1 & T
  ? true
  : Steps extends [unknown, ...infer Left]
    ? T extends Foreign
      ? never
      : T extends readonly unknown[]
        ? HasAny<T[number], Left>
        : T extends Promise<infer Value> | ReadonlyMap<unknown, infer Value> | ReadonlySet<infer Value>
          ? HasAny<Value, Left>
          : T extends (...args: infer Args) => infer Result
            ? HasAny<Args[number], Left> | HasAny<Result, Left>
            : { [K in keyof T & string]: HasAny<T[K], Left> }[keyof T & string]
    : never;

/** The keys under which there is an `any`, so that a failure names them. */
type Leaks<T> = { [K in keyof T]-?: true extends HasAny<T[K]> ? K : never }[keyof T & string];

test('the search finds an any in a field, a parameter, a result and a callback', () => {
  interface Sample {
    field: { list: any[] };
    parameter(first: string, second: any): void;
    result(): Promise<any>;
    callback(listener: (payload: any) => void): void;
    clean(value: unknown): { list: unknown[] };
  }
  expectTypeOf<Leaks<Sample>>().toEqualTypeOf<'field' | 'parameter' | 'result' | 'callback'>();
});

test('no exported value has an any', () => {
  // Node's types give every error class a `prepareStackTrace` that returns `any`.
  expectTypeOf<Leaks<Omit<typeof knockon, 'KnockonError'>>>().toBeNever();
});

test('nothing on a world, a ctx or what they pass has an any', () => {
  expectTypeOf<Leaks<knockon.World>>().toBeNever();
  expectTypeOf<Leaks<knockon.WorldOptions>>().toBeNever();
  expectTypeOf<Leaks<knockon.SystemContext>>().toBeNever();
  expectTypeOf<Leaks<knockon.Fetcher<knockon.Term[]>>>().toBeNever();
  expectTypeOf<Leaks<knockon.Commit & knockon.Rejected & knockon.KnockonError>>().toBeNever();
});

test('a type that is left out is unknown', () => {
  const { component, resource } = {} as typeof knockon;
  const world = {} as knockon.World;
  expectTypeOf(world.get(world.spawn(), component('Loose'))).toBeUnknown();
  expectTypeOf(world.resource(resource('Loose'))).toBeUnknown();
});
