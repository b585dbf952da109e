import { AppendList, itemsOf } from '../common/append-list';
import { copy, isLeaf } from '../common/plain-data';
import type { Context, Entity, World } from '../index';
import { checkEffectResult, checkStep } from './check-step';
import { Inbox, takeList, takeMessages } from './inbox';
import { openPrompt } from './offers';
import { interruptBody, openBody, replayLog, runBody } from './rebuild';
import { accepted } from './rejection';
import type { Scheduler } from './scheduler';
import { noteActed, passSealed } from './sealed';
import { FlowState, PROCESS_FORMAT, type StoredFlow } from './state';
import { type PromptKind, type Question, STOP, StepOf } from './step';
import { NONE, Task, branchesOf, innermostFirst, listOf, rivalsOf } from './task';
import type { TaskTree } from './tree';
import { beginWait, endWait } from './waits';

const MAX_DEPTH = 10_000;
/** A loop of `again` that neither waits nor acts sends no event, so the world's own limits would not end it. */
const MAX_STEPS = 1_000_000;

const withAnswer = (effect: NonNullable<Question['effect']>, value: unknown) => (ctx: Context) =>
  checkEffectResult(effect(ctx, value));

/** A race mostly has two branches, for which `filter` would make room for many. */
function stillOpen(tasks: readonly Task[]): readonly Task[] {
  let open: Task[] | undefined;
  for (const task of tasks) {
    if (task.closed) continue;
    if (open === undefined) open = [task];
    else open.push(task);
  }
  return open ?? NONE;
}

const isArmedFirst = ({ step: { kind }, parent }: Task): boolean =>
  (kind === 'until' || kind === 'sleep') && parent!.is('race');

function needsProcessFormat(task: Task): boolean {
  if (!task.is('acquire')) return task.is('waitFor') || task.is('preempted');
  const { of, preempt } = task.step.details;
  return of !== undefined || preempt === true;
}

export const beginFlow = (run: Run): void => run.begin(run.tree.root);
export const stopFlow = (run: Run): void => run.stop([run.tree.root]);

/** One thing that is left to do, on top of the others. These cost less than closures, of which a step would make several. */
class Work {
  constructor(
    readonly kind: 'begin' | 'answer' | 'followUp' | 'finish' | 'continue' | 'restart' | 'call',
    readonly task: Task,
    readonly value: unknown,
    readonly below: Work | undefined,
  ) {}
}

/** Takes one flow from one set of waits to the next. */
export class Run {
  readonly world: World;
  /** Whether an `act` or an `effect` of this flow, or its cascade, is running. */
  private acting = false;
  /** The prompt whose answer began this run, if one did. */
  private answered: Task | undefined = undefined;
  /** What is left to do, last first. It takes the place of the call stack, which a flow could overflow. */
  private agenda: Work | undefined = undefined;
  /** The calls that a player's answer has taken past the limit of their logs. */
  private overfull: Set<Task> | undefined = undefined;
  private stops = 0;
  private steps = 0;

  constructor(
    readonly scheduler: Scheduler,
    readonly entity: Entity,
    readonly tree: TaskTree,
  ) {
    this.world = scheduler.world;
  }

  get isActing(): boolean {
    return this.acting;
  }

  /** Does some work, and all that follows from it. */
  perform(work: (run: Run) => void): void {
    work(this);
    this.workDownTo(undefined);
  }

  private workDownTo(floor: Work | undefined): void {
    for (let top = this.agenda; top !== floor; top = this.agenda) {
      const { kind, task, value, below } = top!;
      this.agenda = below;
      if (kind === 'begin') this.begin(task);
      else if (kind === 'continue') this.continueCall(task as Task<'flow'>, value);
      else if (kind === 'followUp') this.beginFollowUp(task);
      else if (kind === 'finish') this.finish(task, value);
      else if (kind === 'restart') this.beginCall(task as Task<'flow'>, value as unknown[]);
      else if (kind === 'answer') this.applyAnswer(task as Task<PromptKind>, value);
      else (value as (run: Run) => void)(this);
    }
  }

  /** Puts work ahead of all that is left to do. */
  next(work: (run: Run) => void): void {
    this.push('call', this.tree.root, work);
  }

  begin(task: Task): void {
    if (task.closed) return;
    if (this.steps++ > MAX_STEPS) task.fail('runaway', `It took ${MAX_STEPS} steps and never waited.`);
    checkStep(task, this.scheduler);
    if (task.is('flow')) {
      const args = task.args ? this.protect(task.args) : this.keepArguments(task, task.step.details);
      return this.beginCall(task, args);
    }
    if (task.is('act')) return this.act(task, task.step.subject);
    if (task.is('again')) return this.restart(task);
    if (needsProcessFormat(task)) this.tree.raiseFormat(PROCESS_FORMAT);
    if (task.is('release')) {
      this.scheduler.pools.release(this, task);
      return this.finish(task, undefined);
    }
    beginWait(this, task);
    if (task.is('all') || task.is('race') || task.is('autoAnswer')) this.beginBranches(task);
  }

  /** Writes the flow to the world, and gives its state. A flow that has ended is despawned. */
  store(): StoredFlow | undefined {
    const { world, entity, scheduler } = this;
    if (this.tree.root.closed) {
      const isGone = !world.isAlive(entity) || scheduler.calls.tryDespawn(entity, scheduler.stopSystem);
      if (!isGone) accepted(world.despawn(entity));
      return undefined;
    }
    if (this.overfull !== undefined) this.refuseIfFull(this.overfull);
    const state = this.tree.store(this);
    accepted(scheduler.calls.replace(entity, FlowState, state));
    scheduler.offers.mark(entity);
    return state;
  }

  openPrompt(task: Task<PromptKind>): Entity {
    return openPrompt(this, task);
  }

  /** Ends the `sleep`, or the time of the `autoAnswer`, that set this alarm. */
  fireAlarm(alarm: number): void {
    const { tree } = this;
    const task = tree.find(-alarm);
    if (task === undefined) return;
    tree.endWait(task);
    task.wait = task.alarm = undefined;
    if (task.is('sleep')) this.finish(task, undefined);
    else tree.forget(task);
  }

  /** Gives a prompt its answer, which has been checked. */
  answer(prompt: Task<PromptKind>, value: unknown): void {
    this.answered = prompt;
    endWait(this, prompt);
    prompt.result = [value];
    // What the rivals' `finally` blocks cause comes first, and may stop the prompt too.
    this.push('answer', prompt as Task, value);
    this.stop(rivalsOf(prompt));
  }

  /** Ends a task, and passes its result to the task that it is inside. */
  finish(task: Task, value: unknown): void {
    if (task.closed) return;
    this.close(task);
    const { parent } = task;
    if (parent === undefined) return;
    if (parent.result !== undefined) {
      parent.children = parent.children.slice(1);
      return this.push('followUp', parent);
    }
    passSealed(task, parent);
    if (parent.is('flow')) {
      const { kind, name, by } = task.step;
      parent.children = NONE;
      if (parent.generator === undefined) replayLog(parent, parent.log!);
      parent.log = AppendList.after(parent.log!, kind, name, by, value);
      parent.finishedSteps++;
      return this.push('continue', parent, value);
    }
    if (parent.is('all')) return this.finishBranch(task, parent, value);
    const result = parent.is('race') ? this.protect({ key: task.key, value }) : value;
    this.push('finish', parent, result);
    this.stop(stillOpen(parent.children));
  }

  /** Stops tasks, innermost first, and takes them out of their parents. */
  stop(tasks: readonly Task[]): void {
    if (tasks.length === 0) return;
    for (const top of tasks) {
      if (top.children.length === 0) this.stopOne(top);
      else for (const task of innermostFirst(top)) this.stopOne(task);
    }
    // Those that have the same parent come together.
    for (let at = 0; at < tasks.length; at++) {
      const { parent } = tasks[at];
      if (parent !== undefined && (at === 0 || parent !== tasks[at - 1].parent))
        parent.children = stillOpen(parent.children);
    }
    this.readMessages();
  }

  /** A checked copy of what a user's function gave, which no later write can reach. */
  keep<T>(task: Task, what: string, value: T): T {
    if (isLeaf(value)) return value;
    if (value instanceof StepOf)
      task.fail('flow/bad-step', `Its ${what} is a step. Put yield* before that step.`);
    try {
      return this.protect(copy(value, { name: what }));
    } catch (error) {
      return task.rethrow(error);
    }
  }

  /** No user's code holds the array itself, so it needs a copy only if it has objects in it. */
  private keepArguments(task: Task, args: readonly unknown[]): readonly unknown[] {
    return args.every(isLeaf) ? this.protect(args) : this.keep(task, 'arguments', args);
  }

  private refuseIfFull(calls: ReadonlySet<Task>): void {
    if ([...calls].some((call) => !call.closed && call.finishedSteps >= this.scheduler.maxSteps))
      accepted(this.world.run((ctx) => ctx.reject('knockon:log-too-long'), { name: 'refuse answer' }));
  }

  private stopOne(task: Task): void {
    if (task.is('flow') && !task.closed) this.runFinally(task);
    this.close(task);
  }

  private push(kind: Work['kind'], task: Task, value?: unknown): void {
    this.agenda = new Work(kind, task, value, this.agenda);
  }

  private protect<T>(value: T): T {
    return this.scheduler.protect(value);
  }

  private applyAnswer(prompt: Task<PromptKind>, value: unknown): void {
    if (prompt.closed) return;
    const { effect } = prompt.step.details;
    if (effect !== undefined) return this.act(prompt, withAnswer(effect, value));
    prompt.sealed = [{ step: 0, by: prompt.step.by!, choice: prompt.step.name!, value }];
    this.finish(prompt, value);
  }

  /** `args` is a checked copy, as `keep` gives. */
  private beginCall(call: Task<'flow'>, args: readonly unknown[]): void {
    if (call.closed) return;
    if (call.depth > MAX_DEPTH) call.fail('runaway', `Calls nest more than ${MAX_DEPTH} deep. Use again.`);
    call.args = args;
    call.version = call.step.subject.version;
    openBody(call);
    this.continueCall(call, undefined);
  }

  private continueCall(call: Task<'flow'>, value: unknown, stop = false): void {
    if (call.closed) return;
    const next = stop ? interruptBody(call) : runBody(call, value);
    if (next.done) {
      // The result of a call that was stopped goes nowhere.
      if (!call.stopping || call.parent?.stopping) this.finish(call, this.keep(call, 'result', next.value));
      else if (!stop && next.value !== STOP)
        call.fail(
          'flow/bad-step',
          'It went on after it was stopped. Take the catch or the return out of that try.',
        );
      return;
    }
    const isFull =
      call.finishedSteps >= this.scheduler.maxSteps && next.value.kind !== 'again' && !call.stopping;
    if (isFull && this.scheduler.checkFullLog(call)) (this.overfull ??= new Set()).add(call);
    const task = new Task(next.value, call);
    call.children = listOf(task);
    // Only a call begins another at once, so any other step may begin on the call stack.
    if (task.is('flow')) this.push('begin', task);
    else this.begin(task);
  }

  private beginBranches(task: Task): void {
    const branches = (task.children = branchesOf(task));
    this.scheduler.countChildren(task, branches.length);
    if (branches.length === 0) return this.finish(task, this.protect([]));
    // What is added to the agenda last runs first.
    for (let at = branches.length - 1; at >= 0; at--)
      if (!isArmedFirst(branches[at])) this.push('begin', branches[at]);
    for (let at = branches.length - 1; at >= 0; at--)
      if (isArmedFirst(branches[at])) this.push('begin', branches[at]);
  }

  private finishBranch(branch: Task, all: Task, value: unknown): void {
    branch.result = [value];
    for (; all.finishedBranches < all.children.length; all.finishedBranches++)
      if (!all.children.at(-1 - all.finishedBranches)!.closed) return;
    for (let outer = this.answered; outer !== undefined; outer = outer.parent) {
      if (outer !== all) continue;
      if (!this.scheduler.offers.isTrying) this.scheduler.noteUnsealed(all);
      // A trial that looks ahead ends here, or the options would show what the other players have answered.
      else if (itemsOf(all.sealed).some(({ by }) => by !== this.answered!.step.by)) return;
    }
    const results = this.protect(all.children.map(({ result }) => result![0]));
    this.push('finish', all, results);
  }

  /** Runs an `act` or an `effect` with its cascade, and then the follow-ups that it caused. */
  private act(task: Task, fn: (ctx: Context) => unknown): void {
    const { world, scheduler } = this;
    const earlier = world.resource(Inbox).followUps;
    this.acting = true;
    const value = accepted(scheduler.calls.run(fn, task));
    this.acting = false;
    scheduler.noteAct(task);
    noteActed(task);
    task.result ??= [this.keep(task, 'result', value)];

    const after = world.resource(Inbox);
    if (after.followUps !== earlier) this.addFollowUps(task, takeList(world, 'followUps', earlier));
    else if (after.messages === undefined && task.children.length === 0 && world.isAlive(this.entity))
      return this.finish(task, task.result[0]);
    this.push('followUp', task);
    this.readMessages();
  }

  private addFollowUps(task: Task, steps: readonly Task<'flow'>['step'][]): void {
    this.scheduler.countChildren(task, steps.length);
    if (task.stopping) return steps.forEach((step) => this.scheduler.start(step));
    task.children = steps.map((step) => {
      const call = new Task<'flow'>(step, task) as Task;
      call.args = step.details;
      return call;
    });
  }

  private beginFollowUp(task: Task): void {
    if (task.children.length > 0) this.begin(task.children[0]);
    else this.finish(task, task.result![0]);
  }

  /** Takes what came for this flow while it acted. That waits for any `finally` block that is running. */
  private readMessages(): void {
    if (this.stops > 0 || this.tree.root.closed) return;
    if (!this.world.isAlive(this.entity)) return this.next(stopFlow);
    const messages = takeMessages(this.world, this.entity);
    for (let at = messages.length - 1; at >= 0; at--) this.next(messages[at].work);
  }

  private restart(again: Task<'again'>): void {
    const call = again.caller!;
    if (again.stopping) again.fail('flow/bad-step', 'A flow that is stopping cannot restart.');
    const args = this.keepArguments(again, again.step.details);
    this.runFinally(call);
    call.stopping = false;
    call.sealed = NONE;
    this.push('restart', call as Task, args);
    this.readMessages();
  }

  private runFinally(call: Task<'flow'>): void {
    if (call.log === undefined) return;
    if (call.generator === undefined) replayLog(call, call.log);
    call.stopping = true;
    call.children = NONE;
    this.stops++;
    const floor = this.agenda;
    this.continueCall(call, undefined, true);
    this.workDownTo(floor);
    this.stops--;
  }

  private close(task: Task): void {
    if (task.closed) return;
    task.closed = true;
    task.children = NONE;
    task.generator = task.wide = undefined;
    endWait(this, task);
  }
}
