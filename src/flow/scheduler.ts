import { freeze } from '../common/freeze';
import { copy } from '../common/plain-data';
import { type Entity, KnockonError, type World } from '../index';
import { answerAutomatically } from './automatic';
import { Catalog } from './catalog';
import { ChangingFlows } from './changing';
import { type Message, type Occurrence, addMessage, takeMessages } from './inbox';
import { openPrompt } from './offers';
import { type PoolSpec, Ticket, nextTicket } from './pool';
import { rebuild, storedFlow } from './rebuild';
import { Rejection, accepted } from './rejection';
import { Run } from './run';
import { FLOW_FORMAT, FlowState, type StoredFlow } from './state';
import type { AnyStep } from './step';
import { type Task, type TaskTree, tasksIn } from './task';
import { deliverEvents } from './until';
import { takeQueuedPlace } from './waits';

/** A flow that another one wakes runs on the call stack, up to this depth. Past it, it waits its turn. */
const MAX_NESTING = 32;

/** Flows that cause each other without end always get past this depth. From there on, their work is counted. */
const LONG_CHAIN = 16;
const MAX_DEEP_WORK = 50_000;

const schedulers = new WeakMap<World, Scheduler>();

export function schedulerOf(world: World): Scheduler {
  let scheduler = schedulers.get(world);
  if (scheduler === undefined) schedulers.set(world, (scheduler = new Scheduler(world)));
  return scheduler;
}

/** The state of a flow that has yet to begin. */
export function firstState({ name, details }: AnyStep<'flow'>): StoredFlow {
  return { format: FLOW_FORMAT, alarms: 0, tasks: [{ depth: 0, kind: 'flow', name, args: details }] };
}

export const begin = (run: Run): void => run.begin(run.tree.root);

/** Decides when each flow of one world runs. Between transactions it holds only a cache. */
export class Scheduler {
  /** The flows that are running, each inside the cascade of the one before it. */
  readonly running: Run[] = [];
  /** The pools that may have both a free place and a queue. */
  readonly poolsToServe = new Set<PoolSpec>();
  /** The events that are being given to flows, oldest first, each with the last `until` that was waiting for it. */
  readonly delivering: { readonly occurrence: Occurrence; readonly newest: number }[] = [];
  /** Whether the effect of an option is being tried. */
  trying = false;
  /** Whether a flow from a pool's queue is being given its place. */
  serving = false;
  /** The `all` that the present answer has completed, if any. */
  unsealed: Task | undefined = undefined;
  /** Counts each `act` and `effect` that could show an answer, those that were undone included. */
  acts = 0;
  private listed = new Catalog([]);
  private strict: boolean | undefined = undefined;
  /** A tree is good only while the world holds the very state that it was made from. */
  private readonly trees = new Map<Entity, { state: StoredFlow | undefined; tree: TaskTree }>();
  private sweepAt = 64;
  private deepWork = 0;

  readonly changing: ChangingFlows;

  constructor(readonly world: World) {
    this.changing = new ChangingFlows(world);
  }

  get catalog(): Catalog {
    const systems = this.world.systems();
    if (systems !== this.listed.systems) {
      this.listed = new Catalog(systems);
      this.trees.clear();
    }
    return this.listed;
  }

  /** Makes a value read-only, in a strict world. */
  protect<T>(value: T): T {
    return this.strict ? freeze(value) : value;
  }

  isRunning(flow: Entity): boolean {
    for (const run of this.running) if (run.entity === flow) return true;
    return false;
  }

  /** Whether work for a flow must wait in the inbox. */
  isBusy(flow: Entity): boolean {
    return this.running.length >= MAX_NESTING || this.isRunning(flow);
  }

  /** The tasks of a flow that waits, to read only. */
  treeOf(flow: Entity): TaskTree | undefined {
    const state = this.world.get(flow, FlowState);
    if (state === undefined || this.isRunning(flow)) return undefined;
    const { catalog } = this;
    const known = this.trees.get(flow);
    return known?.state === state ? known.tree : this.remember(flow, state, rebuild(state, catalog));
  }

  /** The way in from a system. Events that came earlier go first, and what had to wait its turn goes last. */
  enter(work?: () => void): void {
    if (this.running.length === 0) this.deepWork = 0;
    deliverEvents(this);
    work?.();
    if (this.running.length === 0 && !this.trying) this.catchUp();
  }

  /** Counts the branches or follow-ups of a task that is deep in a chain. Each link is a call and one of its steps. */
  countChildren(task: Task, count: number): void {
    if (task.depth > 2 * LONG_CHAIN) this.countWork(task, count);
  }

  /** Counts work of a chain that may have no end. The world's own limit on memory sees only one act at a time. */
  countWork(cause: Task, count: number): void {
    this.deepWork += count;
    if (this.deepWork <= MAX_DEEP_WORK) return;
    const message = `A chain of flows caused over ${MAX_DEEP_WORK} more at once. Give that loop an end, or a wait.`;
    cause.fail('runaway', message);
  }

  /** Turns a rejection into an error, if `explain` gives a reason why it must not be one. */
  forbidRejection(work: () => void, explain: () => string | undefined): void {
    const outer = this.unsealed;
    this.unsealed = undefined;
    try {
      work();
    } catch (thrown) {
      const why = thrown instanceof Rejection ? explain() : undefined;
      if (why === undefined) throw thrown;
      const { outcome } = thrown as Rejection;
      const message = `${why} The reason was "${outcome.reason}". Check that before the step, in the flow.`;
      throw new KnockonError('flow/failed', message, { cause: outcome, system: outcome.system });
    } finally {
      this.unsealed = outer;
    }
  }

  /** Runs the work of an answer. */
  answering(work: () => void): void {
    const why =
      'the rules rejected what followed the last answer, which would let a player probe sealed answers.';
    this.forbidRejection(work, () => this.unsealed && `${this.unsealed.place}: ${why}`);
  }

  start(call: AnyStep<'flow'>): void {
    this.send(this.world.spawn(FlowState(firstState(call))), begin);
  }

  /** Has a flow do some work: now if it can, and otherwise as soon as it can. */
  send(flow: Entity, work: Message['work'], lastState?: StoredFlow): void {
    const busy = this.isBusy(flow);
    // Flows that wake each other in turn make a chain that never nests.
    if (busy || this.running.length > LONG_CHAIN) this.countWork(this.running.at(-1)!.tree.root, 1);
    if (busy) return addMessage(this.world, { flow, work, lastState });
    if (this.advance(flow, work, lastState)) answerAutomatically(this, flow);
  }

  /** Runs a flow up to its next waits, and stores it. Says whether a clock in it has run out. */
  advance(flow: Entity, work: Message['work'], state = this.world.get(flow, FlowState)): boolean {
    if (state === undefined) return false;
    const { catalog } = this;
    // A trial leaves the cached tree as it is, since the offers that are still to be tried hold its tasks.
    const known = this.trying ? undefined : this.trees.get(flow);
    const tree = known?.state === state ? known.tree : rebuild(state, catalog);
    // The run changes the tree. Deleting the entry would make V8 rebuild the map again and again.
    if (known !== undefined) known.state = undefined;
    this.strict ??= Object.isFrozen(state);
    return this.run(flow, tree, work, true);
  }

  /** Runs work on a tree. A trial does not `store` it. */
  run(flow: Entity, tree: TaskTree, work: Message['work'], store = false): boolean {
    if (this.trying && this.running.length === 0) this.deepWork = 0;
    const run = new Run(this, flow, tree);
    this.running.push(run);
    try {
      run.perform(work);
      return store && this.store(run);
    } finally {
      this.running.pop();
    }
  }

  private store(run: Run): boolean {
    const { world } = this;
    const { entity, tree } = run;
    if (tree.root.closed) {
      if (world.isAlive(entity)) accepted(world.despawn(entity));
      return false;
    }
    const tasks = tasksIn(tree.root);
    let expired = false;
    for (const task of tasks) {
      if (task.asks()) task.wait ??= openPrompt(world, entity, task);
      else if (task.is('autoAnswer')) expired ||= !task.closed && task.wait === undefined;
    }
    const state = storedFlow(tasks, tree.alarms);
    accepted(world.insert(entity, FlowState(state)));
    this.changing.mark(entity);
    // Rebuilding at once shows an impure body in its first test, and not after a restart.
    this.remember(entity, state, this.strict ? rebuild(state, this.catalog) : tree);
    return expired;
  }

  private remember(flow: Entity, state: StoredFlow, tree: TaskTree): TaskTree {
    const { trees, world } = this;
    const known = trees.get(flow);
    if (known !== undefined) {
      known.state = state;
      known.tree = tree;
    } else if (trees.set(flow, { state, tree }).size > this.sweepAt) {
      for (const other of trees.keys()) if (!world.has(other, FlowState)) trees.delete(other);
      this.sweepAt = 2 * trees.size + 64;
    }
    return tree;
  }

  private catchUp(): void {
    const { world, poolsToServe } = this;
    for (;;) {
      const messages = takeMessages(world);
      for (const { flow, work, lastState } of messages) this.send(flow, work, lastState);
      if (messages.length > 0) continue;
      if (poolsToServe.size === 0) return;
      // By name, since a simulation may have added to the set.
      const pool = [...poolsToServe].reduce((a, b) => (a.name < b.name ? a : b));
      const ticket = nextTicket(world, pool);
      if (ticket === undefined) poolsToServe.delete(pool);
      else this.serve(ticket);
    }
  }

  private serve(ticket: Entity): void {
    const { flow } = this.world.get(ticket, Ticket)!;
    // The place is taken before the ticket goes, so that no rule that sees it go finds the place free.
    this.serving = true;
    try {
      this.send(flow, (run) => takeQueuedPlace(run, ticket));
    } finally {
      this.serving = false;
    }
    // Its flow has despawned, and has yet to stop.
    if (this.world.isAlive(ticket)) accepted(this.world.despawn(ticket));
  }
}

/** Checks and copies the arguments of a call that begins later. */
export function argumentsOf({ name, details }: AnyStep<'flow'>): readonly unknown[] {
  return copy(details, { name: `The arguments of the flow ${name}` });
}
