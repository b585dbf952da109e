import { checkDefinition, checkSynchronous, expectFamily, expectThat } from '../common/checks';
import { type Definition, type Spec, isDefinition } from '../common/definition';
import { fail } from '../common/errors';
import type { Primitive, Refused } from '../common/immutable';
import type { Context, Fetchers, SystemContext } from './context';
import { define } from './define';
import type { AnyEvent, EventSpec, Payload } from './event';
import { type Term, type TermSpec, type Values, checkDrafts, toTerm } from './term';
import type { World } from './world';

/** A rule: what to do when certain events come. */
export interface System extends Definition {
  readonly kind: 'system';
  /** The events that it receives. */
  readonly on: readonly AnyEvent[];
  /** The events that it may send, if it lists them. */
  readonly sends: readonly AnyEvent[] | undefined;
  /** Higher runs first. */
  readonly priority: number;
}

export type Queries = Readonly<Record<string, readonly Term[]>>;

/** Anything but a promise. */
type Synchronous = void | Primitive | (object & { readonly then?: never });

type Events = AnyEvent | readonly AnyEvent[];

type ListOf<On extends Events> = On extends readonly AnyEvent[] ? On : readonly [Extract<On, AnyEvent>];

type Targetable = AnyEvent & { readonly targeted: true; readonly role?: never };

/** The options of `system`. */
export interface SystemOptions<On extends Events, T extends readonly Term[], F extends Queries> {
  /** Identifies it in errors, traces and saves. */
  readonly name: string;
  /** The event or events that it receives. */
  readonly on: On;
  /** A query that the event's entity must match. Its values follow `ctx` in `run`. */
  readonly target?: T &
    ([ListOf<On>[number]] extends [Targetable]
      ? unknown
      : Refused<'This event has no entity to match. Use fetch.'>);
  /** Further queries, which become `ctx.fetch.<name>`. */
  readonly fetch?: F;
  /** All of your own events that it may send or schedule. Checked at run time. */
  readonly sends?: readonly AnyEvent[];
  /** Other definitions that it needs, such as resources. A world that has the system can load a save with them. */
  readonly uses?: readonly Definition[];
  /** Higher runs first; the default is 0. Equals run in the order added. */
  readonly priority?: number;
  /** Systems, or their names, that this one must precede. One that the world lacks is no constraint. */
  readonly before?: readonly (System | string)[];
  /** Systems, or their names, that this one must follow. One that the world lacks is no constraint. */
  readonly after?: readonly (System | string)[];
  /** Runs when the system is added. */
  init?(ctx: Context & { readonly fetch: Fetchers<F> }): Synchronous;
  /** Runs when the system is removed, or the world ends. */
  dispose?(ctx: Context & { readonly fetch: Fetchers<F> }): Synchronous;
  /**
   * Runs at the end of each call that wrote anything, after its whole cascade, as a function given to `defer`
   * would. `final` is false if the call is inside `world.transaction`, at whose end it runs again.
   */
  settle?(world: World, final: boolean): Synchronous;
  /** The rule itself. */
  run(
    payload: NoInfer<Payload<ListOf<On>[number]>>,
    ctx: NoInfer<SystemContext<ListOf<On>[number], F, ListOf<On>>>,
    ...values: Values<T>
  ): Synchronous;
}

export type SystemBody = (...args: unknown[]) => unknown;

/** A system as the engine sees it. */
export interface SystemSpec extends Spec, System {
  readonly kind: 'system';
  readonly on: readonly EventSpec[];
  readonly target: readonly TermSpec[];
  readonly fetch: readonly (readonly [string, readonly TermSpec[]])[];
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly init: SystemBody | undefined;
  readonly dispose: SystemBody | undefined;
  readonly settle: SystemBody | undefined;
  /** Only a subpath's own system has this. It says that `settle` would do nothing. */
  readonly isSettled?: (world: World) => boolean;
  /** The same. It stores now what `settle` has put off until the end of the transaction. */
  readonly catchUp?: (world: World) => void;
  readonly run: SystemBody;
}

/**
 * Defines a system. The payload, `ctx` and the target's values are all inferred.
 *
 * @example
 * const hurt = system({
 *   name: 'hurt', on: Damage, target: [mut(Health)],
 *   run({ amount }, ctx, health) { health.hp -= amount; },
 * });
 */
export function system<
  const On extends Events,
  const T extends readonly Term[] = [],
  const F extends Queries = Record<never, never>,
>(options: SystemOptions<On, T, F>): System {
  const known = 'name, on, target, fetch, sends, priority, before, after, init, dispose, run, uses, settle';
  checkDefinition(options?.name, options, known);
  const { name, priority = 0, init, dispose, settle, run } = options;
  const part = (option: string): string => `The ${option} of system "${name}"`;
  const list = <R>(option: string, items: unknown = [], read: (item: unknown) => R): R[] => {
    expectThat(Array.isArray(items), part(option), 'an array', items);
    return items.map((item) => read(item));
  };
  const toEvent = (event: unknown): EventSpec => expectFamily(event, 'event');
  const toName = (other: unknown): string =>
    typeof other === 'string' ? other : expectFamily(other, 'system').name;

  const on = [...new Set([options.on].flat())] as EventSpec[];
  expectThat(on.length > 0, part('on'), 'at least one event', on);
  for (const event of on) expectThat(isDefinition(event) && toEvent(event), part('on'), 'an event', event);
  const target = list('target', options.target, toTerm);
  const untargeted = on.find((event) => !event.targeted || event.role === 'Exit');
  if (target.length > 0 && untargeted) {
    fail(
      'wrong-kind',
      `System "${name}" has a target, but ${untargeted.name} has no entity to match. Use fetch.`,
    );
  }
  const fetch = Object.entries(options.fetch ?? {}).map(
    ([key, terms]) => [key, list(`fetch.${key}`, terms, toTerm)] as const,
  );
  const sends = options.sends && list('sends', options.sends, toEvent);
  expectThat(typeof priority === 'number' && !Number.isNaN(priority), part('priority'), 'a number', priority);
  checkSynchronous(run, part('run'));
  if (init) checkSynchronous(init, part('init'));
  if (dispose) checkSynchronous(dispose, part('dispose'));
  if (settle) checkSynchronous(settle, part('settle'));
  const uses = list('uses', options.uses, (used) => {
    expectThat(isDefinition(used), part('uses'), 'a list of definitions', used);
    return used as Spec;
  });

  const terms = [...target, ...fetch.flatMap(([, query]) => query)];
  checkDrafts(terms, `System "${name}"`);
  return define<SystemSpec>({
    kind: 'system',
    name,
    uses: [...on, ...(sends ?? []), ...terms.flatMap((term) => term.uses), ...uses],
    on,
    target,
    fetch,
    sends,
    priority,
    before: list('before', options.before, toName),
    after: list('after', options.after, toName),
    ...({ init, dispose, settle, run } as Pick<SystemSpec, 'init' | 'dispose' | 'settle' | 'run'>),
  });
}
