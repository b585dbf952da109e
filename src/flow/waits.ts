import type { Delay, Entity, TimerId } from '../index';
import { damaged } from './check-state';
import { type PoolSpec, type StoredTicket, Ticket, countTickets, withTicket } from './pool';
import { topPriority } from './queue-lengths';
import { accepted } from './rejection';
import type { Run } from './run';
import { Alarm } from './state';
import { NONE, type Task, listOf } from './task';
import { listen } from './until';

// What a waiting task holds in the world: a timer, an entity or a place in a pool.

function setAlarm({ scheduler, entity, tree }: Run, task: Task, delay: Delay): void {
  task.alarm = ++tree.alarms;
  try {
    task.wait = scheduler.calls.schedule(delay, Alarm, task.alarm, entity);
  } catch (error) {
    task.rethrow(error);
  }
}

function changeHeld({ world, scheduler }: Run, pool: PoolSpec, change: number, ticket?: Entity): void {
  const { held, queues, served = ticket } = world.resource(pool.occupancy);
  scheduler.calls.setResource(
    pool.occupancy,
    served ? { held: held + change, queues, served } : { held: held + change, queues },
  );
  if (topPriority(queues) !== undefined) scheduler.noteFreePlace(pool);
}

/** Does the work of `countTickets`, for a ticket whose coming or going was not sent to it. */
function countTicket(
  { world, scheduler }: Run,
  ticket: Entity,
  { pool, priority }: StoredTicket,
  change: 1 | -1,
): void {
  scheduler.calls.writeResource(pool, withTicket(world.resource(pool), ticket, priority, change));
}

/** The place belongs to the call that asked for it. */
function takePlace(run: Run, task: Task<'acquire'>): void {
  const { subject: pool } = task.step;
  changeHeld(run, pool, 1, task.wait as Entity | undefined);
  const { places } = task.caller!;
  task.caller!.places = places.length === 0 ? listOf(pool.name) : [...places, pool.name];
  run.finish(task, undefined);
}

export function takeQueuedPlace(run: Run, ticket: Entity): void {
  const task = run.tree.find(ticket);
  takePlace(run, task?.is('acquire') ? task : damaged(`it does not wait for its ticket #${ticket}`));
}

export function givePlaceBack(run: Run, task: Task<'release'>): void {
  const { subject: pool } = task.step;
  for (let call = task.parent; call !== undefined; call = call.parent) {
    const at = call.places.indexOf(pool.name);
    if (at < 0) continue;
    call.places = call.places.filter((_, other) => other !== at);
    return changeHeld(run, pool, -1);
  }
  task.fail('flow/bad-step', 'It holds no place in that pool. Use acquire first.');
}

function checkMayWait(task: Task): void {
  if (task.stopping)
    task.fail('flow/bad-step', 'A flow that is stopping cannot wait. Its finally blocks may only act.');
}

function acquire(run: Run, task: Task<'acquire'>): void {
  const { world, scheduler } = run;
  const { subject: pool } = task.step;
  const { held, queues } = world.resource(pool.occupancy);
  if (held < pool.capacity && topPriority(queues) === undefined) return takePlace(run, task);
  checkMayWait(task);
  scheduler.noteQueued(task);
  // Adding 0 turns -0 into 0.
  const stored = { flow: run.entity, pool: pool.occupancy, priority: (task.step.details.priority ?? 0) + 0 };
  const entries = [Ticket(stored)];
  const ticket = scheduler.calls.trySpawn(entries, countTickets);
  if (ticket !== undefined) countTicket(run, ticket, stored, 1);
  task.wait = ticket ?? world.spawn(entries);
  if (held < pool.capacity) scheduler.noteFreePlace(pool);
}

/** A prompt gets its entity later, when the flow has nothing more to do. */
export function beginWait(run: Run, task: Task): void {
  if (task.is('all') || task.is('race')) return;
  if (task.is('acquire')) return acquire(run, task);
  checkMayWait(task);
  if (task.is('until')) {
    task.wait = listen(run, task);
  } else if (task.is('sleep')) {
    setAlarm(run, task, task.step.subject);
  } else if (task.is('autoAnswer')) {
    const { delay } = task.step.details;
    setAlarm(run, task, delay);
    if (delay.time !== undefined) task.deadline = run.world.elapsed + delay.time;
  }
}

/** Despawns the prompt, the listener or the ticket of a task. */
function despawnWait(run: Run, entity: Entity): void {
  const { world, scheduler } = run;
  if (!world.isAlive(entity)) return;
  const ticket = world.get(entity, Ticket);
  if (!scheduler.calls.tryDespawn(entity, ticket && countTickets)) accepted(world.despawn(entity));
  else if (ticket !== undefined) countTicket(run, entity, ticket, -1);
}

/** Gives up all that a task holds. */
export function endWait(run: Run, task: Task): void {
  const { scheduler } = run;
  const { wait, alarm, places } = task;
  task.places = NONE;
  if (wait !== undefined) {
    run.tree.endWait(task);
    task.wait = task.alarm = undefined;
    if (alarm !== undefined) scheduler.calls.unschedule(wait as TimerId);
    else despawnWait(run, wait as Entity);
  }
  for (let at = 0; at < places.length; at++) changeHeld(run, scheduler.catalog.pool(places[at]), -1);
}
