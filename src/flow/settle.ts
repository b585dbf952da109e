import { answerAutomatically } from './automatic';
import { blockedAmong, listOptions, updateOffers } from './offers';
import type { Scheduler } from './scheduler';
import { type Task, isOverdue } from './task';
import type { Entity } from '../index';

function failStuck(task: Task): never {
  const tried = task.is('choose') && task.step.details.effect ? ' whose effect the rules accept' : '';
  return task.fail(
    'flow/no-options',
    `${task.step.name} has no options${tried}, so the flow would wait for ever. Check for that before the step, ` +
      'or make it a direct branch of a race that has a way to pass.',
  );
}

/** Runs at the end of each call that changed the world. With `final`, no more of the transaction is to come. */
export function settleFlows(scheduler: Scheduler, final: boolean): void {
  while (!scheduler.trying) {
    const { changing } = scheduler;
    // All are listed before any is written, so that it does not matter which were left out.
    const listed = changing.list(scheduler.catalog, (flow) => listOptions(scheduler, flow));
    let stuck: Task | undefined;
    let late: Entity | undefined;
    // A throw or a rejection rolls back, which makes the records of all these flows stale again.
    for (const [flow, offers] of listed) {
      const empty = updateOffers(scheduler, flow, offers);
      const blocked = blockedAmong(empty);
      // A `choose` may get its first options after its time is up.
      const overdue = offers.some(({ task }) => !empty.includes(task) && isOverdue(task));
      if (blocked !== undefined || overdue) changing.mark(flow);
      stuck ??= blocked;
      if (overdue) late ??= flow;
    }
    if (!final) return;
    if (late === undefined) return stuck && failStuck(stuck);
    scheduler.enter(() => answerAutomatically(scheduler, late));
  }
}
