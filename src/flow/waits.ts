import type { Delay, Entity, TimerId } from '../index';
import { damaged } from './check-state';
import { type PoolSpec, Ticket } from './pool';
import { accepted } from './rejection';
import type { Run } from './run';
import { Alarm } from './state';
import { NONE, type Task, tasksIn } from './task';
import { listen } from './until';

// What a waiting task holds in the world: a timer, an entity or a place in a pool.

function setAlarm({ world, entity, tree }: Run, task: Task, delay: Delay): void {
  task.alarm = ++tree.alarms;
  try {
    task.wait = world.schedule(delay, Alarm, task.alarm, entity);
  } catch (error) {
    task.rethrow(error);
  }
}

function changeHeld({ world, scheduler }: Run, pool: PoolSpec, change: number, ticket?: Entity): void {
  const { held, queues, served = ticket } = world.resource(pool.occupancy);
  world.setResource(
    pool.occupancy,
    served ? { held: held + change, queues, served } : { held: held + change, queues },
  );
  if (queues.length > 0) scheduler.poolsToServe.add(pool);
}

/** The place belongs to the call that asked for it. */
function takePlace(run: Run, task: Task<'acquire'>): void {
  const { subject: pool } = task.step;
  changeHeld(run, pool, 1, task.wait as Entity | undefined);
  task.caller!.places = [...task.caller!.places, pool.name];
  run.finish(task, undefined);
}

export function takeQueuedPlace(run: Run, ticket: Entity): void {
  const task = tasksIn(run.tree.root).find((one) => one.is('acquire') && one.wait === ticket);
  takePlace(
    run,
    (task as Task<'acquire'> | undefined) ?? damaged(`it does not wait for its ticket #${ticket}`),
  );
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
  const { subject: pool, details } = task.step;
  const { held, queues } = run.world.resource(pool.occupancy);
  if (held < pool.capacity && queues.length === 0) return takePlace(run, task);
  checkMayWait(task);
  // Flows that are served from a queue, and then fill it again, make a chain that never nests.
  if (run.scheduler.serving) run.scheduler.countWork(task, 1);
  // Adding 0 turns -0 into 0.
  const priority = (details.priority ?? 0) + 0;
  task.wait = run.world.spawn(Ticket({ flow: run.entity, pool: pool.occupancy, priority }));
  if (held < pool.capacity) run.scheduler.poolsToServe.add(pool);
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

/** Gives up all that a task holds. */
export function endWait(run: Run, task: Task): void {
  const { world, scheduler } = run;
  const { wait, alarm, places } = task;
  task.wait = task.alarm = undefined;
  task.places = NONE;
  if (wait !== undefined) {
    if (alarm !== undefined) world.unschedule(wait as TimerId);
    else if (world.isAlive(wait as Entity)) accepted(world.despawn(wait as Entity));
  }
  for (let at = 0; at < places.length; at++) changeHeld(run, scheduler.catalog.pool(places[at]), -1);
}
