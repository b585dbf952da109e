import { type Nested, NestedList } from './nested-list';
import { FLOW_FORMAT, type StoredFlow, type StoredTask, VALUE_FORMAT } from './state';
import type { PromptKind } from './step';
import { NONE, type Task, isOverdue, tasksIn } from './task';
import { MAX_NARROW, WideAll } from './wide-all';

const firstOverdueOf = (task: Task): readonly Task[] => task.wide?.firstOverdue ?? task.children;
const unlessWide = (task: Task): readonly Task[] => (task.wide ? NONE : task.children);
const changedOf = (task: Task): readonly Task[] => task.wide?.changed ?? task.children;

/** The prompts in a task whose time is up. In a wide `all`, only those of the branch that comes first, unless `every`. */
export function overdueIn(root: Task, every = false): Task<PromptKind>[] {
  return tasksIn(root, every ? undefined : firstOverdueOf).filter(
    (task): task is Task<PromptKind> => task.asks() && isOverdue(task),
  );
}

/** What a task is found by: the entity that it waits on, or the negative of its alarm. */
const keyOf = ({ alarm, wait }: Task): number | undefined => (alarm === undefined ? wait : -alarm);

function storedTask(task: Task): StoredTask {
  const { depth, key, log, wait, alarm } = task;
  const { kind, name, by } = task.step;
  // Adding fields one at a time is slow, so the usual tasks begin with all that they have.
  let stored: StoredTask;
  if (key === undefined && log !== undefined) {
    const { args, version, places, ranks } = task;
    // A call mostly has acted, and often holds a place.
    if (task.acted && task.sealed.length === 0 && task.result === undefined) {
      if (ranks.length > 0) return { depth, kind, name, args, version, log, places, ranks, acted: true };
      return places.length > 0
        ? { depth, kind, name, args, version, log, places, acted: true }
        : { depth, kind, name, args, version, log, acted: true };
    }
    stored = { depth, kind, name, args, version, log };
  } else if (key === undefined && wait !== undefined && by !== undefined) {
    stored = { depth, kind, name, by, wait };
  } else if (key === undefined && alarm !== undefined) {
    stored = { depth, kind, wait, alarm };
  } else {
    stored = { depth, kind };
    if (name !== undefined) stored.name = name;
    if (by !== undefined) stored.by = by;
    if (key !== undefined) stored.key = key;
    if (task.args !== undefined) stored.args = task.args;
    if (log !== undefined) {
      stored.version = task.version;
      stored.log = log;
    }
    if (wait !== undefined) stored.wait = wait;
    if (alarm !== undefined) stored.alarm = alarm;
  }
  if (task.places.length > 0) stored.places = task.places;
  if (task.ranks.length > 0) stored.ranks = task.ranks;
  if (task.deadline !== undefined) stored.deadline = task.deadline;
  if (task.result !== undefined) stored.result = task.result;
  if (task.sealed.length > 0) stored.sealed = task.sealed;
  if (task.acted) stored.acted = true;
  return stored;
}

/** Gives a prompt its entity. */
export interface PromptOpener {
  openPrompt(task: Task<PromptKind>): number;
}

/** A running flow in memory. It can always be made again from the stored state. */
export class TaskTree {
  /** Whether a clock may have run out, as of the last `store`. */
  mayBeOverdue = false;
  /** The waiting tasks by their keys, once the flow has had a wide `all`. */
  #waiting: Map<number, Task> | undefined = undefined;
  /** While such a flow runs: the state that it began from, and a copy of each task outside the wide branches. */
  #before: { readonly state: StoredFlow; readonly copies: Map<Task, Partial<Task>> } | undefined = undefined;

  constructor(
    readonly root: Task,
    /** How many timers the flow has set. */
    public alarms: number,
    private format = FLOW_FORMAT,
  ) {}

  raiseFormat(format: number): void {
    this.format = Math.max(this.format, format);
  }

  /** The task that waits on this entity, or on the alarm with the negative of this number. */
  find(key: number): Task | undefined {
    const known = this.#waiting?.get(key);
    if (known !== undefined) return known;
    let task = this.root;
    for (; task.children.length === 1; task = task.children[0]) if (keyOf(task) === key) return task;
    if (keyOf(task) === key) return task;
    if (task.wide === undefined) for (const child of task.children) if (keyOf(child) === key) return child;
    for (const one of tasksIn(task, changedOf)) if (keyOf(one) === key) return one;
    return undefined;
  }

  /** Whether it has a wide `all`, and a run that was not stored. */
  get isInRun(): boolean {
    return this.#before !== undefined;
  }

  /** Is called before a run, with the state that the tree stands for. */
  beginRun(state: StoredFlow): void {
    if (this.#waiting === undefined) return;
    this.#before = {
      state,
      copies: new Map(tasksIn(this.root, unlessWide).map((task) => [task, { ...task }])),
    };
  }

  /**
   * Takes back a run from this state that was not stored, and says whether it could. It can if generators have moved
   * only inside the branches of a wide `all`, which `rebuildBranch` makes again.
   */
  undoRun(state: StoredFlow, rebuildBranch: (old: Task, stored: readonly StoredTask[]) => Task): boolean {
    if (this.#before?.state !== state) return false;
    const { copies } = this.#before;
    this.#before = undefined;
    const marks = ['children', 'log', 'generator', 'stopping', 'wide'] as const;
    for (const [task, copy] of copies) if (marks.some((key) => task[key] !== copy[key])) return false;
    for (const [task, copy] of copies) {
      const { wide, children } = Object.assign(task, copy);
      for (const old of wide?.changed ?? NONE)
        (children as Task[])[old.index] = rebuildBranch(old, wide!.storedTasksOf(old));
    }
    this.alarms = state.alarms;
    this.format = state.format;
    this.store();
    return true;
  }

  /** Must be called before a waiting task goes on or stops. */
  endWait(task: Task): void {
    if (this.#waiting === undefined) return;
    this.#waiting.delete(keyOf(task)!);
    for (let inner = task; inner.parent !== undefined; inner = inner.parent) inner.parent.wide?.mark(inner);
  }

  /** Has the next `store` visit all that is inside a task. */
  forget(root: Task): void {
    if (this.#waiting !== undefined) for (const task of tasksIn(root)) task.wide = undefined;
  }

  /** The state of the flow. New prompts get their entities on the way. */
  store(opener?: PromptOpener): StoredFlow {
    this.mayBeOverdue = false;
    this.#before = undefined;
    const { root, alarms } = this;
    // Most flows wait for one step, and this spares a list that must grow.
    if (root.children.length === 1 && root.children[0].children.length === 0) {
      const tasks = [storedTask(root), this.#storeTask(root.children[0], opener)];
      return { format: this.format, alarms, tasks };
    }
    const parts = this.#storeTasks(root, opener);
    const isNested = this.#waiting !== undefined && parts.some(Array.isArray);
    const tasks = isNested ? new NestedList(parts, Infinity) : (parts as readonly StoredTask[]);
    return { format: this.format, alarms, tasks };
  }

  #storeTask(task: Task, opener: PromptOpener | undefined): StoredTask {
    if (task.asks()) {
      task.wait ??= opener!.openPrompt(task);
      if (task.step.kind === 'chooseValue') this.raiseFormat(VALUE_FORMAT);
    } else if (task.is('autoAnswer')) {
      this.mayBeOverdue ||= !task.closed && task.wait === undefined;
    }
    if (task.wait !== undefined) this.#waiting?.set(keyOf(task)!, task);
    return storedTask(task);
  }

  #storeTasks(root: Task, opener: PromptOpener | undefined): Nested<StoredTask> {
    const parts: (StoredTask | Nested<StoredTask>)[] = [];
    let left: Task[] | undefined;
    for (let task: Task | undefined = root; task !== undefined;) {
      parts.push(this.#storeTask(task, opener));
      const children: readonly Task[] = task.children;
      if (children.length > MAX_NARROW && task.is('all')) {
        parts.push(this.#storeWide(task, opener));
        task = left?.pop();
      } else {
        for (let at = children.length - 1; at > 0; at--) (left ??= []).push(children[at]);
        task = children.length > 0 ? children[0] : left?.pop();
      }
    }
    return parts;
  }

  #storeWide(all: Task, opener: PromptOpener | undefined): Nested<StoredTask> {
    this.#waiting ??= new Map();
    all.wide ??= new WideAll(all.children);
    const stored = all.wide.store((branch) => this.#storeTasks(branch, opener).slice(), overdueIn);
    this.mayBeOverdue ||= all.wide.firstOverdue.length > 0;
    return stored;
  }
}
