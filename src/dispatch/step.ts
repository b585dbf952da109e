import type { Entity } from '../common/definition';
import { type Action, type Result, UNHANDLED } from './action';
import { applyBatch } from './batch';
import type { Engine } from './engine';
import { locateError, refuseRunaway } from './error-location';
import { notify } from './notify';
import { LONG_CHAIN, countQueued } from './runaway';

function checkLongChain(engine: Engine, deepest: number): void {
  if (engine.queue.depth > deepest) refuseRunaway(engine, 'maxDepth');
  engine.store.budget.startCounting();
}

/** Begins a step that is not an event, and so may make tables. Says whether a batch has done it, with those like it. */
function takeBatch(engine: Engine, action: Action): boolean {
  const { sweeper, budget } = engine.store;
  sweeper.check();
  if (action.directTarget === undefined || engine.derived !== undefined || !applyBatch(engine)) return false;
  budget.counting = false;
  return true;
}

function endStep(engine: Engine): void {
  const { budget } = engine.store;
  const uncounted = notify(engine);
  if (budget.counting) countQueued(engine, uncounted);
  budget.counting = false;
}

/** Runs a step for the queue's present item and for each of its consequences. Gives the first one's result. */
function runSteps(engine: Engine, floor: number): Result {
  const { queue, tracer, maxEvents } = engine;
  const { drafts, strict } = engine.store;
  const deepest = floor + 2 * (engine.maxDepth - 1);
  const shallow = Math.min(deepest, 2 * LONG_CHAIN);
  let first: Result | undefined;
  const spare = strict || tracer !== undefined ? undefined : new engine.Ctx(engine);
  do {
    const { items, place } = queue;
    const action = items[place] as Action;
    const deep = queue.depth > shallow;
    if (deep) checkLongChain(engine, deepest);
    if (action.event === undefined && takeBatch(engine, action)) continue;
    if (++engine.events > maxEvents) refuseRunaway(engine, 'maxEvents');

    // 1. Its systems run. 2. If it is structural and nobody cancelled it, the change is applied.
    const done = tracer === undefined ? undefined : tracer.step();
    const result = action.perform(engine, items[place + 1] as Entity, items[place + 2] as never, spare);
    if (done !== undefined) done(result);
    if (first === undefined)
      first =
        result === spare
          ? { payload: spare.payload, handled: spare.handled, cancelled: spare.cancelled }
          : result;

    // 3. The notifications of that change run.
    if (engine.notifications.length > 0 || drafts.written.length > 0 || engine.derived !== undefined || deep)
      endStep(engine);

    // After the step, what it queued runs in the order sent, each with all its consequences, ahead of anything earlier.
  } while (engine.rejection === undefined && queue.advance(floor));
  return first!;
}

/** Runs an action and all of its consequences, or until a system rejects. */
export function cascade(engine: Engine, action: Action, entity: Entity, payload: unknown): Result {
  if (engine.derived?.beforeCascade(action) === false) return UNHANDLED;
  const { budget } = engine.store;
  const outer = budget.used ? budget.save() : undefined;
  budget.counting = false;
  const base = engine.queue.top;
  const floor = engine.queue.enter(action, entity, payload);
  try {
    return runSteps(engine, floor);
  } catch (error) {
    throw locateError(engine, error);
  } finally {
    engine.queue.leave(floor, base);
    if (budget.used) budget.restore(outer);
  }
}
