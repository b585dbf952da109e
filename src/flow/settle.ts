import { answerAutomatically } from './automatic';
import { refreshPrompts } from './offers';
import type { Scheduler } from './scheduler';
import { AskedBy, Changing } from './state';
import type { Task } from './task';

/** Runs at the end of each call that changed the world. With `final`, no more of the transaction is to come. */
export function settleFlows(scheduler: Scheduler, final: boolean): void {
  if (scheduler.trying) return;
  const { world } = scheduler;
  for (;;) {
    const asking = world
      .query(Changing)
      .entities()
      .map((prompt) => world.get(prompt, AskedBy)!);
    const flows = asking.length > 1 ? [...new Set(asking)].sort((a, b) => a - b) : asking;
    let stuck: Task | undefined;
    // A `choose` may get its first options after its time is up.
    const late = flows.find((flow) => {
      const found = refreshPrompts(scheduler, flow);
      stuck ??= found.stuck;
      return final && found.overdue;
    });
    if (late === undefined) return final ? stuck && failStuck(stuck) : undefined;
    scheduler.enter(() => answerAutomatically(scheduler, late));
  }
}

function failStuck(task: Task): never {
  return task.fail(
    'flow/no-options',
    `${task.step.name} has no options, so the flow would wait for ever. Check for that before the step, ` +
      'or put it in a race with a way to pass.',
  );
}
