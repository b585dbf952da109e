import { checkDefinition, describe, expectThat } from '../common/checks';
import type { ComponentKind, Definition, Entity, Spec } from '../common/definition';
import { fail } from '../common/errors';
import type { Immutable, Primitive } from '../common/immutable';
import { type Fields, copy, hasNullPrototype, isFlat, isRecord, setField } from '../common/plain-data';
import { define } from './define';
import { CREATE, type Entries, type Entry, EntrySpec, type EventEntry, flatten } from './entry';
import type { LinkFilter, TermSpec } from './term';

/** A component of any kind. `V` is what reading it gives. */
export interface AnyComponent<V = unknown> extends Definition {
  readonly kind: ComponentKind;
  /** Whether it changes only through `insert`. */
  readonly immutable: boolean;
  /** Whether its value is held by reference, and never copied, saved or sent. */
  readonly opaque: boolean;
  /** Shows a value in traces and the inspector, if the definition has its own way. */
  readonly format?: (value: never) => string;
  /** For the compiler only: it does not exist at run time. */
  readonly '~types': { readonly read: V; readonly hands: readonly unknown[] };
}

/** A component that `mut` accepts. `T` is the type of its draft. */
export interface Draftable<T> extends AnyComponent {
  readonly '~types': AnyComponent['~types'] & { readonly draft: T };
}

/** A component that `ctx.set` accepts. `T` is the type of its whole value. */
export interface Settable<T> extends AnyComponent {
  readonly '~types': AnyComponent['~types'] & { readonly write: readonly [T] };
}

/** The options of a component that show in its type. */
export type Trait = 'default' | 'immutable' | 'opaque';

export type View<T, F extends Trait> = 'opaque' extends F ? T : Immutable<T>;

export type DraftOf<T, F extends Trait> = [
  Extract<T, Primitive | { readonly '~types': unknown }> | Exclude<F, 'default'>,
] extends [never]
  ? { readonly draft: T }
  : unknown;

type Unmerged = Primitive | readonly unknown[] | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | Date;

/** Part of an object will do, unless the value has variants: the default may be of another one. */
type Overrides<T, Whole = T> = T extends Unmerged | ArrayBufferView
  ? Immutable<T>
  : [Whole] extends [T]
    ? Partial<Immutable<T>>
    : Immutable<T>;

/** A component of plain data. Call it to make an entry. */
export interface Component<T, F extends Trait = never> extends AnyComponent<View<T, F>> {
  (
    ...value: 'default' extends F ? [value?: 'opaque' extends F ? T : Overrides<T>] : [value: View<T, F>]
  ): Entry<View<T, F>>;
  readonly kind: 'component';
  /** The value of an entry that is given none. */
  readonly default: 'default' extends F ? View<T, F> : View<T, F> | undefined;
  readonly '~types': { readonly read: View<T, F>; readonly hands: [View<T, F>] } & DraftOf<T, F> &
    ('immutable' extends F ? unknown : { readonly write: [View<T, F>] });
}

/** A component with no data. It is its own entry. */
export interface Tag extends AnyComponent<true>, Entry<true> {
  readonly kind: 'tag';
  readonly '~types': { readonly read: true; readonly hands: [] };
}

/** A component whose value is another entity. Call it with the target to make an entry. */
export interface Relation extends AnyComponent<Entity> {
  /** As an entry, it links after the target's other sources. As a query term, it matches those sources. */
  (target: Entity): Entry<Entity> & LinkFilter;
  /**
   * An entry that links at a position among the target's sources: 0 is the first, and -1 the last.
   * A position past either end means that end.
   */
  at(target: Entity, position: number): Entry<Entity>;
  readonly kind: 'relation';
  /** What becomes of the sources when their target despawns. */
  readonly onTargetDespawn: 'unlink' | 'despawn';
  readonly '~types': { readonly read: Entity; readonly hands: [Entity] };
}

/** An event that sits on an entity for one frame. Its value lists all that were pushed, in order. */
export interface EventComponent<T> extends AnyComponent<readonly Immutable<T>[]> {
  (value: Immutable<T>): EventEntry;
  readonly kind: 'eventComponent';
  readonly '~types': { readonly read: readonly Immutable<T>[]; readonly hands: [readonly Immutable<T>[]] };
}

/** The options of `component`. */
export interface ComponentOptions<T> {
  /** The value of an entry that is given none. An object given to an entry is merged over it. */
  readonly default?: T;
  /** Entries that are added with this component when the entity lacks them. */
  readonly requires?: readonly Entries[];
  /** Forbids `mut` and `set`, so that every change passes through `Insert`. */
  readonly immutable?: boolean;
  /** Holds the value by reference, for meshes, sockets and other class instances. */
  readonly opaque?: boolean;
  /**
   * With `false`, a value is stored as it is given, with no check and no copy. That suits large values that share
   * their parts. Each must be plain data, and you must never change it afterwards.
   */
  readonly copy?: boolean;
  /** Shows a value on one line in traces and the inspector, in place of its fields. */
  readonly format?: (value: NoInfer<Immutable<T>>) => string;
}

/** A component as the engine sees it. */
export interface ComponentSpec extends Spec, AnyComponent {
  readonly kind: ComponentKind;
  readonly requires: readonly EntrySpec[];
  /** Checks and copies a whole value, into the form that an entry holds. */
  readonly take: (value: unknown) => unknown;
  /** The events, terms and code derived from this component, kept so that each is made once. */
  readonly derived: Map<string, unknown>;
  readonly default?: unknown;
  /** Makes the value of an opaque entry that is given none. */
  readonly create?: () => unknown;
  readonly onTargetDespawn?: 'unlink' | 'despawn';
  /** Of a relation: the query term that one of its entries represents. */
  readonly termOf?: (entry: EntrySpec) => TermSpec;
  /** The names of a packed component's fields. */
  readonly keys?: readonly string[];
}

/** Gets what is derived from a component under `key`, and makes it the first time. */
export function derive<T>(component: ComponentSpec, key: string, make: () => T): T {
  const { derived } = component;
  return (derived.get(key) ?? derived.set(key, make()).get(key)) as T;
}

/** The shared part of every kind of component. Without `make`, it cannot be called. */
export function defineComponent<C>(
  kind: ComponentKind,
  name: string,
  options: ComponentOptions<unknown>,
  take: ComponentSpec['take'],
  make?: (value: unknown, given: boolean) => unknown,
  extra?: object,
): C {
  const requires = flatten(options.requires ?? []);
  let blank: EntrySpec | undefined;
  // The computed key names the function. Redefining `name` would leave it in V8's slow mode.
  const body = {
    [name]: (...args: unknown[]): EntrySpec =>
      args.length > 0
        ? new EntrySpec(spec, make!(args[0], true))
        : (blank ??= new EntrySpec(spec, make!(undefined, false))),
  }[name];
  const spec: ComponentSpec = define(
    {
      kind,
      name,
      uses: requires.map((required) => required.component),
      requires,
      immutable: !!options.immutable,
      opaque: !!options.opaque,
      format: checkFormat(name, options),
      take,
      derived: new Map(),
      ...extra,
    } as unknown as ComponentSpec,
    make && body,
  );
  return spec as C;
}

/** A field that is `undefined` counts as left out, as it does in a destructuring default. */
function merge(base: Fields, overrides: Fields): Fields {
  const merged = hasNullPrototype(base) || hasNullPrototype(overrides) ? (Object.create(null) as Fields) : {};
  for (const key in base) setField(merged, key, base[key]);
  for (const key in overrides) {
    if (overrides[key] !== undefined || !Object.hasOwn(base, key)) setField(merged, key, overrides[key]);
  }
  return merged;
}

/** The options of an opaque definition that makes its own values. */
export interface Creating<T> {
  readonly opaque: true;
  /** Makes a new value for each entity, or each world, that is given none. A `default` would be shared. */
  readonly create: () => T;
  readonly default?: never;
}

/** Checks the `create` option of a component or resource, and returns it. */
export function checkCreate(
  name: string,
  options: { opaque?: boolean; create?: unknown },
): ComponentSpec['create'] {
  const { create } = options;
  if (create === undefined) return undefined;
  expectThat(typeof create === 'function', `The create of ${name}`, 'a function', create);
  if (!options.opaque || 'default' in options)
    fail('bad-argument', `${name} has create, so it needs opaque: true and no default.`);
  return () => create();
}

/** Checks the `format` option of a component or resource, and returns it. */
export function checkFormat(name: string, { format }: { format?: unknown }): unknown {
  expectThat(
    format === undefined || typeof format === 'function',
    `The format of ${name}`,
    'a function',
    format,
  );
  return format;
}

type With<T, K extends Trait> = ComponentOptions<T> & { readonly [P in K]: P extends 'default' ? T : true };

/**
 * Defines a component of plain data.
 *
 * @example
 * const Health = component('Health', { default: { hp: 10 } });
 * const Armor = component<{ rating: number }>('Armor');
 */
export function component<T>(
  name: string,
  options: With<T, 'immutable'> & Creating<T>,
): Component<T, 'immutable' | 'opaque'> & (() => Entry<T>);
export function component<T>(
  name: string,
  options: ComponentOptions<T> & Creating<T>,
): Component<T, 'opaque'> & (() => Entry<T>);
export function component<T>(name: string, options: With<T, Trait>): Component<T, Trait>;
export function component<T>(
  name: string,
  options: With<T, 'default' | 'immutable'>,
): Component<T, 'default' | 'immutable'>;
export function component<T>(
  name: string,
  options: With<T, 'default' | 'opaque'>,
): Component<T, 'default' | 'opaque'>;
export function component<T>(
  name: string,
  options: With<T, 'immutable' | 'opaque'>,
): Component<T, 'immutable' | 'opaque'>;
export function component<T>(name: string, options: With<T, 'immutable'>): Component<T, 'immutable'>;
export function component<T>(name: string, options: With<T, 'opaque'>): Component<T, 'opaque'>;
export function component<T>(name: string, options: With<T, 'default'>): Component<T, 'default'>;
export function component<T>(name: string, options?: ComponentOptions<T>): Component<T>;
export function component(name: string, options: ComponentOptions<unknown> = {}): AnyComponent {
  checkDefinition(name, options, 'default, requires, immutable, opaque, create, format, copy');
  const create = checkCreate(name, options);
  const owner = { name };
  const take = (value: unknown): unknown =>
    options.opaque || options.copy === false ? value : copy(value, owner);
  const fallback = take(options.default);
  const merges = !options.opaque && isRecord(fallback);
  const make = (value: unknown, given: boolean): unknown => {
    if (merges && value === undefined) return fallback;
    if (merges && isRecord(value)) {
      const merged = merge(fallback, value);
      return isFlat(merged) ? merged : take(merged);
    }
    if (given) return take(value);
    if (create) return CREATE;
    if ('default' in options) return fallback;
    return fail('bad-value', `${name} has no default. Give the entry a value: ${name}(value).`);
  };
  return defineComponent('component', name, options, take, make, { default: fallback, create });
}

/** Defines a component with no data. */
export function tag(name: string, options: Pick<ComponentOptions<never>, 'requires'> = {}): Tag {
  checkDefinition(name, options, 'requires');
  const spec = defineComponent<ComponentSpec & Tag>('tag', name, { ...options, immutable: true }, () => true);
  // Not enumerable, since they lead back to the tag and would stop JSON.stringify.
  return Object.defineProperties(spec, {
    component: { value: spec },
    value: { value: true },
    entry: { value: new EntrySpec(spec, true) },
  });
}

const takeName = (name: unknown): unknown =>
  typeof name === 'string' ? name : fail('bad-value', `A Name is a string, but got ${describe(name)}.`);

/** Labels an entity in traces and errors. `named` finds an entity by it. */
export const Name: Component<string> = /* @__PURE__ */ defineComponent(
  'component',
  'knockon:Name',
  {},
  takeName,
  takeName,
);
