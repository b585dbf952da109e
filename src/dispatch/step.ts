import type { Entity } from '../define/definition';
import type { Action, Result } from './action';
import type { Engine } from './engine';
import { explain, refuseRunaway } from './explain';
import { notify } from './notify';
import { ITEM } from './queue';

/** The first three parts of a step, for the item at one place in the queue. */
function step(engine: Engine, place: number): Result {
  const { queue, tracer } = engine;
  const action = queue.items[place] as Action;
  const entity = queue.items[place + 1] as Entity;
  const payload = queue.items[place + 2] as never;
  queue.place = place;
  if (++engine.events > engine.maxEvents) refuseRunaway(engine, 'maxEvents');
  const done = tracer?.step();

  // 1. Its systems run, and 2. if it is structural and nobody cancelled it, the change lands.
  const result = action.perform(engine, entity, payload);
  done?.(result);

  // 3. The notifications of that change run.
  if (engine.notices.length > 0 || engine.store.drafts.written.length > 0) notify(engine);
  return result;
}

/**
 * Runs an action and all of its consequences, or until a system rejects. This is part 4 of a step: what it
 * queued runs in the order sent, each with all of its own consequences, ahead of anything queued earlier.
 */
export function cascade(engine: Engine, action: Action, entity: Entity, payload: unknown): Result {
  const { queue } = engine;
  const { path, place: outer, top: base } = queue;
  path.push(outer, base);
  const floor = path.length;
  queue.push(action, entity, payload);
  let place = base;
  let end = queue.top;
  try {
    const result = step(engine, place);
    while (engine.rejection === undefined) {
      if (queue.top > end) {
        if (queue.top > queue.peak) queue.peak = queue.top;
        if (path.push(place, end) - floor >= engine.maxDepth * 2) refuseRunaway(engine, 'maxDepth');
        place = end;
        end = queue.top;
      } else {
        place += ITEM;
        while (place === end && path.length > floor) {
          queue.top = end = path.pop()!;
          place = path.pop()! + ITEM;
        }
        if (place === end) break;
      }
      step(engine, place);
    }
    return result;
  } catch (error) {
    throw explain(engine, error);
  } finally {
    if (queue.top > queue.peak) queue.peak = queue.top;
    while (path.length > floor - 2) path.pop();
    queue.place = outer;
    queue.top = base;
  }
}
