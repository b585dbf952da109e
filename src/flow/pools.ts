import type { Entity, World } from '../index';
import { damaged } from './check-state';
import { type Held, addPlace, nearestPlace, refuseUnheld, removePlace, weakestPlace } from './places';
import {
  EntityCapacities,
  EntityCapacity,
  EntityPool,
  EntityPools,
  type Occupancy,
  type Places,
} from './pool';
import { Preemptible, Preemption, holderOf, placesOf, preemptedIn } from './preemption';
import { topPriority } from './queue-lengths';
import { accepted } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { SortedSet } from './sorted-set';
import { OwnedBy } from './state';
import type { Task } from './task';
import {
  type StoredTicket,
  Ticket,
  type Tickets,
  countTickets,
  firstTicket,
  occupancyOf,
  withTicket,
} from './tickets';

/** Adding 0 turns -0 into 0. */
const priorityOf = ({ step }: Task<'acquire'>): number => (step.details.priority ?? 0) + 0;

/** Gives the places of one world's pools to its flows, and takes them back. */
export class Pools {
  readonly #world: World;
  readonly #preemption: Preemption;
  /** The pools that may have a flow to serve. They go by key, since a simulation may have added some. */
  readonly #changed = new SortedSet<string, Places>();
  #tickets: Tickets | undefined = undefined;
  /** Whether a flow from a queue is being given its place. */
  #isServing = false;

  constructor(private readonly scheduler: Scheduler) {
    this.#world = scheduler.world;
    this.#preemption = new Preemption(scheduler.world);
  }

  /** Has a pool looked at, once no flow is running. */
  note(places: Places): void {
    this.#changed.add(places.key, places);
  }

  /** Takes a place if one is free, and otherwise joins the queue. */
  acquire(run: Run, task: Task<'acquire'>): void {
    const { scheduler } = this;
    const places = placesOf(task);
    const occupancy = places.occupancy(this.#world);
    const isFree = occupancy.held < places.capacity(this.#world);
    if (isFree && topPriority(occupancy.queues) === undefined) return this.#take(run, task, places);
    task.checkMayWait();
    // Flows that are served from a queue, and then fill it again, make a chain that never nests.
    if (this.#isServing) scheduler.countWork(task, 1);
    const { preempt } = task.step.details;
    let stored: StoredTicket = { flow: run.entity, pool: places.pool, priority: priorityOf(task) };
    if (places.of !== undefined || preempt)
      stored = { ...stored, ...places.name, ...(preempt && { preempt }) };
    // The ticket is counted in it.
    if (places.of !== undefined) this.#store(places, occupancy);
    const entries = [Ticket(stored)];
    const ticket = scheduler.calls.trySpawn(entries, countTickets);
    if (ticket !== undefined) this.#count(places, ticket, stored.priority, 1);
    task.wait = ticket ?? this.#world.spawn(entries);
    if (isFree || preempt) this.note(places);
  }

  /** Takes a task out of its queue. */
  leave(task: Task<'acquire'>, ticket: Entity): void {
    const stored = this.#world.get(ticket, Ticket);
    if (stored === undefined) return;
    const places = placesOf(task);
    if (this.scheduler.calls.tryDespawn(ticket, countTickets))
      this.#count(places, ticket, stored.priority, -1);
    else accepted(this.#world.despawn(ticket));
    if (places.of !== undefined) this.note(places);
  }

  release(run: Run, task: Task<'release'>): void {
    const places = placesOf(task);
    const held = nearestPlace(task as Task, places) ?? refuseUnheld(task as Task, places);
    this.#remove(run, held, places);
  }

  /** Counts a place as free. */
  free(places: Places): void {
    const { held, queues, served, returned = 0 } = places.occupancy(this.#world);
    // `world.clear` may have despawned an entity's pool before its holders.
    if (held === 0) return;
    this.#store(places, occupancyOf(held - 1, queues, served, returned + 1));
    if (places.of !== undefined || topPriority(queues) !== undefined) this.note(places);
  }

  /** Lets a flow's place be taken. Gives the entity that it waits on. */
  allowPreemption(run: Run, task: Task<'preempted'>): Entity {
    const holder = holderOf(run, task);
    const places = placesOf(task);
    if (holder.rank === undefined) refuseUnheld(task as Task, places);
    if (topPriority(places.occupancy(this.#world).queues) !== undefined) this.note(places);
    return this.scheduler.spawn(Preemptible(holder));
  }

  setCapacity(places: Places, capacity: number): void {
    const world = this.#world;
    const { spec, of } = places;
    if (of === undefined) {
      world.setResource(spec.setCapacity, capacity);
    } else if (world.isAlive(of)) {
      const holder = world.find(EntityCapacities, places.key);
      const entry = EntityCapacity({ ...places.name, capacity });
      if (holder === undefined) world.spawn(entry, OwnedBy(of));
      else accepted(world.insert(holder, entry));
    }
    this.note(places);
  }

  /** Serves one flow that waits, or finds that a pool has none to serve. Says whether there was a pool to look at. */
  serveNext(): boolean {
    const places = this.#changed.first;
    if (places === undefined) return false;
    const world = this.#world;
    const occupancy = places.occupancy(world);
    if (topPriority(occupancy.queues) === undefined) {
      this.#changed.delete(places.key);
      if (places.of !== undefined && occupancy.held === 0) this.#dropUnused(places);
      return true;
    }
    const capacity = places.capacity(world);
    const { ticket, holder } =
      occupancy.held < capacity
        ? { ticket: firstTicket(world, (this.#tickets ??= world.query(Ticket)), places, occupancy) }
        : (capacity > 0 && this.#preemption.next(places)) || {};
    if (ticket === undefined) this.#changed.delete(places.key);
    else this.#serve(places, ticket, holder);
    return true;
  }

  #serve(places: Places, ticket: Entity, holder: Entity | undefined): void {
    const world = this.#world;
    const { flow } = world.get(ticket, Ticket)!;
    this.#isServing = true;
    try {
      // The ticket stays in the queue meanwhile, so that nobody else finds the place free.
      if (holder !== undefined && !(this.#preempt(places, holder) && world.isAlive(ticket))) return;
      // The place is taken before the ticket goes, so that no rule that sees it go finds the place free.
      this.scheduler.send(flow, (run) => {
        const task = run.tree.find(ticket);
        this.#take(
          run,
          task?.is('acquire') ? task : damaged(`it does not wait for its ticket #${ticket}`),
          places,
        );
      });
    } finally {
      this.#isServing = false;
    }
    // Its flow has despawned, and has yet to stop.
    if (world.isAlive(ticket)) accepted(world.despawn(ticket));
  }

  /** Takes a holder's place, and runs its flow up to its next waits. Says whether the place may now be given away. */
  #preempt(places: Places, holder: Entity): boolean {
    const world = this.#world;
    const { held } = places.occupancy(world);
    this.scheduler.send(world.get(holder, Preemptible)!.flow, (run) => {
      const task = run.tree.find(holder);
      const place = (task && weakestPlace(task, places)) ?? damaged(`it holds no place for #${holder}`);
      const told = preemptedIn(place.call, places);
      this.#remove(run, place, places);
      for (const one of told.reverse()) run.next(() => run.finish(one as Task, undefined));
    });
    // Its flow has despawned, and has yet to stop.
    if (world.isAlive(holder)) accepted(world.despawn(holder));
    return places.occupancy(world).held < held && places.capacity(world) > 0;
  }

  /** The place belongs to the call that asked for it. */
  #take(run: Run, task: Task<'acquire'>, places: Places): void {
    const {
      held,
      queues,
      served = task.wait as Entity | undefined,
      returned = 0,
    } = places.occupancy(this.#world);
    this.#store(places, occupancyOf(held + 1, queues, served, returned));
    if (topPriority(queues) !== undefined) this.note(places);
    const call = task.caller as Task;
    addPlace(call, places, priorityOf(task), held + returned);
    this.#preemption.update(run, call, places);
    run.finish(task as Task, undefined);
  }

  #remove(run: Run, place: Held, places: Places): void {
    removePlace(place);
    this.free(places);
    this.#preemption.update(run, place.call, places);
  }

  /** Does the work of `countTickets`, for a ticket whose coming or going was not sent to it. */
  #count(places: Places, ticket: Entity, priority: number, change: 1 | -1): void {
    const world = this.#world;
    const occupancy = withTicket(places.occupancy(world), ticket, priority, change);
    if (places.of === undefined) this.scheduler.calls.writeResource(places.pool, occupancy);
    else if (world.find(EntityPools, places.key) !== undefined) this.#store(places, occupancy);
  }

  #store(places: Places, occupancy: Occupancy): void {
    const { scheduler } = this;
    const { pool, of } = places;
    if (of === undefined) return scheduler.calls.setResource(pool, occupancy);
    const holder = this.#world.find(EntityPools, places.key);
    if (holder === undefined) scheduler.spawn(EntityPool({ pool, of, occupancy }));
    else accepted(scheduler.calls.replace(holder, EntityPool, { pool, of, occupancy }));
  }

  #dropUnused({ key }: Places): void {
    const holder = this.#world.find(EntityPools, key);
    if (holder !== undefined) this.scheduler.despawn(holder);
  }
}
