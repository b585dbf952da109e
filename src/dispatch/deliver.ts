import type { Entity } from '../define/definition';
import { type Body, refuseAsync } from '../define/system';
import type { Match } from '../query/query';
import type { Link } from '../store/plain-column';
import type { Result } from './action';
import type { Channel } from './channels';
import { Ctx } from './context';
import type { Engine } from './engine';
import { explain, refuseRunaway } from './explain';
import type { Member } from './roster';

/** Refuses a promise, and keeps its own failure from being reported a second time. */
export function checkNotPromise(result: unknown, what: string): void {
  if (typeof (result as Promise<unknown> | undefined)?.then !== 'function') return;
  (result as Promise<unknown>).then(undefined, () => undefined);
  refuseAsync(what);
}

function invoke(ctx: Ctx, member: Member, match: Match | undefined, row: number): unknown {
  const { run, target } = member;
  const count = match === undefined ? 0 : match.columns.length;
  if (count === 0) return run(ctx.payload, ctx);
  if (count === 1) return run(ctx.payload, ctx, target.value(match!, 0, row));
  if (count === 2) return run(ctx.payload, ctx, target.value(match!, 0, row), target.value(match!, 1, row));
  return run(ctx.payload, ctx, ...target.values(match!, row));
}

/** Runs one system, and says whether the event goes on to the next. */
function runMember(engine: Engine, ctx: Ctx, member: Member, match: Match | undefined, row: number): boolean {
  const done = engine.tracer?.system(member.system.name, ctx);
  ctx.member = member;
  ctx.handled = true;
  const result = invoke(ctx, member, match, row);
  if (result !== undefined) checkNotPromise(result, 'Its run');
  done?.();
  return !ctx.cancelled && engine.rejection === undefined;
}

/** Runs the systems of an entity event, at its entity and then at each ancestor that it bubbles to. */
function runTargeted(engine: Engine, ctx: Ctx, channel: Channel): void {
  const { store } = engine;
  const { bubbles } = channel.event;
  for (let hops = 0; ; hops++) {
    const slot = store.entities.slotOf(ctx.entity!);
    // An entity that is about to be spawned has no components yet.
    const table = slot === 0 ? store.empty : store.tableAt(slot);
    const row = store.entities.rows[slot];
    const receivers = channel.receivers(table);
    for (let at = 0; at < receivers.length; at++) {
      if (!runMember(engine, ctx, receivers[at].member, receivers[at].match, row)) return;
    }
    const link = bubbles && (table.column(store.component(bubbles))?.data(row) as Link | undefined);
    if (link === undefined) return;
    // Links made before any system received this event were not checked for cycles.
    if (hops > store.entities.size) refuseRunaway(engine, 'maxDepth', [channel.name]);
    ctx.entity = link.target;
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
export function deliver(engine: Engine, channel: Channel, entity: Entity, payload: unknown): Result {
  const { event, members } = channel;
  const ctx = new Ctx(engine, event, event.targeted ? entity : undefined, payload);
  try {
    if (event.targeted) runTargeted(engine, ctx, channel);
    else for (let at = 0; at < members.length && runMember(engine, ctx, members[at], undefined, 0); at++);
  } catch (error) {
    throw blame(engine, error, ctx);
  }
  close(engine);
  return ctx;
}

/** Delivers an event and, unless it was cancelled, keeps it for the listeners. */
export function announce(engine: Engine, channel: Channel, entity: Entity, payload: unknown): Result {
  const result = deliver(engine, channel, entity, payload);
  if (engine.listeners.count > 0 && !result.cancelled)
    keepForListeners(engine, channel, entity, result.payload);
  return result;
}

export function keepForListeners(engine: Engine, channel: Channel, entity: Entity, payload: unknown): void {
  if (engine.simulations === 0) engine.listeners.post(channel, entity, payload);
}

/** Runs an `init`, a `dispose` or a one-off function with a `ctx` that has no event. */
export function runAlone(engine: Engine, body: Body, name: string, member?: Member): Result {
  const ctx = new Ctx(engine, undefined, undefined, undefined);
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
