import { expectThat } from '../common/checks';
import { copy, isLeaf } from '../common/plain-data';
import { type Entity, type Reader, type World, equalValues } from '../index';
import { checkPrompt } from './check-state';
import { rebuild } from './rebuild';
import { accepted, attempt } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { AskedBy, Changing, FlowState, PromptState, type StoredPrompt, isOffered } from './state';
import type { PromptKind } from './step';
import { NONE, Task, clocksOf, rivalsOf, tasksIn } from './task';

// What each open prompt offers.

/** A trial has random numbers of its own, or the offer would reveal the next real ones. */
const TRIAL = { seed: 'knockon/trial' };

/** The prompt of a flow that has this entity. */
export function promptTask(root: Task, prompt: Entity): Task<PromptKind> | undefined {
  return tasksIn(root).find((task): task is Task<PromptKind> => task.asks() && task.wait === prompt);
}

function isTried({ step }: Task<PromptKind>): boolean {
  return step.kind === 'choose' && step.details.effect !== undefined;
}

/** A checked copy of what a step was given. */
function copyOf<T>(task: Task, name: string, value: T): T {
  try {
    return isLeaf(value) ? value : copy(value, { name });
  } catch (error) {
    return task.rethrow(error);
  }
}

function promptOf(task: Task<PromptKind>, options: readonly unknown[], about: unknown): StoredPrompt {
  const { kind, subject, details } = task.step;
  let { min = 0, max = Infinity } = details;
  if (kind === 'choose') min = max = 1;
  if (kind === 'chooseMany') [min, max] = [Math.min(min, options.length), Math.min(max, options.length)];
  let deadline: number | undefined;
  for (const clock of clocksOf(task))
    if (clock.deadline !== undefined) deadline = Math.min(deadline ?? Infinity, clock.deadline);
  return { kind, choice: subject.marker, by: details.by, options, min, max, about, deadline };
}

/** Spawns a prompt. If its options depend on the world, it gets them at the end of the call. */
export function openPrompt(world: World, flow: Entity, task: Task<PromptKind>): Entity {
  const { options = NONE, about } = task.step.details;
  const fixed = typeof options !== 'function' && !isTried(task);
  const prompt = promptOf(
    task,
    fixed ? copyOf(task, 'options', options) : NONE,
    copyOf(task, 'about', about),
  );
  // One with no options counts as changing too, so that the end of the call sees if the flow is stuck.
  if (fixed && isOffered(prompt)) return world.spawn(PromptState(prompt), AskedBy(flow));
  return world.spawn(PromptState(prompt), AskedBy(flow), Changing);
}

function optionsOf(world: Reader, task: Task<PromptKind>): readonly unknown[] {
  const { options } = task.step.details;
  try {
    const listed = typeof options === 'function' ? options(world) : options;
    expectThat(Array.isArray(listed), 'What options returns', 'an array', listed);
    return copy(listed, { name: 'options' });
  } catch (error) {
    return task.rethrow(error);
  }
}

/** The options whose effect the rules accept. Each is tried as it would run: after its rivals have stopped. */
function tryOptions(
  scheduler: Scheduler,
  flow: Entity,
  task: Task<PromptKind>,
  listed: readonly unknown[],
): unknown[] {
  const { world } = scheduler;
  const rivals = rivalsOf(task);
  const closePrompts = (): void => {
    for (const one of [task, ...rivals])
      if (one.asks() && world.isAlive(one.wait as Entity)) accepted(world.despawn(one.wait as Entity));
    if (rivals.every((rival) => rival.asks() || rival.is('sleep'))) return;
    const tree = rebuild(world.get(flow, FlowState)!, scheduler.catalog);
    scheduler.run(flow, tree, (run) => run.stop(rivalsOf(promptTask(tree.root, task.wait as Entity)!)));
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
    return world.simulate(() => attempt(world, () => scheduler.run(flow, { root, alarms: 0 }, answer)));
  };

  scheduler.trying = true;
  try {
    return world.simulate(
      () => (attempt(world, closePrompts) ? scheduler.protect(listed).filter(accepts) : []),
      TRIAL,
    );
  } finally {
    scheduler.trying = false;
  }
}

/** Of a flow's prompts that have no options, the first that is not in a race with something else to wait for. */
export function blockedAmong(empty: readonly Task[]): Task | undefined {
  const isEmpty = (other: Task): boolean =>
    other.is('race') || other.is('autoAnswer') ? other.children.every(isEmpty) : empty.includes(other);
  return empty.find((task) => rivalsOf(task).every(isEmpty));
}

/** A prompt whose options can change, and what its `options` lists now. */
export class Offer {
  constructor(
    readonly task: Task<PromptKind>,
    readonly listed: readonly unknown[],
  ) {}
}

/** Asks each changing prompt of a flow for its options. */
export function listOptions(scheduler: Scheduler, flow: Entity): readonly Offer[] {
  const { world } = scheduler;
  const tree = scheduler.treeOf(flow);
  if (tree === undefined) return NONE;
  const tasks = tasksIn(tree.root).filter(
    (task): task is Task<PromptKind> => task.asks() && world.has(task.wait as Entity, Changing),
  );
  return scheduler.changing.read(flow, (reader) =>
    tasks.map((task) => new Offer(task, optionsOf(reader, task))),
  );
}

/** Those of the listed options that the player would be offered now. */
function offeredOf(scheduler: Scheduler, flow: Entity, { task, listed }: Offer): readonly unknown[] {
  if (!isTried(task)) return listed;
  const options = tryOptions(scheduler, flow, task, listed);
  // What the systems read in a trial is not recorded.
  scheduler.changing.mark(flow);
  return options;
}

/** Brings these prompts of a flow up to date, and gives those that have no options. */
export function updateOffers(scheduler: Scheduler, flow: Entity, offers: readonly Offer[]): Task[] {
  const { world } = scheduler;
  const empty: Task[] = [];
  for (const offer of offers) {
    const { task } = offer;
    const entity = task.wait as Entity;
    const options = offeredOf(scheduler, flow, offer);
    const old = checkPrompt(world.get(entity, PromptState));
    if (!equalValues(options, old.options))
      accepted(world.insert(entity, PromptState(promptOf(task, options, old.about))));
    if (options.length === 0 && task.is('choose')) empty.push(task);
  }
  return empty;
}

/** Whether a flow would throw `flow/no-options` if the transaction ended now. It changes nothing. */
export function isBlocked(scheduler: Scheduler, flow: Entity): boolean {
  const offers = listOptions(scheduler, flow);
  // Its reads have been recorded again, but its prompts have yet to be updated.
  scheduler.changing.mark(flow);
  const empty = offers.filter(
    (offer) => offer.task.is('choose') && offeredOf(scheduler, flow, offer).length === 0,
  );
  return blockedAmong(empty.map(({ task }) => task)) !== undefined;
}
