import { checkDefinition, checkSynchronous, expectThat } from '../common/checks';
import { type Definition, type Derivation, type Entity, type Spec, isDefinition } from '../common/definition';
import { fail } from '../common/errors';
import type { Immutable } from '../common/immutable';
import { copy } from '../common/plain-data';
import { type AnyComponent, defineComponent } from '../define/component';
import type { Reader } from '../define/reader';
import { type AnyResource, resource } from '../define/resource';
import { type TermSpec, type Values, type WatchTerm, toTerm } from '../define/term';
import type { Engine } from '../dispatch/engine';
import { checkDeclared, isReplica } from './declarations';
import type { DerivedSpec } from './derived-value';
import { Updater } from './updater';

/** A component whose value is computed. It can be read like any other, but never written. */
export interface Derived<T> extends AnyComponent<Immutable<T>> {
  readonly kind: 'component';
  readonly '~types': { readonly read: Immutable<T>; readonly hands: [Immutable<T>] };
  /** For the compiler only: it does not exist at run time. */
  readonly '~derived': true;
}

/** A resource whose value is computed. It can be read like any other, but never written. */
export interface DerivedResource<T> extends AnyResource<Immutable<T>> {
  /** For the compiler only: it does not exist at run time. */
  readonly '~derived': true;
}

/** The options of `derived` and `derivedResource`. */
export interface DerivedOptions<T> {
  /** Other definitions that the function reads. A world that knows this value then knows those too. */
  readonly uses?: readonly Definition[];
  /** Shows a value on one line in traces and the inspector, in place of its fields. */
  readonly format?: (value: Immutable<T>) => string;
}

/** The fields that both kinds of derived definition have. */
function derivedFields(
  name: string,
  terms: readonly TermSpec[] | undefined,
  compute: unknown,
  options: DerivedOptions<never>,
  spec: () => Spec,
): Pick<DerivedSpec, 'uses' | 'terms' | 'compute' | 'derivation'> {
  checkSynchronous(compute, `The function of ${name}`);
  const { uses = [] } = options;
  const valid = Array.isArray(uses) && uses.every(isDefinition);
  expectThat(valid, `The uses of ${name}`, 'a list of definitions', uses);
  const derivation: Derivation = {
    declare(engine: Engine) {
      if (!isReplica(engine)) ((engine.derived ??= new Updater(engine)) as Updater).declarationsChanged();
    },
    use: (engine: Engine) => checkDeclared(engine, spec()),
    write(engine?: Engine) {
      if (engine === undefined || !isReplica(engine))
        fail('read-only', `${name} is derived, so it cannot be written. Change what it is computed from.`);
    },
  };
  const used = [...(terms ?? []).flatMap((term) => term.uses), ...(uses as Spec[])];
  return { uses: used, terms, compute: compute as DerivedSpec['compute'], derivation };
}

function toTerms(name: string, list: unknown): TermSpec[] {
  expectThat(Array.isArray(list), `The terms of ${name}`, 'an array', list);
  const terms = list.map((term) => toTerm(term));
  for (const { drafts, link, outputComponent, name: term } of terms) {
    if (drafts) fail('read-only', `${name} cannot be given a draft, but has ${term}. Leave out mut.`);
    if (link) fail('wrong-kind', `A term of ${name} cannot name a target. Use the relation alone.`);
    if (outputComponent?.opaque)
      fail('wrong-kind', `${name} cannot read ${term}, which is opaque. Use having, or plain data.`);
  }
  return terms;
}

/**
 * Defines a component that the world computes and keeps up to date. An entity has it while it matches `terms` and
 * `compute` returns something other than `undefined`. `compute` must depend only on its arguments.
 *
 * @example
 * const Attack = derived('Attack', [Base, Cell], (world, entity, base, cell) => base + bannersNear(world, cell));
 */
export function derived<const T extends readonly WatchTerm[], V>(
  name: string,
  terms: T,
  compute: (world: Reader, entity: Entity, ...values: Values<T>) => V | undefined,
  options: DerivedOptions<NoInfer<V>> = {},
): Derived<V> {
  checkDefinition(name, options, 'uses, format');
  const owner = { name };
  const spec: Spec = defineComponent(
    'component',
    name,
    { immutable: true, format: options.format as never },
    (value) => copy(value, owner),
    undefined,
    derivedFields(name, toTerms(name, terms), compute, options as never, () => spec),
  );
  return spec as unknown as Derived<V>;
}

/**
 * Defines a resource that the world computes and keeps up to date. The world has it while `compute` returns
 * something other than `undefined`. `compute` must depend only on its argument.
 *
 * @example
 * const Enemies = derivedResource('Enemies', (world) => world.query(Enemy).size);
 */
export function derivedResource<V>(
  name: string,
  compute: (world: Reader) => V | undefined,
  options: DerivedOptions<NoInfer<V>> = {},
): DerivedResource<V> {
  checkDefinition(name, options, 'uses, format');
  const spec = resource<V>(name, { format: options.format }) as unknown as Spec;
  const fields = derivedFields(name, undefined, compute, options as never, () => spec);
  return Object.assign(spec, fields) as unknown as DerivedResource<V>;
}
