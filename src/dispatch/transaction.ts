import { checkNotPromise, checkOptions, checkSynchronous } from '../common/checks';
import { type Entity, NO_ENTITY } from '../common/definition';
import { KnockonError, fail } from '../common/errors';
import type { SimulateOptions } from '../define/context';
import type { Commit, Outcome, Rejected } from '../define/outcome';
import type { SystemSpec } from '../define/system';
import type { World } from '../define/world';
import { netChanges } from '../store/net-changes';
import { rewind } from '../store/revert';
import { type Action, DROPPED, type Result, UNHANDLED, action } from './action';
import type { Engine } from './engine';
import { cascade } from './step';

/** All that a rollback needs in order to leave no mark. */
interface Savepoint {
  readonly top: number;
  readonly refCount: number;
  readonly posted: number;
  readonly events: number;
  readonly irreversible: boolean;
}

/** An open `transaction`. */
export interface TransactionGroup {
  readonly savepoint: Savepoint;
  handled: boolean;
  cancelled: boolean;
  /** How one of its calls failed. Every later call fails in the same way. */
  failure: Rejected | { readonly ok?: never; readonly error: unknown } | undefined;
}

type Runner = (
  engine: Engine,
  action: Action,
  entity: Entity,
  payload: never,
  savepoint: Savepoint,
) => Result;

/** Calls nest on the call stack, and a rollback must never be what overflows it. */
const MAX_DEPTH = 1000;
/** A simulation inside a system, or a deferred function, has a whole cascade's frames under it, so it counts for this many. */
const SYSTEM_DEPTH = 8;

function checkDepth(engine: Engine): void {
  if (engine.depth >= MAX_DEPTH)
    fail('runaway', 'Simulations and transactions nest too deep. Give that recursion an end.');
}

/** Where most transactions begin. It is shared, so that they allocate less. */
const CLEAN: Savepoint = { top: 0, refCount: 0, posted: 0, events: 0, irreversible: false };

function savepoint({ store: { journal }, listeners, events, irreversible }: Engine): Savepoint {
  const { top } = journal;
  const posted = listeners.outbox.length;
  journal.mark();
  if (top + posted + events === 0 && !irreversible) return CLEAN;
  return { top, refCount: journal.refCount, posted, events, irreversible };
}

function rollBack(engine: Engine, to: Savepoint): void {
  const { outbox } = engine.listeners;
  engine.store.drafts.discard();
  rewind(engine.store, to.top, to.refCount);
  engine.store.observer?.rolledBack(to.top);
  if (outbox.length > to.posted) outbox.length = to.posted;
  if (engine.notifications.length > 0) engine.notifications = [];
  engine.events = to.events;
  engine.irreversible = to.irreversible;
  engine.rejection = undefined;
}

/** An observer that fails, on data too large to write down, must not leave the commit half done. */
function reportCommit({ store, callObservers, listeners }: Engine, cause: Commit['cause']): void {
  if (listeners.commits > 0) listeners.postCommit(netChanges(store, cause));
  for (let at = 0; at < callObservers.length; at++) {
    try {
      callObservers[at].commit?.(cause);
    } catch (error) {
      listeners.report(error);
    }
  }
}

/** Makes what is in the journal final. The listeners are told at the next flush. */
function commit(engine: Engine, cause: Commit['cause']): void {
  if (engine.listeners.commits > 0 || engine.callObservers.length > 0) reportCommit(engine, cause);
  engine.store.journal.truncate(0, 0);
  if (engine.store.sweeper.crowded) engine.store.sweeper.check();
  engine.events = 0;
  engine.irreversible = false;
}

function leave(engine: Engine, outcome: Outcome<unknown> | undefined, error?: unknown): void {
  engine.depth--;
  if (engine.deferredAt >= 0) return;
  for (let at = 0, { callObservers } = engine; at < callObservers.length; at++)
    callObservers[at].end?.(outcome, error);
  if (engine.depth > 0) return;
  if (outcome?.ok === true) commit(engine, 'call');
  engine.queue.clear();
  if (engine.listeners.outbox.length > 0) engine.listeners.flush();
}

/** Runs an action so that all of it happens or none. If it fails, so does the whole of `group`. */
function attempt(
  engine: Engine,
  run: Runner,
  action: Action,
  entity: Entity,
  payload: unknown,
  group?: TransactionGroup,
): Outcome<unknown> {
  const { callObservers, deferredAt } = engine;
  const { journal } = engine.store;
  const start = group?.savepoint ?? savepoint(engine);
  const { top } = journal;
  // To call observers, the calls of a deferred function are just part of the cascade that it is in.
  if (deferredAt < 0)
    for (let at = 0; at < callObservers.length; at++) callObservers[at].begin?.(action, entity, payload);
  const traced = deferredAt < 0 || group ? undefined : engine.tracer?.attempt();
  engine.depth++;
  let result: Result;
  try {
    result = run(engine, action, entity, payload as never, start);
    if (engine.systemRegistry.settling.length > 0 && deferredAt !== engine.simulations && journal.top > top)
      settle(engine);
    if (engine.beforeCommit !== undefined && engine.depth === 1 && !engine.rejection && result !== DROPPED)
      engine.beforeCommit();
  } catch (error) {
    rollBack(engine, start);
    if (group) group.failure = { error };
    leave(engine, undefined, error);
    throw error;
  }
  const { handled, cancelled } = result;
  const refusal = result === DROPPED ? ({ ok: false, reason: 'knockon:dead' } as const) : engine.rejection;
  const outcome = refusal ?? ({ ok: true, value: result.payload, handled, cancelled } as const);
  if (refusal !== undefined) rollBack(engine, start);
  traced?.(!refusal);
  if (group !== undefined) {
    group.failure = refusal;
    group.handled ||= handled;
    group.cancelled ||= cancelled;
  } else if (engine.group === undefined) {
    // Each call of a simulation has the whole of `maxEvents`, as it would for real.
    engine.events = start.events;
  }
  leave(engine, outcome);
  return outcome;
}

function failAgain(failure: NonNullable<TransactionGroup['failure']>): Rejected {
  if (failure.ok === false) return failure;
  throw failure.error;
}

/** One changing call on a world: a transaction of its own, or part of the one that is open. */
export function call<T>(
  engine: Engine,
  action: Action,
  entity: Entity,
  payload: unknown,
  run: Runner = cascade,
): Outcome<T> {
  const { group } = engine;
  engine.checkCallable(action.method);
  if (group?.failure) return failAgain(group.failure);
  return attempt(engine, run, action, entity, payload, group) as Outcome<T>;
}

/** A call whose last part, `finish`, no rollback can undo. So it cannot be nested, and that part waits for success. */
export function callAlone(engine: Engine, action: Action, payload: unknown, finish: () => void): Outcome {
  engine.checkIdle(action.name);
  return call(engine, action, NO_ENTITY, payload, () => {
    const result = cascade(engine, action, NO_ENTITY, payload);
    if (engine.rejection === undefined) finish();
    return result;
  });
}

/** Runs a cascade inside a step, so that a rejection undoes that cascade alone. Gives the rejection. */
export function nested(
  engine: Engine,
  action: Action,
  entity: Entity,
  payload: unknown,
): Rejected | undefined {
  const start = savepoint(engine);
  const traced = engine.tracer?.attempt();
  cascade(engine, action, entity, payload);
  const { rejection } = engine;
  if (rejection !== undefined) rollBack(engine, start);
  traced?.(!rejection);
  return rejection;
}

/** It only names the call: `runGroup` does the work, so that a throw of the caller's own stays as it is. */
export const TRANSACTION: Action = action('transaction', () => UNHANDLED);

function runGroup(
  engine: Engine,
  _: Action,
  __: Entity,
  body: (world: World) => unknown,
  start: Savepoint,
): Result {
  const outer = engine.group;
  const group: TransactionGroup = (engine.group = {
    savepoint: start,
    handled: false,
    cancelled: false,
    failure: undefined,
  });
  let payload: unknown;
  try {
    payload = body(engine.features.world);
    checkNotPromise(payload, 'The function given to transaction');
  } catch (error) {
    // `spawn` has no outcome to return, so it throws the rejection that this transaction returns.
    if (group.failure?.ok !== false || !(error instanceof KnockonError) || error.code !== 'rejected')
      throw error;
  } finally {
    engine.group = outer;
  }
  if (group.failure) engine.rejection = failAgain(group.failure);
  return { payload, handled: group.handled, cancelled: group.cancelled };
}

function runDeferred(engine: Engine, _: Entity, body: (world: World) => unknown): Result {
  checkDepth(engine);
  const { deferredAt } = engine;
  engine.deferredAt = engine.simulations;
  engine.depth += SYSTEM_DEPTH;
  try {
    return runGroup(engine, TRANSACTION, NO_ENTITY, body, savepoint(engine));
  } finally {
    engine.deferredAt = deferredAt;
    engine.depth -= SYSTEM_DEPTH;
  }
}

/** A step whose payload is a function. That makes calls on the world, which belong to the open transaction. */
export function deferredAction(name: string): Action {
  return { name, method: 'defer', subjects: undefined, directTarget: undefined, perform: runDeferred };
}

const SETTLE = deferredAction('settle');

/** The last part of a call that wrote something. */
function settle(engine: Engine): void {
  for (const system of engine.systemRegistry.settling) {
    if (engine.rejection === undefined && !engine.disposed && !system.isSettled?.(engine.features.world))
      cascade(engine, SETTLE, NO_ENTITY, settleStep(system, engine.group === undefined));
  }
}

const settleStep = (system: SystemSpec, final: boolean) => (world: World) => system.settle!(world, final);

/** It undoes only itself, unless it is said to be part of `group`. */
export function transaction<R>(
  engine: Engine,
  body: (world: World) => R,
  group?: TransactionGroup,
): Outcome<R> {
  checkSynchronous(body, 'The function given to transaction');
  engine.checkCallable('transaction');
  checkDepth(engine);
  if (engine.group?.failure) return failAgain(engine.group.failure);
  return attempt(engine, runGroup, TRANSACTION, NO_ENTITY, body, group) as Outcome<R>;
}

/** Runs `body` and undoes what it did. Inside a system, the present step is set aside meanwhile. */
export function simulate<R>(engine: Engine, body: (world: World) => R, options?: SimulateOptions): R {
  checkSynchronous(body, 'The function given to simulate');
  if (options !== undefined) checkOptions('simulate', options, 'seed');
  checkDepth(engine);
  const { group, rejection, store, depth, tracer } = engine;
  const start = savepoint(engine);
  const resume = store.drafts.step === 0 ? undefined : store.drafts.suspend();
  const release = resume && store.sweeper.hold();
  engine.depth += resume ? SYSTEM_DEPTH : 1;
  engine.simulations++;
  engine.group = engine.rejection = undefined;
  // Like a system's own simulation, that of a deferred function is left out of traces.
  if (engine.deferredAt >= 0) engine.tracer = undefined;
  try {
    engine.derived?.updateSilently();
    if (options?.seed !== undefined) engine.features.rng.reseed(options.seed);
    const value = body(engine.features.world);
    checkNotPromise(value, 'The function given to simulate');
    return value;
  } finally {
    rollBack(engine, start);
    release?.();
    resume?.();
    engine.simulations--;
    if (engine.deferredAt >= 0) engine.tracer = tracer;
    engine.group = group;
    engine.rejection = rejection;
    engine.depth = depth;
    if (depth === 0) engine.queue.clear();
  }
}

/** Changes the state with no system running, all or nothing, as undo and `load` do. */
export function rewrite<T>(
  engine: Engine,
  cause: Commit['cause'],
  write: (given: T) => void,
  given?: T,
): void {
  engine.checkIdle(cause);
  const start = savepoint(engine);
  try {
    write(given!);
    engine.derived?.updateSilently();
    engine.beforeCommit?.();
  } catch (error) {
    rollBack(engine, start);
    throw error;
  }
  commit(engine, cause);
  engine.listeners.flush();
}
