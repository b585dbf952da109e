import { copy, isLeaf } from '../common/plain-data';
import { type Entity, type Fetcher, equalValues } from '../index';
import { JournaledValue, engineOf } from '../internal';
import { answerAutomatically } from './automatic';
import { ChangingFlows } from './changing';
import { checkPrompt } from './check-state';
import { blockedAmong, givenListOf, listNameOf, optionsOf } from './options';
import { checkPicks } from './picks';
import { accepted } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { AskedBy, Changing, PromptState, type StoredPrompt, isOffered } from './state';
import type { PromptKind, Question } from './step';
import { NONE, type Task, deadlineOf, isOverdue, tasksIn } from './task';
import { type Tried, isTried, tryOptions } from './trials';

/** With more changing prompts than this, a clock checks only its own flow, or many clocks would cost their square. */
const MAX_CHECKED = 100;

/** A checked copy of what a step was given. */
function copyOf<T>(task: Task, name: string, value: T): T {
  try {
    return isLeaf(value) ? value : copy(value, { name });
  } catch (error) {
    return task.rethrow(error);
  }
}

/** Options that need no trials, or have yet to get them. */
function untried({ step }: Task<PromptKind>, options: readonly unknown[]): Tried {
  return step.details.showRefused ? { options, refused: NONE } : { options };
}

function promptOf(task: Task<PromptKind>, { options, refused }: Tried, about: unknown): StoredPrompt {
  const { kind: stepKind, subject, details } = task.step;
  // A client or a bot that knows only `choose` can then still pick a sample.
  const kind = stepKind === 'chooseValue' ? 'choose' : stepKind;
  let { min = 0, max = Infinity } = details;
  if (kind === 'choose') min = max = 1;
  if (kind === 'chooseMany') [min, max] = [Math.min(min, options.length), Math.min(max, options.length)];
  const prompt = {
    kind,
    choice: subject.marker,
    by: details.by,
    options,
    min,
    max,
    about,
    deadline: deadlineOf(task),
  };
  if (stepKind === 'chooseValue') return { ...prompt, anyValue: true };
  return refused === undefined ? prompt : { ...prompt, refused };
}

/** Spawns a prompt. If its options depend on the world, it gets them at the end of the call. */
export function openPrompt({ world, scheduler, entity: flow }: Run, task: Task<PromptKind>): Entity {
  const options = givenListOf(task) ?? NONE;
  const fixed = typeof options !== 'function' && !isTried(task);
  const prompt = promptOf(
    task,
    untried(task, fixed ? copyOf(task, listNameOf(task).name, options) : NONE),
    copyOf(task, 'about', task.step.details.about),
  );
  // One with no options counts as changing too, so that the end of the call sees if the flow is stuck.
  const entries =
    fixed && isOffered(prompt)
      ? [PromptState(prompt), AskedBy(flow)]
      : [PromptState(prompt), AskedBy(flow), Changing];
  return scheduler.calls.trySpawn(entries) ?? world.spawn(entries);
}

function failStuck(task: Task): never {
  const { effect, lookAhead } = task.step.details as Question;
  const tried = lookAhead
    ? ' that the rules accept and that lead to a prompt with options'
    : effect
      ? ' whose effect the rules accept'
      : '';
  return task.fail(
    'flow/no-options',
    `${task.step.name} has no options${tried}, so the flow would wait for ever. Check for that before the step, ` +
      'or make it a direct branch of a race that has a way to pass.',
  );
}

/** A prompt whose options can change, and what its `options` lists now. There is no list if its trials are put off. */
interface Offer {
  readonly task: Task<PromptKind>;
  readonly listed: readonly unknown[] | undefined;
}

/**
 * Keeps the options of a world's prompts up to date. Trials are costly, so they wait for the end of the transaction,
 * or for something to read the prompt.
 */
export class Offers {
  readonly prompts: Fetcher<[typeof PromptState]>;
  readonly #scheduler: Scheduler;
  readonly #changing: ChangingFlows;
  /** Set while trials are put off. It holds the prompts that were read since the last call, as the reader got them. */
  readonly #putOff: JournaledValue<Map<Entity, StoredPrompt> | undefined>;
  #isTrying = false;

  constructor(scheduler: Scheduler) {
    this.prompts = scheduler.world.query(PromptState);
    this.#scheduler = scheduler;
    this.#changing = new ChangingFlows(scheduler.world);
    this.#putOff = new JournaledValue(engineOf(scheduler.world).store.journal, undefined);
  }

  /** Whether the effect of an option is being tried. */
  get isTrying(): boolean {
    return this.#isTrying;
  }

  /** Whether `settle` has nothing to do. */
  get isSettled(): boolean {
    return this.#isTrying || (this.#putOff.value === undefined && this.#changing.isIdle);
  }

  /** Has the prompts of a flow looked at again, whatever they read. */
  mark(flow: Entity): void {
    this.#changing.mark(flow);
  }

  /** Runs at the end of each call that changed the world. With `final`, no more of the transaction is to come. */
  settle(final: boolean): void {
    const scheduler = this.#scheduler;
    const changing = this.#changing;
    if (this.#putOff.value !== undefined) this.#putOff.value = undefined;
    if (final && this.#settleOnly()) return;
    for (;;) {
      // All are listed before any is written, so that it does not matter which were left out.
      const listed = changing.list(scheduler.catalog, (flow) => this.#list(flow, final));
      let stuck: Task | undefined;
      let late: Entity | undefined;
      // A throw or a rejection rolls back, which makes the records of all these flows stale again.
      for (const [flow, offers] of listed) {
        let empty: Task[] | undefined;
        let overdue = false;
        for (const { task, listed } of offers) {
          if (listed === undefined) this.#putOff.value ??= new Map();
          else if (!isOffered(this.#update(flow, task, listed))) (empty ??= []).push(task);
          // A `choose` may get its first options after its time is up.
          else overdue ||= isOverdue(task);
          if (listed === undefined) changing.mark(flow);
        }
        const blocked = blockedAmong(empty ?? NONE);
        if (blocked !== undefined || overdue) changing.mark(flow);
        stuck ??= blocked;
        if (overdue) late ??= flow;
      }
      if (!final) return;
      if (late === undefined) return stuck && failStuck(stuck);
      scheduler.enterWith(() => answerAutomatically(scheduler, late));
      scheduler.checkConditions();
    }
  }

  /** Brings one prompt up to date, and gives it. */
  refresh(flow: Entity, task: Task<PromptKind>): StoredPrompt {
    const { world } = this.#scheduler;
    const entity = task.wait as Entity;
    if (!world.has(entity, Changing)) return checkPrompt(world.get(entity, PromptState));
    this.mark(flow);
    return this.#update(flow, task, optionsOf(world, task));
  }

  /** A stored prompt, with the options that it would have if its trials had not been put off. */
  current(entity: Entity, stored: StoredPrompt, picks?: readonly unknown[]): StoredPrompt {
    const read = this.#putOff.value;
    if (read === undefined || this.#isTrying) return stored;
    const known = read.get(entity);
    if (known !== undefined) return known;
    const { world, calls } = this.#scheduler;
    const flow = world.get(entity, AskedBy)!;
    const task = world.has(entity, Changing) ? this.#scheduler.treeOf(flow)?.find(entity) : undefined;
    if (!task?.asks() || !isTried(task)) return stored;
    // Its `options` may read the prompts too.
    let kept: StoredPrompt | undefined;
    read.set(entity, stored);
    try {
      const listed = this.#scheduler.protect(optionsOf(world, task));
      if (picks && checkPicks(stored, picks).ok) {
        const whole = { ...stored, options: listed };
        const checked = checkPicks(whole, picks);
        if (checked.ok && this.#mayRun(flow, task, checked.value)) return whole;
      }
      const offer = calls.simulate(() => this.#offered(flow, task, listed));
      const tried = { ...stored, ...this.#scheduler.protect(offer) };
      // Half way through a call, the world may still change with no `settle` to say so.
      if (calls.isBetweenCalls) kept = tried;
      return tried;
    } finally {
      if (kept === undefined) read.delete(entity);
      else read.set(entity, kept);
    }
  }

  /** Stores the options whose trials were put off, for a copy of the world that is made in the middle of a transaction. */
  storeCurrent(): void {
    const { world, calls } = this.#scheduler;
    if (this.#putOff.value === undefined || !calls.isBetweenCalls) return;
    const prompts = [...this.prompts].map(
      ([entity, stored]) => [entity, this.current(entity, checkPrompt(stored as StoredPrompt))] as const,
    );
    for (const [entity, prompt] of prompts)
      if (!equalValues(prompt, world.get(entity, PromptState)))
        accepted(calls.replace(entity, PromptState, prompt));
  }

  /** Whether a flow would throw `flow/no-options` if the transaction ended now. It changes nothing. */
  isAnyBlocked(own: Entity, inside: (task: Task) => readonly Task[]): boolean {
    const changing = this.#changing;
    const many = changing.size > MAX_CHECKED;
    return (many ? [own] : changing.all()).some((flow) => {
      const offers = this.#list(flow, true, many ? inside : undefined);
      // Its reads have been recorded again, but its prompts have yet to be updated.
      changing.mark(flow);
      const empty = offers.filter(
        ({ task, listed }) => task.is('choose') && this.#offered(flow, task, listed!).options.length === 0,
      );
      return blockedAmong(empty.map(({ task }) => task)) !== undefined;
    });
  }

  /** A quick way for a world with one changing prompt and no trials. Says whether nothing is left to do. */
  #settleOnly(): boolean {
    const entity = this.#changing.only;
    if (entity === undefined) return false;
    const { world } = this.#scheduler;
    const flow = world.get(entity, AskedBy)!;
    const task = this.#scheduler.treeOf(flow)?.find(entity);
    if (!task?.asks() || isTried(task) || isOverdue(task)) return false;
    return isOffered(this.#update(flow, task, optionsOf(world, task)));
  }

  /** Asks each changing prompt of a flow for its options. */
  #list(flow: Entity, withTrials: boolean, inside?: (task: Task) => readonly Task[]): readonly Offer[] {
    const { world } = this.#scheduler;
    const tree = this.#scheduler.treeOf(flow);
    if (tree === undefined) return NONE;
    const tasks = tasksIn(tree.root, inside).filter(
      (task): task is Task<PromptKind> => task.asks() && world.has(task.wait as Entity, Changing),
    );
    return this.#changing.read(flow, (reader) =>
      tasks.map((task) => ({
        task,
        listed: withTrials || !isTried(task) ? optionsOf(reader, task) : undefined,
      })),
    );
  }

  /** An answer that was on offer needs no trial, since its effect is about to run. But a dead end would then throw. */
  #mayRun(flow: Entity, task: Task<PromptKind>, option: unknown): boolean {
    if (!task.step.details.lookAhead) return true;
    return this.#scheduler.calls.simulate(() => this.#offered(flow, task, [option])).options.length > 0;
  }

  /** Those of the listed options that the player would be offered now. */
  #offered(flow: Entity, task: Task<PromptKind>, listed: readonly unknown[]): Tried {
    if (!isTried(task)) return untried(task, listed);
    // What the systems read in a trial is not recorded.
    this.mark(flow);
    this.#isTrying = true;
    try {
      return tryOptions(this.#scheduler, flow, task, listed);
    } finally {
      this.#isTrying = false;
    }
  }

  #update(flow: Entity, task: Task<PromptKind>, listed: readonly unknown[]): StoredPrompt {
    const { world, calls } = this.#scheduler;
    const entity = task.wait as Entity;
    const offer = this.#offered(flow, task, listed);
    const old = checkPrompt(world.get(entity, PromptState));
    if (equalValues(offer.options, old.options) && equalValues(offer.refused, old.refused)) return old;
    const prompt = promptOf(task, offer, old.about);
    accepted(calls.replace(entity, PromptState, prompt));
    return prompt;
  }
}
