import { type Entity, NO_ENTITY } from '../common/definition';
import { Despawn, Spawn } from '../define/built-in-events';
import type { Component } from '../define/component';
import type { Context, Delay, TimerId } from '../define/context';
import { type Entry, type EntrySpec, entry } from '../define/entry';
import type { AnyEvent } from '../define/event';
import type { Outcome } from '../define/outcome';
import type { Resource } from '../define/resource';
import type { System } from '../define/system';
import type { World } from '../define/world';
import { UNHANDLED } from '../dispatch/action';
import type { Engine } from '../dispatch/engine';
import { LONG_CHAIN } from '../dispatch/runaway';
import { cascade } from '../dispatch/step';
import { call, deferredAction, simulate } from '../dispatch/transaction';
import { LAST_ENTITY } from '../store/store';
import type { Table } from '../store/table';
import { RUN } from './actions';
import { engineOf } from './internals';

const TRIAL = /* @__PURE__ */ deferredAction('trial');

/**
 * The calls that a subpath makes on a world from a deferred function, with arguments that it has checked and copied.
 * Where nothing could observe the step of a write, only the write is made. It still counts towards `maxEvents`, so
 * that a listener changes no result. Each `try` method says if it did so, and otherwise leaves the call to the caller.
 */
export class InnerCalls {
  readonly #engine: Engine;
  readonly #world: World;

  constructor(world: World) {
    this.#engine = engineOf(world);
    this.#world = world;
  }

  /** Whether no system and no deferred function is running. */
  get isBetweenCalls(): boolean {
    return this.#engine.store.drafts.step === 0 && this.#engine.deferredAt < 0;
  }

  get isSimulating(): boolean {
    return this.#engine.simulations > 0;
  }

  /** `receiver` is a system for the `Enter` of these entries. It is not run, and the caller must do its work. */
  trySpawn(entries: readonly Entry[], receiver?: System): Entity | undefined {
    const { store, routes } = this.#engine;
    let table = store.empty;
    for (const { component } of entries as readonly EntrySpec[]) {
      const state = store.component(component);
      if (state.needsInsertPlan) return undefined;
      table = store.toggleComponent(table, state);
    }
    if (routes.get(Spawn).active || !this.#mayMove(table, 'Enter', receiver)) return undefined;
    const entity = store.next(LAST_ENTITY) as Entity;
    const row = store.move(entity, 0, table);
    for (const { component, data } of entries as readonly EntrySpec[])
      table.column(store.component(component))!.fill(row, data);
    return entity;
  }

  /** `receiver` is a system for the `Exit` of this entity, as in `trySpawn`. */
  tryDespawn(entity: Entity, receiver?: System): boolean {
    const { store, routes } = this.#engine;
    const slot = store.entities.slotOf(entity);
    if (routes.get(Despawn).active || this.#isLinkTarget(entity)) return false;
    if (!this.#mayMove(store.tableAt(slot), 'Exit', receiver)) return false;
    store.move(entity, slot, store.deadTable);
    return true;
  }

  /** Replaces the value of a component that the entity has. */
  replace<T>(entity: Entity, component: Component<T>, value: T): Outcome<unknown> | undefined {
    const { store } = this.#engine;
    const state = store.component(component);
    const slot = store.entities.slotOf(entity);
    const column = store.tableAt(slot).column(state);
    if (column === undefined || state.needsInsertPlan || state.watched || !this.#maySkip(1))
      return this.#world.insert(entity, entry(component, value as never));
    column.set(store.entities.rows[slot], value);
    return undefined;
  }

  setResource<T>(resource: Resource<T>, value: T): void {
    if (!this.#engine.store.resource(resource).state.watched && this.#maySkip(1))
      this.writeResource(resource, value);
    else this.#world.setResource(resource, value as never);
  }

  /** Writes a resource for a `receiver` that was not run. */
  writeResource<T>(resource: Resource<T>, value: T): void {
    this.#engine.store.resource(resource).set(0, value);
  }

  schedule(delay: Delay, event: AnyEvent, payload: unknown, entity: Entity): TimerId {
    return this.#maySkip(1)
      ? this.#engine.features.timers.schedule(delay, event, payload, entity)
      : this.#world.schedule(delay, event as never, payload as never, entity as never);
  }

  unschedule(timer: TimerId): void {
    if (this.#maySkip(1)) this.#engine.features.timers.unschedule(timer);
    else this.#world.unschedule(timer);
  }

  /** Like `world.run`. The name is made into a string only for a trace or an error. */
  run(body: (ctx: Context) => unknown, name: { toString(): string }): Outcome<unknown> {
    const engine = this.#engine;
    if (engine.deferredAt !== engine.simulations || engine.group?.failure)
      return call(engine, RUN, NO_ENTITY, [body, name]);
    // The deferred function has a savepoint already, so only a rejection needs the work of a call.
    const { payload: value, handled, cancelled } = cascade(engine, RUN, NO_ENTITY, [body, name]);
    if (engine.rejection === undefined) return { ok: true, value, handled, cancelled };
    return call(engine, RUN, NO_ENTITY, undefined, () => UNHANDLED);
  }

  /** Gives the outcome that a deferred function would have. It changes nothing. */
  trial(body: () => void): Outcome<unknown> {
    const engine = this.#engine;
    return simulate(engine, () => call(engine, TRIAL, NO_ENTITY, body));
  }

  /** Like `world.simulate`, but a system may be running. */
  simulate<R>(body: () => R): R {
    return simulate(this.#engine, body);
  }

  #isLinkTarget(entity: Entity): boolean {
    const { store, features } = this.#engine;
    for (const { spec } of store.relations) if (features.relations.grouping(spec).has(entity)) return true;
    return false;
  }

  #mayMove(table: Table, role: string, receiver: System | undefined): boolean {
    let receivers = 0;
    for (const { event, boundSystems, listeners } of this.#engine.routes.watching(table)) {
      if (event.role !== role) continue;
      if (listeners > 0 || boundSystems.length !== 1 || boundSystems[0].system !== receiver) return false;
      receivers++;
    }
    return (receiver === undefined || receivers === 1) && this.#maySkip(1 + receivers);
  }

  /** Counts steps that need not run, unless something follows every step or one of the limits is near. */
  #maySkip(steps: number): boolean {
    const engine = this.#engine;
    const isUnobserved =
      engine.tracer === undefined &&
      engine.derived === undefined &&
      engine.routes.wildcards === 0 &&
      engine.deferredAt === engine.simulations &&
      engine.group?.failure === undefined &&
      engine.queue.depth < 2 * LONG_CHAIN &&
      !engine.store.budget.used &&
      engine.events + steps <= engine.maxEvents;
    if (isUnobserved) engine.events += steps;
    return isUnobserved;
  }
}
