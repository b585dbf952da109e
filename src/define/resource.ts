import { checkDefinition } from '../common/checks';
import type { Definition, Spec } from '../common/definition';
import { copy } from '../common/plain-data';
import {
  type ComponentOptions,
  type Creating,
  type DraftOf,
  type View,
  checkCreate,
  checkFormat,
} from './component';
import { define } from './define';

/** A resource of any type. `V` is what reading it gives. */
export interface AnyResource<V = unknown> extends Definition {
  readonly kind: 'resource';
  /** Whether its value is held by reference, and never copied, saved or sent. */
  readonly opaque: boolean;
  /** Shows a value in traces and the inspector, if the definition has its own way. */
  readonly format?: (value: never) => string;
  /** For the compiler only: it does not exist at run time. */
  readonly '~types': { readonly read: V };
}

/** One value a world. */
export interface Resource<T, F extends 'opaque' = never> extends AnyResource<View<T, F>> {
  readonly '~types': { readonly read: View<T, F> } & DraftOf<T, F>;
}

export interface ResourceSpec extends Spec, AnyResource {
  readonly kind: 'resource';
  /** Checks and copies a value. */
  readonly take: (value: unknown) => unknown;
  /** The default, if there is one. It may itself be `undefined`. */
  readonly initial: readonly [unknown] | undefined;
  /** Makes each world's own default. */
  readonly create: (() => unknown) | undefined;
}

type Formatting<T> = Pick<ComponentOptions<T>, 'format'>;

/**
 * Defines a value of which each world has one. With a `default`, every world has it from the start.
 * An `opaque` one is held by reference, for a canvas, a socket or any other class instance.
 * Its `create` makes a default for each world.
 */
export function resource<T>(name: string, options: Creating<T> & Formatting<T>): Resource<T, 'opaque'>;
export function resource<T>(
  name: string,
  options: { readonly default?: T; readonly opaque: true } & Formatting<T>,
): Resource<T, 'opaque'>;
export function resource<T>(
  name: string,
  options?: { readonly default?: T; readonly opaque?: boolean } & Formatting<T>,
): Resource<T>;
export function resource(
  name: string,
  options: { default?: unknown; opaque?: boolean; format?: unknown } = {},
): AnyResource {
  checkDefinition(name, options, 'default, opaque, create, format');
  const create = checkCreate(name, options);
  const opaque = !!options.opaque;
  const take = (value: unknown): unknown => (opaque ? value : copy(value, { name }));
  const initial = 'default' in options ? [take(options.default)] : undefined;
  const fields = {
    kind: 'resource',
    name,
    uses: [],
    opaque,
    take,
    initial,
    create,
    format: checkFormat(name, options),
    derived: new Map(),
  };
  return define<ResourceSpec>(fields as unknown as ResourceSpec);
}
