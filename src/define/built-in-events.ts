import { expectFamily } from '../common/checks';
import type { Definition } from '../common/definition';
import { fail } from '../common/errors';
import { type AnyComponent, type ComponentSpec, derive } from './component';
import { type BuiltInEvent, type EventSpec, type GlobalEvent, defineEvent } from './event';
import type { System } from './system';
import { type Values, type WatchTerm, keyOfTerms, nameOfTerms, toTerm } from './term';

function aboutComponent<E>(role: 'Insert' | 'Remove' | 'Changed', component: AnyComponent): E {
  const spec = expectFamily<ComponentSpec>(component, 'component');
  return derive(spec, role, () =>
    defineEvent<E>(`knockon:${role}(${spec.name})`, {
      role,
      uses: [spec],
      targeted: true,
      immutable: role === 'Changed',
    }),
  );
}

function aboutQuery<E>(role: 'Enter' | 'Exit', list: readonly WatchTerm[]): E {
  const terms = list.map(toTerm);
  const uses = terms.flatMap((term) => term.uses);
  const name = `${role}(${nameOfTerms(terms)})`;
  if (uses.length === 0)
    fail('bad-argument', `${name} needs a component. For any entity, use Spawn or Despawn.`);
  if (terms.some((term) => term.drafts)) fail('read-only', `${name} cannot give a draft. Use ctx.mut.`);
  if (terms.some((term) => term.link))
    fail(
      'wrong-kind',
      `${name} cannot name a target. Use the relation alone, with Changed for a new target.`,
    );
  const fields: Partial<EventSpec> = { role, uses, terms, targeted: true };
  return derive(uses[0], role + keyOfTerms(terms), () => defineEvent<E>(`knockon:${name}`, fields));
}

/** Comes before a component is added or replaced, with its value. It can be replaced or cancelled. */
export function Insert<V>(component: AnyComponent<V>): BuiltInEvent<V, true, false> {
  return aboutComponent('Insert', component);
}

/** Comes before a component that is present is removed on request. It can be cancelled. */
export function Remove(component: AnyComponent): BuiltInEvent<void, true, false> {
  return aboutComponent('Remove', component);
}

/** Comes after a step has left an existing component with a different value, by any kind of write. */
export function Changed<V>(
  component: AnyComponent<V>,
): BuiltInEvent<{ readonly previous: V; readonly value: V }, true> {
  return aboutComponent('Changed', component);
}

/** Comes after an entity starts to match these terms, with their values. */
export function Enter<const T extends readonly WatchTerm[]>(
  ...terms: T
): BuiltInEvent<Readonly<Values<T>>, true> {
  return aboutQuery('Enter', terms);
}

/** Comes after an entity stops matching these terms, despawn included, with their last values. */
export function Exit<const T extends readonly WatchTerm[]>(
  ...terms: T
): BuiltInEvent<Readonly<Values<T>>, true> & { readonly role: 'Exit' } {
  return aboutQuery('Exit', terms);
}

/** Comes after an entity exists, with all of its entries. */
export const Spawn: BuiltInEvent<void, true> = defineEvent('knockon:Spawn', { targeted: true });

/** Comes before an entity goes, while it is still whole. It can be cancelled. */
export const Despawn: BuiltInEvent<void, true, false> = defineEvent('knockon:Despawn', {
  targeted: true,
  immutable: false,
});

/** Comes after a system is added. */
export const AddSystem: BuiltInEvent<System, false> = defineEvent('knockon:AddSystem', {});

/** Comes before a system is removed. */
export const RemoveSystem: BuiltInEvent<System, false> = defineEvent('knockon:RemoveSystem', {});

/** Comes after `register`. */
export const Register: BuiltInEvent<Definition, false> = defineEvent('knockon:Register', {});

/** Comes before `unregister`. */
export const Unregister: BuiltInEvent<Definition, false> = defineEvent('knockon:Unregister', {});

/** Comes once a frame. The first frame is 1, and `elapsed` includes this frame's `dt`. */
export const Tick: BuiltInEvent<
  { readonly dt: number; readonly elapsed: number; readonly frame: number },
  false
> = defineEvent('knockon:Tick', {});

/** Send it to stop a `loop` or an `advance`. */
export const Halt: GlobalEvent<void, true> = defineEvent('knockon:Halt', { sendable: true });

/** Comes before the world ends. */
export const Dispose: BuiltInEvent<void, false> = defineEvent('knockon:Dispose', {});
