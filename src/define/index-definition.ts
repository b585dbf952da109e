import { checkDefinition, expectFamily, expectThat } from '../common/checks';
import type { Definition, Spec } from '../common/definition';
import type { AnyComponent, ComponentSpec } from './component';
import { define } from './define';

/** What an index can be keyed by. Keys compare as those of a `Map` do. */
export type IndexKey = string | number | bigint | boolean | null | Definition;

/** Finds entities by a value, through `lookup` and `find`. */
export interface Index<K extends IndexKey> extends Definition {
  readonly kind: 'index';
  /** The component that it follows. */
  readonly component: AnyComponent;
  /** For the compiler only: it does not exist at run time. */
  readonly '~types': { readonly key: K };
}

export interface IndexSpec extends Spec {
  readonly component: ComponentSpec;
  readonly key: (value: unknown) => unknown;
}

/**
 * Defines an index. `key` must depend on the value alone; `undefined` leaves the entity out.
 *
 * @example
 * const At = index('At', Position, (p) => p.y * 8 + p.x);
 */
export function index<V, K extends IndexKey>(
  name: string,
  component: AnyComponent<V>,
  key: (value: V) => K | undefined,
): Index<K> {
  checkDefinition(name);
  expectThat(typeof key === 'function', `The key of ${name}`, 'a function', key);
  const spec = expectFamily<ComponentSpec>(component, 'component');
  expectThat(
    spec.kind !== 'tag' && !spec.opaque,
    `The component of ${name}`,
    'one with a value that is not opaque',
    spec,
  );
  const fields = { kind: 'index', name, uses: [spec], component: spec, key } as Omit<IndexSpec, 'id'>;
  return define(fields) as unknown as Index<K>;
}
