import { checkDefinition, expectFamily, expectThat } from '../common/checks';
import { type Definition, type Spec, isDefinition } from '../common/definition';
import { isLeaf } from '../common/plain-data';
import type { AnyComponent, ComponentSpec } from './component';
import { define } from './define';

/** What an index can be keyed by. Keys compare as those of a `Map` do. */
export type IndexKey = string | number | bigint | boolean | null | Definition;

/** One key, or an array of them, which is compared item by item. The last member makes the compiler infer a tuple. */
export type IndexKeys = IndexKey | readonly IndexKey[] | readonly [IndexKey, ...IndexKey[]];

/** Finds entities by a value, through `lookup` and `find`. */
export interface Index<K extends IndexKeys> extends Definition {
  readonly kind: 'index';
  /** The component that it follows. */
  readonly component: AnyComponent;
  /** For the compiler only: it does not exist at run time. */
  readonly '~types': { readonly key: K };
}

export interface IndexSpec extends Spec {
  readonly component: ComponentSpec;
  /** The key of a value, in the form that `flatten` gives. */
  readonly key: (value: unknown) => unknown;
  /** Turns a key into one that a `Map` can compare. */
  readonly flatten: (key: unknown) => unknown;
}

/** Begins the text of an array. A string that begins with it gets a second one, so that it equals no array. */
const MARK = '\0';
const KEY = 'a primitive, or a flat array of them';

function textOfPart(part: unknown, what: string): string {
  if (typeof part === 'string') return `${part.length}"${part}`;
  if (typeof part === 'bigint') return `${part}n`;
  if (isLeaf(part)) return `${part}`;
  expectThat(isDefinition(part), what, KEY, part);
  return `#${(part as Spec).id}`;
}

function flatten(key: unknown, what: string): unknown {
  if (typeof key === 'string') return key[0] === MARK ? MARK + key : key;
  if (!Array.isArray(key)) return key;
  let text = MARK;
  for (const part of key) text += `${textOfPart(part, what)},`;
  return text;
}

/**
 * Defines an index. `key` must depend on the value alone; `undefined` leaves the entity out.
 *
 * @example
 * const At = index('At', Position, (p) => [p.x, p.y]);
 */
export function index<V, K extends IndexKeys>(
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
  const what = `A key of the index ${name}`;
  const keyOf = (value: unknown): unknown => {
    const flat = flatten(key(value as V), what);
    const isValid = typeof flat !== 'object' || flat === null || isDefinition(flat);
    expectThat(isValid, what, KEY, flat);
    return flat;
  };
  const fields: Omit<IndexSpec, 'id'> = {
    kind: 'index',
    name,
    uses: [spec],
    component: spec,
    key: keyOf,
    flatten: (given) => flatten(given, what),
  };
  return define(fields) as unknown as Index<K>;
}
