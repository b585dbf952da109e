import { checkDefinition, describe, expectThat } from '../common/checks';
import { fail } from '../common/errors';
import type { ReadonlyCells } from '../common/immutable';
import { type Fields, isRecord } from '../common/plain-data';
import { type AnyComponent, type ComponentOptions, type ComponentSpec, defineComponent } from './component';
import type { Entry } from './entry';

interface Arrays {
  i8: Int8Array;
  u8: Uint8Array;
  i16: Int16Array;
  u16: Uint16Array;
  i32: Int32Array;
  u32: Uint32Array;
  f32: Float32Array;
  f64: Float64Array;
}

export const ARRAY_TYPES = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
};

export type NumberArray = Arrays[keyof Arrays];

/** The fields of a packed component, each with the kind of number that it holds. */
export type PackedFields = Readonly<Record<string, keyof Arrays>>;

type Numbers<S> = { -readonly [K in keyof S]: number };

/** A component of numbers that live in typed-array columns. Call it to make an entry. */
export interface Packed<S extends PackedFields, F extends 'immutable' = never> extends AnyComponent<
  Readonly<Numbers<S>>
> {
  (value?: Partial<Readonly<Numbers<S>>>): Entry<Readonly<Numbers<S>>>;
  readonly kind: 'packed';
  /** Its fields, as they were given. */
  readonly fields: S;
  /** The value of an entry that is given none. */
  readonly default: Readonly<Numbers<S>>;
  readonly '~types': {
    readonly read: Readonly<Numbers<S>>;
    readonly hands: [Readonly<Numbers<S>>];
    readonly columns: {
      readonly [K in keyof S]: ReadonlyCells<Arrays[S[K]]>;
    };
  } & ('immutable' extends F
    ? unknown
    : {
        readonly draft: Numbers<S>;
        readonly write: [Readonly<Numbers<S>>];
        readonly draftColumns: { readonly [K in keyof S]: Arrays[S[K]] };
      });
}

export interface PackedSpec extends ComponentSpec {
  readonly fields: PackedFields;
  readonly keys: readonly string[];
}

type PackedOptions<S> = Omit<ComponentOptions<Partial<Numbers<S>>>, 'opaque' | 'format' | 'copy'>;

/** All of `packed` but its storage. */
export function definePacked<const S extends PackedFields>(
  name: string,
  fields: S,
  options: PackedOptions<S> & { readonly immutable: true },
): Packed<S, 'immutable'>;
export function definePacked<const S extends PackedFields>(
  name: string,
  fields: S,
  options?: PackedOptions<S>,
): Packed<S>;
export function definePacked(
  name: string,
  fields: PackedFields,
  options: PackedOptions<Fields> = {},
): AnyComponent {
  checkDefinition(name, options, 'default, requires, immutable');
  expectThat(isRecord(fields) && Object.keys(fields)[0] !== undefined, name, 'given some fields', fields);
  const keys = Object.keys(fields);
  for (const key of keys) {
    const known = Object.hasOwn(ARRAY_TYPES, fields[key]);
    expectThat(known, `${name}.${key}`, `one of ${Object.keys(ARRAY_TYPES).join(', ')}`, fields[key]);
  }

  // A number passes through one of these, so that an entry holds what its column will.
  const converters = keys.map((key) => new ARRAY_TYPES[fields[key]](1));
  const over = (base: readonly number[], value: unknown): number[] => {
    if (typeof value !== 'object' || value === null) {
      fail('bad-value', `${name} takes an object of numbers, but got ${describe(value)}.`);
    }
    const cells = new Array<number>(keys.length);
    for (let field = 0; field < keys.length; field++) cells[field] = base[field];
    let at = -1;
    for (const key in value) {
      // Fields mostly come in the order that they were declared.
      if (key !== keys[++at]) at = keys.indexOf(key);
      const cell = (value as Fields)[key];
      if (at < 0) fail('unknown-field', `${name} has no field "${key}". Its fields are: ${keys.join(', ')}.`);
      if (cell === undefined) continue;
      if (typeof cell !== 'number')
        fail('bad-value', `${name}.${key} must be a number, not ${describe(cell)}.`);
      converters[at][0] = cell;
      cells[at] = converters[at][0];
    }
    return cells;
  };
  const defaults = over(
    keys.map(() => 0),
    options.default ?? {},
  );
  const take = (value: unknown): number[] => over(defaults, value);
  const make = (value: unknown): number[] => (value === undefined ? defaults : over(defaults, value));
  return defineComponent('packed', name, options, take, make, {
    default: Object.freeze(Object.fromEntries(keys.map((key, at) => [key, defaults[at]]))),
    fields: Object.freeze({ ...fields }),
    keys,
  });
}
