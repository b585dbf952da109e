import { fail } from '../errors';

declare const ENTITY: unique symbol;

/** The id of an entity: a positive safe integer. No later spawn gets it, unless the world goes back in time. */
export type Entity = number & { readonly [ENTITY]: true };

/** Stands where an event has no entity. No real id is 0. */
export const NOBODY = 0 as Entity;

/** The kinds of definition that sit on entities. */
export type ComponentKind = 'component' | 'tag' | 'packed' | 'eventComponent' | 'relation';

/** Anything made by `component`, `resource`, `globalEvent`, `system` and their like. */
export interface Definition {
  /** What it defines. */
  readonly kind: ComponentKind | 'resource' | 'index' | 'event' | 'system';
  /** Identifies it in errors and saves. */
  readonly name: string;
}

/** What every definition carries at run time. */
export interface Spec extends Definition {
  /** Finds a world's state for this definition. It follows import order, so nothing may sort by it. */
  readonly id: number;
  /** The other definitions that a world comes to know along with this one. */
  readonly uses: readonly Spec[];
}

export const BRAND = /* @__PURE__ */ Symbol.for('knockon.definition');
const BUILT_IN = 'knockon:';

let definitionCount = 0;

/** A class, so that a definition is never taken for plain data and copied. */
class Defined {}

/** Numbers and brands a definition. `body` is the function, for those that can be called. */
export function define<S extends Spec>(fields: Omit<S, 'id'>, body: object = new Defined()): S {
  const { name, ...rest } = fields;
  if (typeof body !== 'function') Object.assign(body, { name });
  return Object.assign(body, { [BRAND]: true, id: definitionCount++ }, rest) as unknown as S;
}

/** Tells a definition from any other value. */
export function isDefinition(value: unknown): value is Definition {
  return (value as { [BRAND]?: boolean } | null | undefined)?.[BRAND] === true;
}

export function isBuiltIn(definition: Definition): boolean {
  return definition.name.startsWith(BUILT_IN);
}

/** Components of every kind share one set of names; each other kind has its own. */
export function familyOf({ kind }: Definition): string {
  return kind === 'resource' || kind === 'index' || kind === 'event' || kind === 'system'
    ? kind
    : 'component';
}

/** What a definition is known by, in a world and in a save. */
export function keyOf(definition: Definition): string {
  return `${familyOf(definition)} ${definition.name}`;
}

/** Names any value in an error. */
export function describe(value: unknown): string {
  if (isDefinition(value)) return `the ${value.kind} ${value.name}`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'an array' : 'an object';
}

/** Checks that a value is a definition of the family that a call needs. */
export function expectFamily<S extends Spec>(value: unknown, family: string): S {
  if (isDefinition(value) && familyOf(value) === family) return value as S;
  return fail(
    'wrong-kind',
    `Expected ${/^[ei]/.test(family) ? 'an' : 'a'} ${family}, but got ${describe(value)}.`,
  );
}

export function expectThat(holds: unknown, what: string, wanted: string, got: unknown): asserts holds {
  if (!holds) fail('bad-argument', `${what} must be ${wanted}, but is ${describe(got)}.`);
}

/** Refuses a misspelt option, which would otherwise do nothing in silence. */
export function checkOptions(owner: string, options: object, known: string): void {
  expectThat(typeof options === 'object' && options, `The options of ${owner}`, 'an object', options);
  for (const key in options) {
    if (!known.split(', ').includes(key)) {
      fail('bad-argument', `${owner} has no option "${key}". Its options are: ${known}.`);
    }
  }
}

/** Checks the name and options that a user gave to a definition. */
export function checkDefinition(name: string, options: object = {}, known = ''): void {
  const valid = typeof name === 'string' && name !== '' && !name.startsWith(BUILT_IN);
  expectThat(valid, 'A name', `some text that does not begin with "${BUILT_IN}"`, name);
  checkOptions(name, options, known);
}
