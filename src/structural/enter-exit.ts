import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import { Changed } from '../define/built-in-events';
import { derive } from '../define/component';
import { type BuiltInEvent, type EventSpec, defineEvent } from '../define/event';
import { type Values, type WatchTerm, keyOfTerms, nameOfTerms, toTerm } from '../define/term';
import { deliver, deliverAndPost } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import type { QueryEventCode } from '../dispatch/hooks';
import type { PendingNotification } from '../dispatch/notify';
import type { EventRoute } from '../dispatch/routes';
import type { Table } from '../store/table';

/** Queues the `Exit` or `Enter` notifications of the queries that match one table and not the other. */
function queueQueryNotifications(
  engine: Engine,
  role: string,
  entity: Entity,
  inside: Table,
  outside: Table,
): void {
  for (const route of engine.routes.watching(inside)) {
    const query = route.query!;
    if (route.event.role !== role || query.match(outside) !== undefined) continue;
    const payload =
      role === 'Exit' ? query.values(query.match(inside)!, engine.store.rowOf(entity)) : undefined;
    engine.notifications.push({ route, entity, payload });
  }
}

/**
 * The values of an `Enter` or `Exit`, without the writes that `Changed` has yet to report to this audience.
 * So each notification continues from the last one. Where nobody follows `Changed`, the latest value is given.
 */
function asReported(
  { store, routes }: Engine,
  { query }: EventRoute,
  entity: Entity,
  values: readonly unknown[],
  follows: (changed: EventRoute) => boolean,
): unknown[] {
  return query!.outputs.map(({ outputComponent }, at) => {
    const note = store.drafts.firstWrite(store.component(outputComponent), entity);
    return note && follows(routes.get(Changed(outputComponent!))) ? note.previous : values[at];
  });
}

/** Sends one `Enter` or `Exit`, and says whether any system ran. */
function sendQueryNotification(engine: Engine, { route, entity, payload }: PendingNotification): boolean {
  const { store, listeners } = engine;
  const { query, event } = route;
  if (event.role === 'Enter')
    payload = query!.values(query!.match(store.tableOf(entity))!, store.rowOf(entity));
  if (store.drafts.written.length === 0)
    // A list that was built by `push` has spare room, which the outbox would hold on to.
    return deliverAndPost(engine, route, entity, (payload as unknown[]).slice()).handled;

  // Listeners have values of their own, so that none changes what a system is given.
  const [forSystems, forListeners, forEvery] = [
    ({ boundSystems }: EventRoute) => boundSystems.length > 0,
    ({ boundSystems, listeners }: EventRoute) => boundSystems.length + listeners > 0,
    () => true,
  ].map((follows) => asReported(engine, route, entity, payload as unknown[], follows));
  const { handled } = deliver(engine, route, entity, forSystems);
  if (listeners.count > 0 && engine.simulations === 0) listeners.post(route, entity, forListeners, forEvery);
  return handled;
}

const code: QueryEventCode = { queueQueryNotifications, sendQueryNotification };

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
  const fields: Partial<EventSpec> = { role, uses, terms, code, targeted: true };
  return derive(uses[0], role + keyOfTerms(terms), () => defineEvent<E>(`knockon:${name}`, fields));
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
