import { DESPAWN } from '../structural/despawn';
import { INSERT, SPAWN_BY_RULE, toEntryList } from '../structural/insert';
import { REMOVE, toRemoval } from '../structural/remove';
import { ADD_BY_RULE, REMOVE_BY_RULE } from '../structural/add-remove-systems';
import { checkEntity, expectFamily, expectThat } from '../common/checks';
import { type Entity, NO_ENTITY, isBuiltIn } from '../common/definition';
import { fail } from '../common/errors';
import type { Random, SimulateOptions, TimerId } from '../define/context';
import type { AnyEvent, EventSpec } from '../define/event';
import { checkWritable } from '../define/term';
import type { World } from '../define/world';
import type { Delivery } from '../dispatch/delivery';
import type { Engine } from '../dispatch/engine';
import { labelOf } from '../dispatch/error-location';
import { countTimer } from '../dispatch/runaway';
import { simulate } from '../dispatch/transaction';
import type { QueryFetcher } from '../query/fetcher';
import type { Column } from '../store/column';
import { LAST_ENTITY } from '../store/store';
import type { BoundSystem } from '../systems/system-registry';
import { ReaderBase } from './reader';

/**
 * The untyped side of `SystemContext`. In a strict world each event has its own, so one that is kept is always
 * known to be stale. Otherwise the events of one call share one.
 */
export class Ctx extends ReaderBase implements Delivery {
  step = 0;
  event: EventSpec | undefined = undefined;
  origin: Entity | undefined = undefined;
  entity: Entity | undefined = undefined;
  payload: unknown = undefined;
  bound: BoundSystem | undefined = undefined;
  cancelled = false;
  bubbling = true;
  simulating = false;

  constructor(readonly engine: Engine) {
    super();
  }

  open(event: EventSpec | undefined, entity: Entity | undefined, payload: unknown): void {
    const { engine } = this;
    // It wraps so as to stay a small integer.
    this.step = engine.store.drafts.step = engine.deliveries = (engine.deliveries & 0x1fffffff) + 1;
    this.event = event;
    this.origin = this.entity = entity;
    this.payload = payload;
    this.bound = undefined;
    this.cancelled = false;
    this.bubbling = true;
  }

  get handled(): boolean {
    return this.bound !== undefined;
  }

  get fetch(): BoundSystem['fetch'] {
    this.readable();
    return this.bound?.fetch ?? {};
  }

  get random(): Random {
    return this.writable().features.rng.random;
  }

  query(...terms: unknown[]): QueryFetcher {
    return this.readable().queries.get(terms).fetcher;
  }

  is(event: AnyEvent): boolean {
    return this.event === event;
  }

  mut(entity: Entity, component: unknown): object {
    return this.columnOf(entity, component, 'mut').draft(this.engine.store.rowOf(entity));
  }

  set(entity: Entity, component: unknown, value: unknown): void {
    const column = this.columnOf(entity, component, 'set');
    column.set(this.engine.store.rowOf(entity), column.state.spec.take(value));
  }

  mutResource(resource: unknown): object {
    return this.writable().features.resources.draft(resource);
  }

  setResource(resource: unknown, value: unknown): void {
    this.writable().features.resources.set(resource, value);
  }

  removeResource(resource: unknown): void {
    this.writable().features.resources.remove(resource);
  }

  send(event: AnyEvent, payload: unknown): void {
    const { queue, routes } = this.writable();
    const route = routes.sendable(event, false);
    this.checkSends(event);
    queue.push(route, NO_ENTITY, payload);
  }

  sendTo(entity: Entity, event: AnyEvent, payload: unknown): void {
    const { queue, routes } = this.writable();
    const route = routes.sendable(event, true);
    this.checkSends(event);
    queue.push(route, checkEntity(entity), payload);
  }

  spawn(...entries: unknown[]): Entity {
    const { queue, store } = this.writable();
    const entryList = toEntryList(entries);
    const entity = store.next(LAST_ENTITY) as Entity;
    queue.firstSpawn ||= entity;
    queue.push(SPAWN_BY_RULE, entity, entryList);
    return entity;
  }

  insert(entity: Entity, ...entries: unknown[]): void {
    this.writable().queue.push(INSERT, checkEntity(entity), toEntryList(entries));
  }

  remove(entity: Entity, ...components: unknown[]): void {
    const { queue, store } = this.writable();
    queue.push(REMOVE, checkEntity(entity), toRemoval(store, components));
  }

  despawn(entity: Entity): void {
    this.writable().queue.push(DESPAWN, checkEntity(entity), undefined);
  }

  pushEvent(entity: Entity, entry: unknown): void {
    const { queue, features } = this.writable();
    queue.push(features.frames.push, checkEntity(entity), features.frames.checkPush(entry));
  }

  schedule(delay: unknown, event: AnyEvent, payload: unknown, entity?: Entity): TimerId {
    const engine = this.writable();
    this.checkSends(expectFamily<EventSpec>(event, 'event'));
    const timer = engine.features.timers.schedule(delay, event, payload, entity);
    countTimer(engine, event.name, payload);
    return timer;
  }

  unschedule(timer: TimerId): boolean {
    return this.writable().features.timers.unschedule(timer);
  }

  addSystem(system: unknown): void {
    const { queue, systemRegistry } = this.writable();
    queue.push(ADD_BY_RULE, NO_ENTITY, systemRegistry.resolve(system));
  }

  removeSystem(system: unknown): void {
    const { queue, systemRegistry } = this.writable();
    queue.push(REMOVE_BY_RULE, NO_ENTITY, systemRegistry.resolve(system));
  }

  replace(payload: unknown): void {
    const { name, role, sendable } = this.changeableEvent('replace');
    if (sendable !== true && role !== 'Insert')
      fail('immutable', `${name} has no payload to replace. It can be cancelled.`);
    this.payload = payload;
  }

  cancel(): void {
    this.changeableEvent('cancel');
    this.cancelled = true;
  }

  stopBubbling(): void {
    this.writable();
    this.bubbling = false;
  }

  reject(reason: string, details?: unknown): void {
    const engine = this.writable();
    expectThat(typeof reason === 'string', 'The reason for a rejection', 'a string', reason);
    if (engine.rejection !== undefined) return;
    const rejection: { ok: false; reason: string; system?: string; details?: unknown } = {
      ok: false,
      reason,
    };
    if (this.bound !== undefined) rejection.system = this.bound.system.name;
    if (details !== undefined) rejection.details = details;
    engine.rejection = rejection;
  }

  preventUndo(): void {
    this.writable().irreversible = true;
  }

  simulate<R>(body: (world: World) => R, options?: SimulateOptions): R {
    const engine = this.writable();
    this.simulating = true;
    try {
      return simulate(engine, body, options);
    } finally {
      this.simulating = false;
    }
  }

  protected readable(): Engine {
    return this.simulating ? this.engine : this.writable();
  }

  // These are not `#private`, which would add a brand to every ctx.
  writable(): Engine {
    return this.engine.store.drafts.step === this.step ? this.engine : this.refuseStale();
  }

  private refuseStale(): never {
    return fail(
      'stale-context',
      this.simulating
        ? 'A ctx cannot change anything inside its own simulate. Use the world that simulate passes to its function.'
        : 'This ctx was used after its step ended. Use the ctx of the running system, or world.run.',
    );
  }

  private checkSends(event: AnyEvent): void {
    const { bound } = this;
    if (bound === undefined || bound.sends === undefined || bound.sends.has(event) || isBuiltIn(event))
      return;
    fail('undeclared-send', `It sent ${event.name}. Add that to its sends.`);
  }

  private columnOf(entity: Entity, component: unknown, verb: string): Column {
    const { store } = this.writable();
    const state = store.component(component);
    checkWritable(state.spec, verb);
    const column = store.tableOf(entity).column(state);
    if (column !== undefined) return column;
    const label = labelOf(this.engine, checkEntity(entity));
    const why = this.isAlive(entity)
      ? `has no ${state.spec.name} to ${verb}. Check with ctx.has, or use ctx.insert`
      : 'is dead, or its spawn is still queued. Check with ctx.isAlive, or put the value in the entry';
    return fail('missing', `${label} ${why}.`);
  }

  private changeableEvent(verb: string): EventSpec {
    this.writable();
    if (this.event !== undefined && !this.event.immutable) return this.event;
    const what = this.event ? `${this.event.name}, which is immutable` : 'anything, as there is no event';
    return fail('immutable', `It cannot ${verb} ${what}. To undo the transaction, use ctx.reject.`);
  }
}
