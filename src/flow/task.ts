import type { List } from '../common/append-list';
import { messageOf } from '../common/errors';
import { type ErrorCode, KnockonError } from '../index';
import { LOG_ENTRY, type SealedAnswer } from './state';
import { type AnyStep, type PromptKind, type StepKind, describeStep, isPromptKind } from './step';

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
  generator: Generator<unknown, unknown, unknown> | undefined = undefined;
  args: readonly unknown[] | undefined = undefined;
  version = 0;
  log: List | undefined = undefined;
  places: readonly string[] = NONE;
  wait: number | undefined = undefined;
  alarm: number | undefined = undefined;
  deadline: number | undefined = undefined;
  result: readonly [unknown] | undefined = undefined;
  sealed: readonly SealedAnswer[] = NONE;
  acted = false;
  /** Whether it has finished or was stopped. Work that is still queued for it is then skipped. */
  closed = false;
  /** Whether it is a call that is running its `finally` blocks, or is inside one. */
  stopping: boolean;
  readonly depth: number;
  /** The call whose body made this step. */
  readonly caller: Task<'flow'> | undefined;
  /** The names of the calls that lead to it. */
  readonly stack: string;

  constructor(
    readonly step: AnyStep<K>,
    readonly parent: Task | undefined,
    readonly key: string | undefined = undefined,
    outer: Task | undefined = parent,
  ) {
    const { kind, name } = step as AnyStep;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
    this.stopping = parent !== undefined && parent.stopping;
    this.caller = outer?.is('flow') ? outer : outer?.caller;
    if (outer === undefined) this.stack = name!;
    else if (kind !== 'flow') this.stack = outer.stack;
    else this.stack = this.depth < 2 * CALLS_SHOWN ? `${outer.stack} > ${name}` : `… > ${name}`;
  }

  is<Kind extends StepKind>(kind: Kind): this is Task<Kind> {
    return (this.step as AnyStep).kind === kind;
  }

  /** Whether it is a prompt that has yet to be answered. */
  asks(): this is Task<PromptKind> {
    return isPromptKind((this.step as AnyStep).kind) && this.result === undefined;
  }

  /** How many steps a call has finished. */
  get finishedSteps(): number {
    return (this.log?.length ?? 0) / LOG_ENTRY;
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

  /** Throws an error again, with this task's place. */
  rethrow(error: unknown): never {
    if (!(error instanceof KnockonError)) return this.fail('flow/failed', messageOf(error), error);
    // The cascade that this step is in will add its chain of events once more.
    const first = error.chain !== undefined && error.system === undefined ? (error.cause ?? error) : error;
    return this.fail(error.code, messageOf(first), error);
  }
}

/** A running flow in memory. It can always be made again from the stored state. */
export interface TaskTree {
  readonly root: Task;
  alarms: number;
}

/** A task and all that are inside it, each before its children. It uses no recursion, since flows may. */
export function tasksIn(root: Task): Task[] {
  const found: Task[] = [];
  const left = [root];
  while (left.length > 0) {
    const task = left.pop()!;
    found.push(task);
    for (let at = task.children.length - 1; at >= 0; at--) left.push(task.children[at]);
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

/** The tasks for the steps of an `all`, a `race` or an `autoAnswer`. */
export function branchesOf(task: Task): Task[] {
  if (task.is('all')) return task.step.subject.map((step) => new Task(step, task));
  if (task.is('race')) {
    const steps = task.step.subject;
    return Object.keys(steps).map((key) => new Task(steps[key], task, key));
  }
  return task.is('autoAnswer') ? [new Task(task.step.subject, task)] : [];
}

/** The other steps of each `race` that ends when this task does. */
export function rivalsOf(task: Task): readonly Task[] {
  let rivals: readonly Task[] = NONE;
  for (let inner = task; inner.parent?.is('race') || inner.parent?.is('autoAnswer'); inner = inner.parent)
    rivals = rivals.concat(inner.parent.children.filter((other) => other !== inner));
  return rivals;
}

/** The `autoAnswer` steps around a prompt that apply to its player. */
export function clocksOf(prompt: Task<PromptKind>): readonly Task[] {
  let clocks: readonly Task[] = NONE;
  for (let outer = prompt.parent; outer !== undefined; outer = outer.parent) {
    if (outer.is('autoAnswer') && (outer.step.details.options.by ?? prompt.step.by) === prompt.step.by)
      clocks = [...clocks, outer];
  }
  return clocks;
}

/** Whether the time is up for a prompt. */
export function isOverdue(prompt: Task<PromptKind>): boolean {
  return clocksOf(prompt).some(({ wait }) => wait === undefined);
}
