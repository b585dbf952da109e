import { checkNotPromise } from '../common/checks';
import { type Entity, type ReadTracker, type Reader, type World, component } from '../index';
import { LAST_ENTITY, engineOf, markInternal, trackPureReads, withoutWrites } from '../internal';
import type { Catalog } from './catalog';
import { damaged } from './check-state';
import { Inbox } from './inbox';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { SortedSet } from './sorted-set';
import type { Task } from './task';

/** An entity that is one `waitFor` of one flow. Entity ids rise, so the lowest began first. */
export const Condition = component<{ readonly flow: Entity }>('knockon/Condition', {
  copy: false,
  format: ({ flow }) => `#${flow} waits for a condition`,
});
markInternal([Condition]);

/** With more stale conditions than this, their records are dropped, or each further write would visit them all. */
const FEW = 16;

/** Flows that make each other's conditions true without end are stopped after this many turns. */
const MAX_TURNS = 50_000;

const WRITE_IN_CONDITION = 'A condition may only read. Change the world in an act, after the waitFor.';

type Engine = ReturnType<typeof engineOf>;

function evaluate(engine: Engine, task: Task<'waitFor'>, reader: Reader): unknown {
  try {
    const value = withoutWrites(engine, task.step.subject, reader, WRITE_IN_CONDITION);
    checkNotPromise(value, 'The condition');
    return value;
  } catch (error) {
    return task.rethrow(error);
  }
}

/**
 * Continues the flows whose conditions have come true. It knows which conditions may have, from what each last read.
 * That is only a cache: a condition that is not among the stale ones is false.
 */
export class Conditions {
  readonly #world: World;
  /** Asking the world for it inside a read would count as a use of the world that was not recorded. */
  readonly #engine: Engine;
  readonly #stale = new SortedSet<Entity>();
  #tracker: ReadTracker<Entity> | undefined = undefined;
  /** The flows that the records were made with. There is none if every condition is stale. */
  #catalog: Catalog | undefined = undefined;
  /** Whether the world has ever had a condition, or may have got one from a load. */
  #isUsed = true;

  constructor(private readonly scheduler: Scheduler) {
    this.#world = scheduler.world;
    this.#engine = engineOf(this.#world);
    // A rollback, an undo or a patch can bring a condition that no record knows of.
    this.#engine.store.component(Condition).observers.push({
      touch: (entity) => {
        this.#isUsed = true;
        this.#stale.add(entity, entity);
      },
      forget: () => {
        this.#isUsed = true;
        this.#catalog = undefined;
      },
    });
  }

  /** Whether `check` has nothing to do. */
  get isSettled(): boolean {
    if (!this.#isUsed) return true;
    this.#findStale();
    return this.#stale.first === undefined;
  }

  /** Ends the step at once if its condition holds, and otherwise has it wait. */
  begin(run: Run, task: Task<'waitFor'>): void {
    const { counters } = this.#engine.store;
    const next = (counters[LAST_ENTITY] + 1) as Entity;
    const value = this.#read(next, task);
    if (value) {
      this.#tracker!.forget(next);
      return run.finish(task as Task, run.keep(task as Task, 'value', value));
    }
    task.checkMayWait();
    task.wait = this.scheduler.spawn(Condition({ flow: run.entity }));
    if (task.wait === next) this.#stale.delete(next);
  }

  end(entity: Entity): void {
    this.scheduler.despawn(entity);
    this.#forget(entity);
  }

  /** Continues the first flow whose condition holds, until there is none. Call it only while no flow is running. */
  check(): void {
    if (this.isSettled) return;
    const { scheduler } = this;
    const world = this.#world;
    const newest = this.#engine.store.counters[LAST_ENTITY];
    const stopping: Entity[] = [];
    try {
      for (let entity, turns = 0; (entity = this.#stale.first) !== undefined;) {
        const flow = world.get(entity, Condition)?.flow;
        const tree = flow && scheduler.treeOf(flow);
        if (tree === undefined) {
          // In a simulation, a flow may have despawned and have yet to stop.
          if (flow !== undefined) stopping.push(entity);
          this.#forget(entity);
          continue;
        }
        const task = tree.find(entity);
        if (!task?.is('waitFor')) return damaged(`it does not wait for its condition #${entity}`);
        const value = this.#read(entity, task);
        if (!value) {
          this.#stale.delete(entity);
          continue;
        }
        if (entity > newest && ++turns > MAX_TURNS)
          task.fail(
            'runaway',
            `Conditions came true over ${MAX_TURNS} times at once. Give that loop an end, or a sleep.`,
          );
        // Events that came earlier go first, and may make it false again.
        if (world.resource(Inbox).events.length > 0) scheduler.enter();
        else scheduler.enter(flow, (run) => finish(run, entity!, value));
        this.#findStale();
      }
    } finally {
      for (const entity of stopping) this.#stale.add(entity, entity);
    }
  }

  #read(entity: Entity, task: Task<'waitFor'>): unknown {
    this.#tracker ??= trackPureReads(this.#world);
    return this.#tracker.read(entity, (reader) => evaluate(this.#engine, task, reader));
  }

  #forget(entity: Entity): void {
    this.#tracker?.forget(entity);
    this.#stale.delete(entity);
  }

  #findStale(): void {
    const { catalog } = this.scheduler;
    if (catalog !== this.#catalog) {
      const all = this.#world.query(Condition).entities();
      for (const entity of all) this.#stale.add(entity, entity);
      this.#catalog = catalog;
    }
    if (this.#tracker === undefined) return void (this.#isUsed = this.#stale.first !== undefined);
    const stale = this.#tracker.takeStale();
    for (const entity of stale) {
      this.#stale.add(entity, entity);
      if (stale.length > FEW) this.#tracker.forget(entity);
    }
  }
}

function finish(run: Run, entity: Entity, value: unknown): void {
  const task = run.tree.find(entity)!;
  run.finish(task, run.keep(task, 'value', value));
}
