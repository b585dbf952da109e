import type { Delay, Entity, TimerId } from '../index';
import { entityOfPlace, poolOfPlace } from './places';
import type { Run } from './run';
import { Alarm } from './state';
import { NONE, type Task } from './task';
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

/** A prompt gets its entity later, when the flow has nothing more to do. */
export function beginWait(run: Run, task: Task): void {
  if (task.is('all') || task.is('race')) return;
  if (task.is('acquire')) return run.scheduler.pools.acquire(run, task);
  if (task.is('waitFor')) return run.scheduler.conditions.begin(run, task);
  task.checkMayWait();
  if (task.is('sleep')) {
    setAlarm(run, task, task.step.subject);
  } else if (task.is('until')) {
    task.wait = listen(run, task);
  } else if (task.is('preempted')) {
    task.wait = run.scheduler.pools.allowPreemption(run, task);
  } else if (task.is('autoAnswer')) {
    const { delay } = task.step.details;
    setAlarm(run, task, delay);
    if (delay.time !== undefined) task.deadline = run.world.elapsed + delay.time;
  }
}

/** Gives up all that a task holds. */
export function endWait(run: Run, task: Task): void {
  const { scheduler } = run;
  const { wait, alarm, places } = task;
  task.places = task.ranks = NONE;
  if (wait !== undefined) {
    run.tree.endWait(task);
    task.wait = task.alarm = undefined;
    if (alarm !== undefined) scheduler.calls.unschedule(wait as TimerId);
    else if (task.is('acquire')) scheduler.pools.leave(task, wait as Entity);
    else if (task.is('waitFor')) scheduler.conditions.end(wait as Entity);
    else scheduler.despawn(wait as Entity);
  }
  for (let at = 0; at < places.length; at++)
    scheduler.pools.free(scheduler.catalog.pool(poolOfPlace(places[at])).places(entityOfPlace(places[at])));
}
