import { checkDefinition, expectThat } from '../common/checks';
import type { Definition, Spec } from '../common/definition';
import type { Immutable } from '../common/immutable';
import type { ComponentSpec, Relation } from './component';
import { define } from './define';
import type { TermSpec } from './term';

/** An event of any kind. `P` is its payload, as systems and listeners see it. */
export interface AnyEvent<P = unknown> extends Definition {
  readonly kind: 'event';
  /** Whether it is aimed at one entity. */
  readonly targeted: boolean;
  /** Whether `send` or `sendTo` takes it. The world sends the others by itself. */
  readonly sendable: boolean;
  /** Whether systems are barred from replacing and cancelling it. */
  readonly immutable: boolean;
  /** For the compiler only: it does not exist at run time. */
  readonly '~types': { readonly payload: P };
}

/** The payload of an event, as systems and listeners see it. */
export type Payload<E extends AnyEvent> = E['~types']['payload'];

/** An event for the whole world, sent with `send`. */
export interface GlobalEvent<T = void, I extends boolean = boolean> extends AnyEvent<Immutable<T>> {
  readonly targeted: false;
  readonly sendable: true;
  readonly immutable: I;
}

/** An event for one entity, sent with `sendTo`. */
export interface EntityEvent<T = void, I extends boolean = boolean> extends AnyEvent<Immutable<T>> {
  readonly targeted: true;
  readonly sendable: true;
  readonly immutable: I;
}

/** An event that the world sends by itself. */
export interface BuiltInEvent<P, Targeted extends boolean, I extends boolean = true> extends AnyEvent<P> {
  readonly targeted: Targeted;
  readonly sendable: false;
  readonly immutable: I;
}

/** An event as the engine sees it. */
export interface EventSpec extends Spec, AnyEvent {
  readonly kind: 'event';
  readonly bubbles: ComponentSpec | undefined;
  /** Which built-in it is, for those made from components or terms. */
  readonly role: 'Insert' | 'Remove' | 'Changed' | 'Enter' | 'Exit' | undefined;
  /** The query of an `Enter` or `Exit`. */
  readonly terms: readonly TermSpec[] | undefined;
  /** The code that only an `Enter` or `Exit` needs. */
  readonly code: unknown;
}

export function defineEvent<E>(name: string, fields: Partial<EventSpec>): E {
  // Every field is listed, so that all events have one shape on the hot path.
  const base = { kind: 'event', name, uses: [], targeted: false, sendable: false, immutable: true };
  const absent = { bubbles: undefined, role: undefined, terms: undefined, code: undefined };
  return define({ ...base, ...absent, ...fields } as EventSpec) as E;
}

/** Defines an event for the whole world. An `immutable` one cannot be replaced or cancelled. */
export function globalEvent<T = void>(
  name: string,
  options: { readonly immutable: true },
): GlobalEvent<T, true>;
export function globalEvent<T = void>(
  name: string,
  options?: { readonly immutable?: boolean },
): GlobalEvent<T, false>;
export function globalEvent(name: string, options: { immutable?: boolean } = {}): AnyEvent {
  checkDefinition(name, options, 'immutable');
  return defineEvent(name, { sendable: true, immutable: !!options.immutable });
}

/**
 * Defines an event for one entity. An `immutable` one cannot be replaced or cancelled.
 * One that `bubbles` goes on to each ancestor along that relation, until a system cancels it.
 */
export function entityEvent<T = void>(
  name: string,
  options: { readonly immutable: true; readonly bubbles?: Relation },
): EntityEvent<T, true>;
export function entityEvent<T = void>(
  name: string,
  options?: { readonly immutable?: boolean; readonly bubbles?: Relation },
): EntityEvent<T, false>;
export function entityEvent(
  name: string,
  options: { immutable?: boolean; bubbles?: Relation } = {},
): AnyEvent {
  checkDefinition(name, options, 'immutable, bubbles');
  const bubbles = options.bubbles as ComponentSpec | undefined;
  expectThat(bubbles === undefined || bubbles?.kind === 'relation', 'bubbles', 'a relation', bubbles);
  const uses = bubbles ? [bubbles] : [];
  return defineEvent(name, { targeted: true, sendable: true, immutable: !!options.immutable, bubbles, uses });
}
