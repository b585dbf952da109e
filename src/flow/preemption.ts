import { type Entity, type Fetcher, type World, component, equalValues } from '../index';
import { Grouping, engineOf, markInternal } from '../internal';
import { weakestPlace } from './places';
import { type Places, type PoolName, poolKey } from './pool';
import { accepted } from './rejection';
import type { Run } from './run';
import type { Rank } from './state';
import { type Task, tasksIn } from './task';
import { type StoredTicket, Ticket, priorityKey } from './tickets';

interface StoredHolder extends PoolName {
  readonly flow: Entity;
  /** That of the place that it would lose. It has none once another branch has given the place back. */
  readonly rank?: Rank;
}

/** An entity that is one `preempted` of one flow. */
export const Preemptible = component<StoredHolder>('knockon/Preemptible', {
  copy: false,
  format: ({ flow, pool, of }) =>
    `#${flow} may lose its place in ${pool.name}${of === undefined ? '' : ` of #${of}`}`,
});
markInternal([Preemptible]);

export const placesOf = ({ step }: Task<'acquire' | 'release' | 'preempted'>): Places =>
  step.subject.places(step.details.of);

export function holderOf({ entity: flow }: Run, task: Task<'preempted'>): StoredHolder {
  const places = placesOf(task);
  const rank = weakestPlace(task as Task, places)?.rank;
  return { flow, ...places.name, ...(rank && { rank }) };
}

/** The `preempted` steps in a call that wait on these places. */
export function preemptedIn(call: Task, { key }: Places): Task<'preempted'>[] {
  return tasksIn(call).filter(
    (task): task is Task<'preempted'> =>
      task.is('preempted') && task.wait !== undefined && placesOf(task).key === key,
  );
}

/** Finds who takes a place from whom. */
export class Preemption {
  readonly #holders: Fetcher<[typeof Preemptible]>;
  #sorted: ReturnType<typeof sortedFor> | undefined = undefined;

  constructor(private readonly world: World) {
    this.#holders = world.query(Preemptible);
  }

  /** The first ticket that may take a place, and the `preempted` of the holder that loses it. */
  next({ key }: Places): { readonly ticket: Entity; readonly holder: Entity } | undefined {
    if (this.#holders.size === 0) return undefined;
    const { world } = this;
    const { tickets, byPriority, byOrder } = (this.#sorted ??= sortedFor(world));
    const ticket = tickets.at(key, 0);
    const lowest = ticket && byPriority.at(key, 0);
    if (ticket === undefined || lowest === undefined) return undefined;
    const [priority] = world.get(lowest, Preemptible)!.rank!;
    if (priority >= world.get(ticket, Ticket)!.priority) return undefined;
    return { ticket, holder: byOrder.at(priorityKey(key, priority), -1)! };
  }

  /** Is called when a call has taken one of these places, or has given one up. */
  update(run: Run, call: Task, places: Places): void {
    if (this.#holders.size === 0) return;
    for (const task of preemptedIn(call, places)) {
      const [entity, holder] = [task.wait as Entity, holderOf(run, task)];
      if (!this.world.isAlive(entity) || equalValues(holder, this.world.get(entity, Preemptible))) continue;
      accepted(run.scheduler.calls.replace(entity, Preemptible, holder));
      run.scheduler.pools.note(places);
    }
  }
}

/** Caches that keep the preempting tickets and the holders of each pool in order. */
function sortedFor(world: World) {
  const { store } = engineOf(world);
  const holdersBy = (keyOf: (key: string, rank: Rank) => string, part: 0 | 1): Grouping =>
    new Grouping(
      store,
      store.component(Preemptible),
      (holder) => {
        const { rank } = holder as StoredHolder;
        return rank && keyOf(poolKey(holder as StoredHolder), rank);
      },
      (entity) => world.get(entity, Preemptible)?.rank?.[part] ?? 0,
    );
  return {
    tickets: new Grouping(
      store,
      store.component(Ticket),
      (ticket) => (ticket as StoredTicket).preempt && poolKey(ticket as StoredTicket),
      (entity) => -(world.get(entity, Ticket)?.priority ?? 0),
    ),
    byPriority: holdersBy((key) => key, 0),
    byOrder: holdersBy((key, [priority]) => priorityKey(key, priority), 1),
  };
}
