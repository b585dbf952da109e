import type { Entity } from '../index';
import { accepted, attempt, untilRejected } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import type { PromptKind } from './step';
import { NONE, Task, rivalsOf } from './task';
import { TaskTree } from './tree';

/** A trial has random numbers of its own, or the offer would reveal the next real ones. */
const TRIAL = { seed: 'knockon/trial' };

/** The options whose effect the rules accept. Each is tried as it would run: after its rivals have stopped. */
export function tryOptions(
  scheduler: Scheduler,
  flow: Entity,
  task: Task<PromptKind>,
  listed: readonly unknown[],
): readonly unknown[] {
  const { world, calls } = scheduler;
  const rivals = rivalsOf(task);
  const closePrompts = (): void => {
    for (const one of [task, ...rivals])
      if (one.asks() && world.isAlive(one.wait as Entity)) accepted(world.despawn(one.wait as Entity));
    if (rivals.every((rival) => rival.asks() || rival.is('sleep'))) return;
    const tree = scheduler.copyOfTree(flow);
    scheduler.run(flow, tree, (run) => run.stop(rivalsOf(tree.find(task.wait!)!)));
  };
  // A follow-up of the effect may give back a place that the calls around it hold.
  let places: readonly string[] = NONE;
  for (let call = task.caller; call !== undefined; call = call.caller)
    if (call.places.length > 0) places = places.concat(call.places);
  const accepts = (option: unknown): boolean => {
    // A tree of this one task ends with the effect, and spares rebuilding the flow for each option.
    const root = new Task(task.step, undefined, undefined, task);
    const answer = (run: Run): void => {
      run.answer(root, option);
      root.places = places;
    };
    return calls.accepts(() => untilRejected(() => scheduler.run(flow, new TaskTree(root, 0), answer)));
  };
  return world.simulate(
    () => (attempt(world, closePrompts) ? [...scheduler.protect(listed)].filter(accepts) : []),
    TRIAL,
  );
}
