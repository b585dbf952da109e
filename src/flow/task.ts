import type { List } from '../common/append-list';
import { messageOf } from '../common/errors';
import { type ErrorCode, KnockonError } from '../index';
import type { Rank, SealedAnswer, StoredPlace } from './state';
import { type AnyStep, type PromptKind, type StepKind, describeStep, isPromptKind } from './step';
import type { WideAll } from './wide-all';

export const NONE: readonly never[] = [];

/**
 * For lists that a waiting flow holds. Once many flows have waited long, V8 would put each array literal in its old
 * generation, where it keeps finished tasks alive and makes every collection slow.
 */
export const listOf = <T>(...items: T[]): T[] => items;

/** How many calls an error or a trace names, from the first. */
const CALLS_SHOWN = 8;

/** A step in progress, with its generator and its functions. `StoredTask` says what the fields mean. */
export class Task<K extends StepKind = StepKind> {
  children: readonly Task[] = NONE;
  /** A call with a log may lack one. It is then made again when the call goes on. */
  generator: Generator<unknown, unknown, unknown> | undefined = undefined;
  args: readonly unknown[] | undefined = undefined;
  version = 0;
  log: List | undefined = undefined;
  finishedSteps = 0;
  /** How many steps the call had finished when its generator was made. */
  replayedSteps = 0;
  places: readonly StoredPlace[] = NONE;
  ranks: readonly Rank[] = NONE;
  wait: number | undefined = undefined;
  alarm: number | undefined = undefined;
  deadline: number | undefined = undefined;
  result: readonly [unknown] | undefined = undefined;
  sealed: List<SealedAnswer> = NONE;
  acted = false;
  /** Whether it has finished or was stopped. Work that is still queued for it is then skipped. */
  closed = false;
  /** Whether it is a call that is running its `finally` blocks, or is inside one. */
  stopping: boolean;
  readonly depth: number;
  /** The call whose body made this step. */
  readonly caller: Task<'flow'> | undefined;
  /** Its place among the branches of an `all`. */
  index = 0;
  /** For an `all`, how many of its last branches are known to have finished. */
  finishedBranches = 0;
  wide: WideAll | undefined = undefined;

  constructor(
    readonly step: AnyStep<K>,
    readonly parent: Task | undefined,
    readonly key: string | undefined = undefined,
    outer: Task | undefined = parent,
  ) {
    this.depth = parent === undefined ? 0 : parent.depth + 1;
    this.stopping = parent !== undefined && parent.stopping;
    this.caller = outer?.is('flow') ? outer : outer?.caller;
  }

  /** The names of the calls that lead to it. */
  get stack(): string {
    const { kind, name } = this.step as AnyStep;
    if (this.caller === undefined) return name!;
    if (kind !== 'flow') return this.caller.stack;
    return `${this.depth < 2 * CALLS_SHOWN ? this.caller.stack : '…'} > ${name}`;
  }

  is<Kind extends StepKind>(kind: Kind): this is Task<Kind> {
    return (this.step as AnyStep).kind === kind;
  }

  /** Whether it is a prompt that has yet to be answered. */
  asks(): this is Task<PromptKind> {
    return isPromptKind((this.step as AnyStep).kind) && this.result === undefined;
  }

  /** How traces and errors name its `act` or its `effect`. */
  toString(): string {
    const { kind, name } = this.step as AnyStep;
    return `${this.stack}, step ${(this.caller?.finishedSteps ?? 0) + 1}: ${kind === 'act' ? kind : `${name} effect`}`;
  }

  /** Names the flow and the step. For a call, that is the step that it is about to take. */
  get place(): string {
    const { kind, name, by } = this.step as AnyStep;
    if (kind === 'flow') return `Flow ${this.stack}, step ${this.finishedSteps + 1}`;
    return `Flow ${this.stack}, step ${(this.caller?.finishedSteps ?? 0) + 1} (${describeStep(kind, name, by)})`;
  }

  fail(code: ErrorCode, message: string, cause?: unknown): never {
    throw new KnockonError(code, `${this.place}: ${message}`, { cause });
  }

  checkMayWait(): void {
    if (this.stopping)
      this.fail('flow/bad-step', 'A flow that is stopping cannot wait. Its finally blocks may only act.');
  }

  /** Throws an error again, with this task's place. */
  rethrow(error: unknown): never {
    if (!(error instanceof KnockonError)) return this.fail('flow/failed', messageOf(error), error);
    // The cascade that this step is in will add its chain of events once more.
    const first = error.chain !== undefined && error.system === undefined ? (error.cause ?? error) : error;
    return this.fail(error.code, messageOf(first), error);
  }
}

const childrenOf = (task: Task): readonly Task[] => task.children;

/** A task and all that are inside it, each before its children. It uses no recursion, since flows may. */
export function tasksIn(root: Task, inside = childrenOf): Task[] {
  const found: Task[] = [];
  let left: Task[] | undefined;
  for (let task: Task | undefined = root; task !== undefined;) {
    found.push(task);
    const children = inside(task);
    for (let at = children.length - 1; at > 0; at--) (left ??= []).push(children[at]);
    task = children.length > 0 ? children[0] : left?.pop();
  }
  return found;
}

/** A task and all that are inside it, each after its children. */
export function innermostFirst(root: Task): Task[] {
  const found: Task[] = [];
  const left = [root];
  while (left.length > 0) {
    const task = left.pop()!;
    found.push(task);
    for (const child of task.children) left.push(child);
  }
  return found.reverse();
}

export function branchOf(all: Task<'all'>, index: number): Task {
  const branch = new Task(all.step.subject[index], all);
  branch.index = index;
  return branch;
}

/** The tasks for the steps of an `all`, a `race` or an `autoAnswer`. */
export function branchesOf(task: Task): Task[] {
  if (task.is('autoAnswer')) return [new Task(task.step.subject, task)];
  if (task.is('race')) {
    const steps = task.step.subject;
    return Object.keys(steps).map((key) => new Task(steps[key], task, key));
  }
  return task.is('all') ? task.step.subject.map((_, at) => branchOf(task, at)) : [];
}

/** The other steps of each `race` that ends when this task does. */
export function rivalsOf(task: Task): readonly Task[] {
  let rivals: readonly Task[] = NONE;
  for (let inner = task; inner.parent?.is('race') || inner.parent?.is('autoAnswer'); inner = inner.parent)
    rivals = rivals.concat(inner.parent.children.filter((other) => other !== inner));
  return rivals;
}

/** Whether a task is an `autoAnswer` that applies to the player of a prompt. */
function isClockOf(outer: Task, { step: { by } }: Task<PromptKind>): boolean {
  return outer.is('autoAnswer') && (outer.step.details.options.by ?? by) === by;
}

/** When the first clock in `time` around a prompt runs out. */
export function deadlineOf(prompt: Task<PromptKind>): number | undefined {
  let deadline: number | undefined;
  for (let outer = prompt.parent; outer !== undefined; outer = outer.parent)
    if (outer.deadline !== undefined && isClockOf(outer, prompt))
      deadline = Math.min(deadline ?? Infinity, outer.deadline);
  return deadline;
}

/** Whether the time is up for a prompt. */
export function isOverdue(prompt: Task<PromptKind>): boolean {
  for (let outer = prompt.parent; outer !== undefined; outer = outer.parent)
    if (outer.wait === undefined && isClockOf(outer, prompt)) return true;
  return false;
}

export function isUnderClock(task: Task): boolean {
  for (let outer = task.parent; outer !== undefined; outer = outer.parent)
    if (outer.is('autoAnswer')) return true;
  return false;
}
