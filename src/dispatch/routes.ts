import { describe, expectFamily } from '../common/checks';
import type { Entity, Spec } from '../common/definition';
import { fail } from '../common/errors';
import type { EventSpec } from '../define/event';
import { type BoundCall, bindCall } from '../query/call';
import type { QueryCache } from '../query/fetcher';
import type { Query } from '../query/query';
import type { ComponentState } from '../store/column';
import type { Store } from '../store/store';
import { type Table, byName, trimmed, withItem } from '../store/table';
import type { BoundSystem, SystemRoutes } from '../systems/system-registry';
import { type Action, DROPPED, type Result } from './action';
import { deliverAndPost } from './deliver';
import type { Delivery } from './delivery';
import type { Engine } from './engine';
import { edgeKindOf } from './hooks';

/** A system whose target matches a table. */
export interface Receiver {
  readonly bound: BoundSystem;
  /** There is none if its target passes nothing. */
  readonly call: BoundCall | undefined;
}

const NONE: readonly never[] = [];

/** Who receives one event in one world. It is also the action of sending that event. */
export class EventRoute implements Action {
  readonly name: string;
  /** The method that sends it, or `raise` if only the world does. */
  readonly method: string;
  readonly targeted: boolean;
  /** `targeted`, for an event that users may send. */
  readonly sentToEntity: boolean | undefined;
  /** Whether it is sent only for those who name it, and not for a listener for every event. */
  readonly onRequest: boolean;
  readonly subjects = undefined;
  readonly directTarget = undefined;
  /** The enabled systems, in order. */
  boundSystems: readonly BoundSystem[] = NONE;
  /** How many listeners name this event. */
  listeners = 0;
  /** Whether it is worth sending, where that is the world's choice. */
  active = false;
  /** Called as the event is sent, inside the transaction. It is how `advance` notices `Halt`. */
  onSend: (() => void) | undefined = undefined;
  #byTable: (readonly Receiver[] | undefined)[] = [];

  /** `query` is that of an `Enter` or `Exit`. */
  constructor(
    readonly event: EventSpec,
    readonly query: Query | undefined,
  ) {
    this.name = event.name;
    this.targeted = event.targeted;
    this.sentToEntity = event.sendable ? event.targeted : undefined;
    this.onRequest = !!query || (!!event.role && !event.targeted);
    this.method = event.sendable ? (event.targeted ? 'sendTo' : 'send') : 'raise';
  }

  perform(engine: Engine, entity: Entity, payload: unknown, spare: Delivery | undefined): Result {
    if (this.onSend !== undefined) this.onSend();
    // On the path of a call, a test with `===` is several times quicker than one for truth.
    const slot = this.targeted === true ? engine.store.entities.slotOf(entity) : undefined;
    return slot === 0 ? DROPPED : deliverAndPost(engine, this, entity, payload, spare, slot);
  }

  /** Cached, so that a system whose target does not match costs nothing. */
  receivers(store: Store, table: number): readonly Receiver[] {
    return (
      (table < this.#byTable.length ? this.#byTable[table] : undefined) ??
      this.#findReceivers(store.tables[table])
    );
  }

  reset(): void {
    this.boundSystems = NONE;
    this.forgetTables();
  }

  forgetTables(): void {
    this.#byTable = [];
  }

  #findReceivers(table: Table): Receiver[] {
    const receivers = this.boundSystems.flatMap((bound) => {
      const match = bound.target.match(table);
      return match ? { bound, call: bindCall(bound.target, match, bound.run) } : [];
    });
    this.#byTable = withItem(this.#byTable, table.id, receivers.length > 0 ? receivers.slice() : NONE);
    return receivers;
  }
}

function refuseSend(event: EventSpec): never {
  const fix = event.targeted
    ? 'It is for one entity: use sendTo, or give an entity after the payload'
    : 'It is global: give it no entity';
  return fail(
    'wrong-kind',
    `Cannot send ${describe(event)}. ${event.sendable ? fix : 'Only the world does'}.`,
  );
}

/** A world's event routes, and the flags that depend on who receives each event. */
export class EventRoutes implements SystemRoutes {
  readonly all = new Map<EventSpec, EventRoute>();
  /** The active `Enter` and `Exit` routes, in the order that they fire. */
  watchers: EventRoute[] = [];
  /** How many listeners receive every event. */
  wildcards = 0;
  /** How many traces need every write noted. */
  traces = 0;
  #byId: (EventRoute | undefined)[] = [];
  #watchersByTable: (EventRoute[] | undefined)[] = [];

  constructor(
    private readonly store: Store,
    private readonly queries: QueryCache,
  ) {
    store.onState = (state) => this.#resetFlags(state);
    store.sweeper.caches.push(this);
  }

  get(event: unknown): EventRoute {
    const route = event === undefined || event === null ? undefined : this.#byId[(event as Spec).id];
    return route !== undefined && route.event === event ? route : this.#register(event);
  }

  /** The route of an event that is being sent to an entity, or else globally. */
  sendable(event: unknown, toEntity: boolean): EventRoute {
    const route = this.get(event);
    return route.sentToEntity === toEntity ? route : refuseSend(route.event);
  }

  /** The watchers whose query matches a table. */
  watching(table: Table): readonly EventRoute[] {
    return (
      (table.id < this.#watchersByTable.length && this.#watchersByTable[table.id]) ||
      this.#findWatchers(table)
    );
  }

  forget(definition: Spec): void {
    for (const { event } of this.all.values()) {
      if (event === definition || event.uses.includes(definition)) this.#byId[event.id] = undefined;
    }
  }

  forgetTables(): void {
    this.#watchersByTable = [];
    for (const route of this.all.values()) route.forgetTables();
  }

  clearSystems(): void {
    for (const route of this.all.values()) route.reset();
  }

  addSystem(bound: BoundSystem): void {
    for (const event of bound.system.on) {
      const route = this.get(event);
      route.boundSystems = route.boundSystems.concat(bound);
    }
  }

  /** Works out again which events are worth sending, after systems or listeners have changed. */
  refresh(): void {
    for (const state of this.store.states) this.#resetFlags(state);
    for (const route of this.all.values()) this.#activate(route);
    // By their first system and then by name, so that the order does not depend on who is listening.
    const rank = (route: EventRoute): number => route.boundSystems[0]?.rank ?? Number.MAX_SAFE_INTEGER;
    this.watchers = [...this.all.values()]
      .filter((route) => route.query && route.active)
      .sort((a, b) => rank(a) - rank(b) || byName(a, b));
    this.#watchersByTable = [];
  }

  #findWatchers(table: Table): EventRoute[] {
    const watchers = this.watchers.filter(({ query }) => query!.match(table));
    this.#watchersByTable = withItem(this.#watchersByTable, table.id, watchers);
    return watchers;
  }

  #resetFlags(state: ComponentState): void {
    const { spec } = state;
    state.hasRemoveHandlers = this.wildcards > 0;
    state.watched = state.hasRemoveHandlers || this.traces > 0;
    state.needsInsertPlan =
      state.hasRemoveHandlers ||
      spec.kind === 'relation' ||
      !!(spec.create ?? spec.derivation ?? edgeKindOf(spec)) ||
      spec.requires?.length > 0;
  }

  #activate(route: EventRoute): void {
    const { role, uses } = route.event;
    route.active = route.boundSystems.length + route.listeners + (route.onRequest ? 0 : this.wildcards) > 0;
    const state = route.active && role && this.store.states.find(({ spec }) => spec === uses[0]);
    if (!state) return;
    if (role === 'Insert') state.needsInsertPlan = true;
    if (role === 'Remove') state.hasRemoveHandlers = true;
    if (role === 'Changed') state.watched = true;
  }

  #register(event: unknown): EventRoute {
    const spec = expectFamily<EventSpec>(event, 'event');
    this.store.registry.claim(spec);
    for (const used of spec.uses) this.store[used.kind === 'resource' ? 'resource' : 'component'](used);
    const route =
      this.all.get(spec) ?? new EventRoute(spec, spec.terms && this.queries.get(spec.terms).query);
    this.all.set(spec, route);
    this.#activate(route);
    this.#byId[spec.id] = route;
    this.#byId = trimmed(this.#byId);
    return route;
  }
}
