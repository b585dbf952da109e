import { checkNotPromise } from '../common/checks';
import type { Entity } from '../common/definition';
import { Ctx } from '../context/context';
import type { Body } from '../define/system';
import type { Call } from '../query/call';
import { storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import type { Member } from '../systems/system-registry';
import type { Result } from './action';
import type { Engine } from './engine';
import { explain, refuseRunaway } from './error-location';
import type { Channel } from './routes';

/** Runs one system, and says whether the event goes on to the next. */
function runMember(engine: Engine, ctx: Ctx, member: Member, call: Call | undefined, row: number): boolean {
  const { tracer } = engine;
  const { run } = member;
  const done = tracer === undefined ? undefined : tracer.system(member.system.name, ctx);
  ctx.member = member;
  const result = call === undefined ? run(ctx.payload, ctx) : call(ctx.payload, ctx, row);
  if (result !== undefined) checkNotPromise(result, 'Its run');
  if (done !== undefined) done();
  return !ctx.cancelled && engine.rejection === undefined;
}

/** Runs the systems of an entity event at one entity, and says whether the event goes on. */
function runAt(engine: Engine, ctx: Ctx, channel: Channel, slot: number): boolean {
  const { store } = engine;
  // An entity that is about to be spawned has no components yet.
  const receivers = channel.receivers(store, slot === 0 ? store.empty.id : store.entities.tables[slot]);
  const row = store.entities.rows[slot];
  for (let at = 0; at < receivers.length; at++) {
    const { member, call } = receivers[at];
    if (member.accepts !== undefined && !member.accepts(ctx.entity!)) continue;
    if (!runMember(engine, ctx, member, call, row)) return false;
  }
  return true;
}

/** Takes an event on to each ancestor of its entity. */
function bubble(engine: Engine, ctx: Ctx, channel: Channel): void {
  const { store } = engine;
  const relation = store.component(channel.event.bubbles);
  for (let hops = 0; ctx.bubbling; hops++) {
    const parent = storedValue(store, ctx.entity!, relation);
    if (parent === ABSENT) return;
    // Links made before any system received this event were not checked for cycles.
    if (hops > store.entities.size) refuseRunaway(engine, 'maxDepth', [channel.name]);
    ctx.entity = parent as Entity;
    if (!runAt(engine, ctx, channel, store.entities.slotOf(ctx.entity))) return;
  }
}

/** Ends the running of an event's systems: their `ctx` goes stale, and their drafts become the values. */
function close(engine: Engine): void {
  const { drafts } = engine.store;
  drafts.step = 0;
  if (drafts.columns.length > 0 && engine.rejection === undefined) drafts.settle();
}

function blame(engine: Engine, error: unknown, ctx: Ctx, fallback?: string): unknown {
  const { queue, tracer } = engine;
  tracer?.threw();
  const own = ctx.event === undefined || (queue.items[queue.place] as Channel).event === ctx.event;
  return explain(
    engine,
    error,
    own ? undefined : ctx.event!.name,
    ctx.member?.system.name ?? fallback,
    ctx.entity,
  );
}

/** Part 1 of a step: runs the systems of one event, until one cancels it or rejects. */
export function deliver(
  engine: Engine,
  channel: Channel,
  entity: Entity,
  payload: unknown,
  spare?: Ctx,
  slot?: number,
): Result {
  const { event, members, targeted } = channel;
  const ctx = spare ?? new Ctx(engine);
  ctx.open(event, targeted ? entity : undefined, payload);
  try {
    if (!targeted) {
      for (let at = 0; at < members.length; at++)
        if (!runMember(engine, ctx, members[at], undefined, 0)) break;
    } else if (
      runAt(engine, ctx, channel, slot ?? engine.store.entities.slotOf(entity)) &&
      event.bubbles !== undefined
    ) {
      bubble(engine, ctx, channel);
    }
  } catch (error) {
    throw blame(engine, error, ctx);
  }
  close(engine);
  return ctx;
}

/** Delivers an event and, unless it was cancelled, keeps it for the listeners. */
export function announce(
  engine: Engine,
  channel: Channel,
  entity: Entity,
  payload: unknown,
  spare?: Ctx,
  slot?: number,
): Result {
  const result = deliver(engine, channel, entity, payload, spare, slot);
  if (engine.listeners.count > 0 && !result.cancelled)
    keepForListeners(engine, channel, entity, result.payload);
  return result;
}

export function keepForListeners(engine: Engine, channel: Channel, entity: Entity, payload: unknown): void {
  if (engine.simulations === 0) engine.listeners.post(channel, entity, payload);
}

/** Runs an `init`, a `dispose` or a one-off function with a `ctx` that has no event. */
export function runAlone(engine: Engine, body: Body, name: string, member?: Member): Result {
  const ctx = new Ctx(engine);
  ctx.open(undefined, undefined, undefined);
  const done = engine.tracer?.system(name, ctx);
  ctx.member = member;
  let payload: unknown;
  try {
    payload = body(ctx);
    checkNotPromise(payload, 'Its function');
  } catch (error) {
    throw blame(engine, error, ctx, name);
  }
  done?.();
  close(engine);
  return { payload, handled: true, cancelled: false };
}
