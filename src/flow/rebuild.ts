import { type List, itemsOf } from '../common/append-list';
import { describe } from '../common/checks';
import type { Catalog } from './catalog';
import { checkState, damaged } from './check-state';
import { LOG_ENTRY, type StoredFlow, type StoredTask } from './state';
import { type AnyStep, STOP, StepOf, describeStep, isPromptKind } from './step';
import { NONE, Task, branchOf, branchesOf, tasksIn } from './task';
import { TaskTree } from './tree';
import { MAX_NARROW } from './wide-all';

// From the stored state of a flow to its tasks and generators.

/** A log of up to this many steps is simply replayed. For a longer one, it is worth looking for its generator. */
const SHORT_LOG = 32;
/** A strict world replays a long log each time that it has grown by this factor, so the total cost stays linear. */
const CHECK_GROWTH = 1.125;

/**
 * What to do with the generators of an earlier tree: `move` them to the new one, leave them there since the new one
 * is a `copy`, or move only those that are not due for a `check` of purity.
 */
type Reuse = 'move' | 'copy' | 'check';

/** Makes the generator of a call, on the version of the flow that the call began with. */
export function openBody(call: Task<'flow'>): void {
  const { name, bodies } = call.step.subject;
  const body = bodies.get(call.version);
  if (body === undefined)
    call.fail('flow/diverged', `It began on version ${call.version} of ${name}. Keep that body in earlier.`);
  try {
    call.generator = body(...call.args!);
  } catch (error) {
    call.rethrow(error);
  }
  call.log = NONE;
  call.finishedSteps = call.replayedSteps = 0;
  if (typeof call.generator?.next !== 'function')
    call.fail('flow/bad-step', `The body of ${name} must be a generator. Write function* () {}.`);
}

/** Runs a body up to its next step or its end. */
export function runBody(
  call: Task<'flow'>,
  value: unknown,
  how: 'next' | 'return' | 'throw' = 'next',
): IteratorResult<AnyStep, unknown> {
  let next: IteratorResult<unknown, unknown>;
  try {
    next = how === 'next' ? call.generator!.next(value) : call.generator![how](value);
  } catch (error) {
    if (error === STOP) return { done: true, value: STOP };
    call.rethrow(error);
  }
  if (!next.done && !(next.value instanceof StepOf))
    call.fail('flow/bad-step', `It yielded ${describe(next.value)}. Use yield* with a step, such as act(…).`);
  return next as IteratorResult<AnyStep, unknown>;
}

/** Sends a body to its `finally` blocks. */
export function interruptBody(call: Task<'flow'>): IteratorResult<AnyStep, unknown> {
  const next = runBody(call, STOP, 'return');
  if (next.done || /\bcatch\s*[({]/.test(String(call.step.subject.bodies.get(call.version)))) return next;
  // JavaScript forgets a `return` once a `finally` block takes a step inside a plain generator that the body called,
  // and the body goes on. It never forgets a `throw`, but that is slow, and a `catch` would take it.
  replayLog(call, call.log!);
  return runBody(call, STOP, 'throw');
}

function diverged(task: Task, expected: string, found: string): never {
  return task.fail(
    'flow/diverged',
    `The log expected ${expected}, but the code gave ${found}. If the flow was edited, raise its version and ` +
      'keep the old body in earlier. If not, its body is not pure: move what it reads or changes into act.',
  );
}

function expectStep(
  task: Task,
  step: AnyStep | undefined,
  kind: unknown,
  name: unknown,
  by: unknown,
): AnyStep {
  if (step !== undefined && step.kind === kind && step.name === name && step.by === by) return step;
  const found = step ? describeStep(step.kind, step.name, step.by) : 'no further step';
  return diverged(task, describeStep(kind, name, by), found);
}

/** The result of an `all` or a `race` also shows which branches it had. */
function expectBranches(call: Task, step: AnyStep, result: unknown): void {
  if ((step.kind === 'all' || step.kind === 'race') && (typeof result !== 'object' || result === null))
    damaged(`the log of ${call.step.name} lacks the result of step ${call.finishedSteps + 1}`);
  if (step.kind === 'all' && step.subject.length !== (result as unknown[]).length)
    diverged(call, `an all of ${(result as unknown[]).length} steps`, `${step.subject.length}`);
  if (step.kind === 'race' && !Object.hasOwn(step.subject, (result as { key: string }).key))
    diverged(call, `a race with the key ${(result as { key: string }).key}`, 'one without it');
}

/** Feeds a call the results of a log, and gives the step that comes next. */
export function replayLog(call: Task<'flow'>, log: List): AnyStep | undefined {
  const items = itemsOf(log);
  openBody(call);
  let next = runBody(call, undefined);
  for (let at = 0; at < items.length; at += LOG_ENTRY) {
    const step = expectStep(
      call,
      next.done ? undefined : next.value,
      items[at],
      items[at + 1],
      items[at + 2],
    );
    expectBranches(call, step, items[at + 3]);
    call.finishedSteps++;
    next = runBody(call, items[at + 3]);
  }
  call.log = log;
  call.replayedSteps = call.finishedSteps;
  return next.done ? undefined : next.value;
}

/** The calls of an earlier tree whose generators still stand where their long logs say. */
class KnownCalls {
  #byLog: Map<List | undefined, Task> | undefined = undefined;

  constructor(
    private readonly root: Task | undefined,
    private readonly reuse: Reuse,
  ) {}

  /** Brings a call to the end of its log, and gives the step that comes next. */
  restore(call: Task<'flow'>, log: List): AnyStep | undefined {
    if (this.root === undefined || log.length <= SHORT_LOG * LOG_ENTRY) return replayLog(call, log);
    this.#byLog ??= new Map(tasksIn(this.root).map((task) => [task.log, task]));
    const old = this.#byLog.get(log);
    const isDue =
      this.reuse === 'check' && old !== undefined && old.finishedSteps > old.replayedSteps * CHECK_GROWTH;
    if (old === undefined || old.stopping || old.children.length === 0 || isDue) return replayLog(call, log);
    call.log = log;
    call.finishedSteps = old.finishedSteps;
    call.replayedSteps = old.replayedSteps;
    if (this.reuse !== 'copy') [call.generator, old.generator] = [old.generator, undefined];
    return old.children[0].step;
  }
}

/** A task whose stored children are still to come, with the tasks that the code gives for them. */
interface Opened {
  readonly task: Task;
  readonly unmatched: Task[];
}

function callFrom({ name, args }: StoredTask, parent: Task | undefined, catalog: Catalog): Task {
  if (args === undefined) damaged(`a call of ${name} has no arguments`);
  return new Task<'flow'>(new StepOf('flow', catalog.flow(name!), args, name), parent) as Task;
}

/** Finds the step in today's code that a stored task stands for. */
function match(stored: StoredTask, { task: parent, unmatched }: Opened, catalog: Catalog): Task {
  // A step that has its result has only follow-ups inside it, which come from no body.
  if (parent.result !== undefined) return callFrom(stored, parent, catalog);
  const at = stored.key === undefined ? 0 : unmatched.findIndex(({ key }) => key === stored.key);
  const task = at < 0 ? undefined : at === 0 ? unmatched.shift() : unmatched.splice(at, 1)[0];
  expectStep(parent, task?.step, stored.kind, stored.name, stored.by);
  return task!;
}

function open(task: Task, stored: StoredTask, known: KnownCalls): Opened {
  task.args = stored.args;
  task.version = stored.version ?? 0;
  task.places = stored.places ?? NONE;
  task.ranks = stored.ranks ?? NONE;
  task.wait = stored.wait;
  task.alarm = stored.alarm;
  task.deadline = stored.deadline;
  task.result = stored.result;
  task.sealed = stored.sealed ?? NONE;
  task.acted = stored.acted ?? false;
  task.closed = stored.result !== undefined;
  if (task.closed) return { task, unmatched: [] };
  if (!task.is('flow')) return { task, unmatched: branchesOf(task) };
  const step = stored.log && known.restore(task, stored.log);
  return { task, unmatched: step ? [new Task(step, task)] : [] };
}

function checkMatched({ task, unmatched }: Opened): void {
  if (
    task.is('flow') &&
    task.log !== undefined &&
    !task.closed &&
    task.children.length + unmatched.length === 0
  )
    damaged(`a call of ${task.step.name} waits for nothing`);
  // A race that is decided has no other branches left, while its winner waits for follow-ups.
  if (unmatched.length === 0 || (task.is('race') && isDecided(task))) return;
  const { kind, name, by } = unmatched[0].step;
  diverged(task, 'no further step', describeStep(kind, name, by));
}

function isDecided(task: Task): boolean {
  if (task.is('race') || task.is('autoAnswer')) return task.children.some(isDecided);
  return isPromptKind(task.step.kind) && task.result !== undefined;
}

/** Gives a task the first of these stored tasks, and makes all that are inside it from the others. */
function restore(top: Task, tasks: readonly StoredTask[], catalog: Catalog, known: KnownCalls): Task {
  const path = [open(top, tasks[0], known)];
  for (let at = 1; at < tasks.length; at++) {
    const stored = tasks[at];
    while (path.length > stored.depth - top.depth) checkMatched(path.pop()!);
    const parent = path[path.length - 1];
    const task = match(stored, parent, catalog);
    // A step with a result is still open if it has follow-ups.
    parent.task.closed = false;
    if (parent.task.children === NONE) parent.task.children = [task];
    else (parent.task.children as Task[]).push(task);
    path.push(open(task, stored, known));
  }
  while (path.length > 0) checkMatched(path.pop()!);
  return top;
}

function undoRun(tree: TaskTree, state: StoredFlow, catalog: Catalog): boolean {
  return tree.undoRun(state, (old, tasks) =>
    restore(branchOf(old.parent as Task<'all'>, old.index), tasks, catalog, new KnownCalls(old, 'move')),
  );
}

/** Makes a flow's generators again, by running them on the results in its logs. It uses what it can of an `earlier` tree. */
export function rebuild(
  state: StoredFlow,
  catalog: Catalog,
  earlier?: TaskTree,
  reuse: Reuse = 'move',
): TaskTree {
  if (earlier?.isInRun && reuse === 'move' && undoRun(earlier, state, catalog)) return earlier;
  const tasks = checkState(state);
  const tree = new TaskTree(callFrom(tasks[0], undefined, catalog), state.alarms, state.format);
  restore(tree.root, tasks, catalog, new KnownCalls(earlier?.root, reuse));
  // A wide `all` is indexed as it is stored.
  if (tasks.length > MAX_NARROW) tree.store();
  return tree;
}
