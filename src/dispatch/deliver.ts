import { checkNotPromise } from '../common/checks';
import type { Entity } from '../common/definition';
import type { SystemBody } from '../define/system';
import type { BoundCall } from '../query/call';
import { storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import type { BoundSystem } from '../systems/system-registry';
import type { Result } from './action';
import type { Delivery } from './delivery';
import type { Engine } from './engine';
import { locateError, refuseRunaway } from './error-location';
import type { EventRoute } from './routes';

/** Runs one system, and says whether the event goes on to the next. */
function runBoundSystem(
  engine: Engine,
  ctx: Delivery,
  bound: BoundSystem,
  call: BoundCall | undefined,
  row: number,
): boolean {
  const { tracer } = engine;
  const { run } = bound;
  const done = tracer === undefined ? undefined : tracer.system(bound.system.name, ctx);
  ctx.bound = bound;
  const result = call === undefined ? run(ctx.payload, ctx) : call(ctx.payload, ctx, row);
  if (result !== undefined) checkNotPromise(result, 'Its run');
  if (done !== undefined) done();
  return !ctx.cancelled && engine.rejection === undefined;
}

/** Runs the systems of an entity event at one entity, and says whether the event goes on. */
function runAt(engine: Engine, ctx: Delivery, route: EventRoute, slot: number): boolean {
  const { store } = engine;
  // An entity that is about to be spawned has no components yet.
  const receivers = route.receivers(store, slot === 0 ? store.empty.id : store.entities.tables[slot]);
  const row = store.entities.rows[slot];
  for (let at = 0; at < receivers.length; at++) {
    const { bound, call } = receivers[at];
    if (bound.accepts !== undefined && !bound.accepts(ctx.entity!)) continue;
    if (!runBoundSystem(engine, ctx, bound, call, row)) return false;
  }
  return true;
}

/** Takes an event on to each ancestor of its entity. */
function bubble(engine: Engine, ctx: Delivery, route: EventRoute): void {
  const { store } = engine;
  const relation = store.component(route.event.bubbles);
  for (let hops = 0; ctx.bubbling; hops++) {
    const parent = storedValue(store, ctx.entity!, relation);
    if (parent === ABSENT) return;
    // Links made before any system received this event were not checked for cycles.
    if (hops > store.entities.size) refuseRunaway(engine, 'maxDepth', [route.name]);
    ctx.entity = parent as Entity;
    if (!runAt(engine, ctx, route, store.entities.slotOf(ctx.entity))) return;
  }
}

function runTargeted(engine: Engine, ctx: Delivery, route: EventRoute, slot: number | undefined): void {
  const goesOn = runAt(engine, ctx, route, slot ?? engine.store.entities.slotOf(ctx.entity!));
  if (route.event.bubbles !== undefined && goesOn) bubble(engine, ctx, route);
}

/** Ends the running of an event's systems: their `ctx` goes stale, and their drafts become the values. */
function close(engine: Engine): void {
  const { drafts } = engine.store;
  drafts.step = 0;
  if (drafts.columns.length > 0 && engine.rejection === undefined) drafts.storeAll();
}

// This is kept apart from `close`, so that V8 has room to inline a whole delivery into the loop.
function closeObserved(engine: Engine): void {
  const { order } = engine.queue;
  order?.beforeRewrite();
  close(engine);
  order?.afterRewrite();
}

function locateSystemError(engine: Engine, error: unknown, ctx: Delivery, fallback?: string): unknown {
  const { queue, tracer } = engine;
  tracer?.threw();
  const own = ctx.event === undefined || (queue.items[queue.place] as EventRoute).event === ctx.event;
  return locateError(
    engine,
    error,
    own ? undefined : ctx.event!.name,
    ctx.bound?.system.name ?? fallback,
    ctx.entity,
  );
}

/** Part 1 of a step: runs the systems of one event, until one cancels it or rejects. */
export function deliver(
  engine: Engine,
  route: EventRoute,
  entity: Entity,
  payload: unknown,
  spare?: Delivery,
  slot?: number,
): Result {
  const target = route.targeted === true ? entity : undefined;
  const ctx = spare ?? new engine.Ctx(engine);
  ctx.open(route.event, target, payload);
  try {
    if (target === undefined) {
      const { boundSystems } = route;
      for (let at = 0; at < boundSystems.length; at++)
        if (!runBoundSystem(engine, ctx, boundSystems[at], undefined, 0)) break;
    } else {
      runTargeted(engine, ctx, route, slot);
    }
  } catch (error) {
    throw locateSystemError(engine, error, ctx);
  }
  if (engine.queue.order === undefined) close(engine);
  else closeObserved(engine);
  return ctx;
}

/** Delivers an event and, unless it was cancelled, keeps it for the listeners. */
export function deliverAndPost(
  engine: Engine,
  route: EventRoute,
  entity: Entity,
  payload: unknown,
  spare?: Delivery,
  slot?: number,
): Result {
  const result = deliver(engine, route, entity, payload, spare, slot);
  if (engine.listeners.count > 0 && !result.cancelled)
    keepForListeners(engine, route, entity, result.payload);
  return result;
}

export function keepForListeners(engine: Engine, route: EventRoute, entity: Entity, payload: unknown): void {
  if (engine.simulations === 0) engine.listeners.post(route, entity, payload);
}

/** Runs an `init`, a `dispose` or a one-off function with a `ctx` that has no event. */
export function runWithoutEvent(
  engine: Engine,
  body: SystemBody,
  name: unknown,
  bound?: BoundSystem,
): Result {
  const ctx = new engine.Ctx(engine);
  ctx.open(undefined, undefined, undefined);
  const done = engine.tracer?.system(`${name}`, ctx);
  ctx.bound = bound;
  let payload: unknown;
  try {
    payload = body(ctx);
    checkNotPromise(payload, 'Its function');
  } catch (error) {
    throw locateSystemError(engine, error, ctx, `${name}`);
  }
  done?.();
  closeObserved(engine);
  return { payload, handled: true, cancelled: false };
}
