import type { Entity, Outcome } from '../index';
import { DEAD_END, unlessDeadEnd } from './dead-end';
import { blockedAmong, optionsOf } from './options';
import type { Refusal } from './received';
import { accepted, untilRejected } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { Changing, type StoredPlace } from './state';
import type { PromptKind } from './step';
import { NONE, Task, rivalsOf, tasksIn } from './task';
import { TaskTree } from './tree';

/** A trial has random numbers of its own, or the offer would reveal the next real ones. */
const TRIAL = { seed: 'knockon/trial' };

/** The most prompts with `lookAhead` that one trial answers in a row, its own included. A loop has no last one. */
const MAX_DEPTH = 4;
/** The most answers that one trial gives to those later prompts. */
const MAX_LATER_ANSWERS = 1000;

/** What a player is offered. It has `refused` only with `showRefused`. */
export interface Tried {
  readonly options: readonly unknown[];
  readonly refused?: readonly Refusal[];
}

/** Gives the reason why an option is not offered, or `undefined` if it is. It changes nothing. */
type Trial = (option: unknown) => string | undefined;

const reasonOf = (outcome: Outcome<unknown>): string | undefined => (outcome.ok ? undefined : outcome.reason);

/** Whether the options of a prompt get trials. */
export function isTried({ step: { kind, details } }: Task<PromptKind>): boolean {
  return kind === 'choose' && (details.effect !== undefined || details.lookAhead === true);
}

/** A trial of the effect alone, as it would run: after its rivals have stopped. The caller's simulation undoes that. */
function effectTrial(scheduler: Scheduler, flow: Entity, task: Task<PromptKind>): Trial {
  const { world, calls } = scheduler;
  const rivals = rivalsOf(task);
  const closePrompts = (): void => {
    for (const one of [task, ...rivals])
      if (one.asks() && world.isAlive(one.wait as Entity)) accepted(world.despawn(one.wait as Entity));
    if (rivals.every((rival) => rival.asks() || rival.is('sleep'))) return;
    const tree = scheduler.copyOfTree(flow);
    scheduler.run(flow, tree, (run) => run.stop(rivalsOf(tree.find(task.wait!)!)));
  };
  const closed = world.transaction(() => untilRejected(closePrompts));
  if (!closed.ok) return () => closed.reason;
  // A follow-up of the effect may give back a place that the calls around it hold.
  let places: readonly StoredPlace[] = NONE;
  for (let call = task.caller; call !== undefined; call = call.caller)
    if (call.places.length > 0) places = places.concat(call.places);
  return (option) => {
    // A tree of this one task ends with the effect, and spares rebuilding the flow for each option.
    const root = new Task(task.step, undefined, undefined, task);
    const answer = (run: Run): void => {
      run.answer(root, option);
      root.places = places;
    };
    return reasonOf(
      calls.trial(() => untilRejected(() => scheduler.run(flow, new TaskTree(root, 0), answer))),
    );
  };
}

/** The trial of one option of a prompt with `lookAhead`. It runs a copy of the whole flow up to its next waits. */
class LookAhead {
  #laterAnswers = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly flow: Entity,
  ) {}

  try(prompt: Entity, option: unknown, depth = 1): string | undefined {
    const { scheduler, flow } = this;
    let isBlocked = false;
    const answer = (): void => {
      const tree = scheduler.copyOfTree(flow);
      const earlier = new Set(tasksIn(tree.root).filter((task) => task.asks()));
      scheduler.run(flow, tree, (run) => run.answer(tree.find(prompt) as Task<PromptKind>, option), true);
      const changing = tasksIn(tree.root).filter(
        (task): task is Task<PromptKind> =>
          task.is('choose') && task.asks() && scheduler.world.has(task.wait as Entity, Changing),
      );
      // Only a new prompt looks further, or the branches of an `all` would be tried in every order.
      const isEmpty = (task: Task<PromptKind>): boolean =>
        !this.#hasOption(task, earlier.has(task) ? MAX_DEPTH : depth);
      isBlocked = blockedAmong(changing, isEmpty) !== undefined;
    };
    const outcome = unlessDeadEnd(() => scheduler.calls.trial(() => untilRejected(answer)));
    return outcome === undefined || (outcome.ok && isBlocked) ? DEAD_END : reasonOf(outcome);
  }

  #hasOption(task: Task<PromptKind>, depth: number): boolean {
    const { scheduler, flow } = this;
    const listed = scheduler.protect(optionsOf(scheduler.world, task));
    const { effect, lookAhead } = task.step.details;
    if (lookAhead && depth < MAX_DEPTH) {
      return listed.some(
        (option) =>
          ++this.#laterAnswers > MAX_LATER_ANSWERS ||
          this.try(task.wait as Entity, option, depth + 1) === undefined,
      );
    }
    if (effect === undefined || listed.length === 0) return listed.length > 0;
    return scheduler.world.simulate(() => {
      const trial = effectTrial(scheduler, flow, task);
      return listed.some((option) => trial(option) === undefined);
    }, TRIAL);
  }
}

/** Divides the listed options into those that the rules accept and those that they refuse. */
export function tryOptions(
  scheduler: Scheduler,
  flow: Entity,
  task: Task<PromptKind>,
  listed: readonly unknown[],
): Tried {
  const { lookAhead, showRefused } = task.step.details;
  const options: unknown[] = [];
  const refused: Refusal[] | undefined = showRefused ? [] : undefined;
  scheduler.world.simulate(() => {
    const trial: Trial = lookAhead
      ? (option) => new LookAhead(scheduler, flow).try(task.wait as Entity, option)
      : effectTrial(scheduler, flow, task);
    for (const option of scheduler.protect(listed)) {
      const reason = trial(option);
      if (reason === undefined) options.push(option);
      else refused?.push({ option, reason });
    }
  }, TRIAL);
  return refused === undefined ? { options } : { options, refused };
}
