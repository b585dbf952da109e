import { BUILT_IN, type Entity, type Spec, familyOf, isDefinition } from './definition';
import { fail } from './errors';

/** Names any value in an error. */
export function describe(value: unknown): string {
  if (isDefinition(value)) return `the ${value.kind} ${value.name}`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const { component } = value as { component?: unknown };
  if (isDefinition(component)) return `an entry of ${component.name}`;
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

/** Like `expectThat`, for a message that does not fit its form, or must not show the value. */
export function checkArgument(holds: unknown, message: string): asserts holds {
  if (!holds) fail('bad-argument', message);
}

/** Splitting the list would cost more than the rest of a quick call. */
function isListed(key: string, list: string): boolean {
  for (let at = list.indexOf(key); at >= 0 && at < list.length; at = list.indexOf(key, at + 1))
    if ((at === 0 || list[at - 1] === ' ') && (list[at + key.length] ?? ',') === ',') return true;
  return false;
}

/** Refuses a misspelled option, which would otherwise be silently ignored. */
export function checkOptions(owner: string, options: object, known: string): void {
  expectThat(typeof options === 'object' && options, `The options of ${owner}`, 'an object', options);
  for (const key in options) {
    if (!isListed(key, known) && Object.hasOwn(options, key)) {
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

/** Refuses an `async` function before any of it runs. */
export function checkSynchronous(body: unknown, what: string): void {
  expectThat(typeof body === 'function', what, 'a function', body);
  // Reading the name is slow, and a plain function of this realm has no need of it.
  if (body.constructor !== Function && /^(Async|Generator)/.test(body.constructor.name)) refuseAsync(what);
}

export function refuseAsync(what: string): never {
  return fail(
    'async',
    `${what} is async or a generator, but a cascade never pauses. To wait for something, use a flow from knockon/flow, or store what is pending as data.`,
  );
}

/** Refuses a promise, and keeps its own failure from being reported a second time. */
export function checkNotPromise(result: unknown, what: string): void {
  if (typeof (result as Promise<unknown> | undefined)?.then !== 'function') return;
  (result as Promise<unknown>).then(undefined, () => undefined);
  refuseAsync(what);
}

/** An id that is stale reaches nobody, but what is not an id at all is a mistake. */
export function checkEntity(entity: Entity): Entity {
  expectThat(typeof entity === 'number', 'An entity', 'a number', entity);
  return entity;
}
