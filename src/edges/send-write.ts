import { checkEntity } from '../common/checks';
import type { Entity } from '../common/definition';
import { isFlat } from '../common/plain-data';
import { expectWorld } from '../common/wrong-world';
import { Ctx } from '../context/context';
import type { Outcome } from '../define/outcome';
import type { Action } from '../dispatch/action';
import type { Engine } from '../dispatch/engine';
import type { EdgeKind, EdgeWrite } from '../dispatch/hooks';
import { call } from '../dispatch/transaction';
import { ENGINE } from '../world/internals';
import { indexOf } from './edge-index';
import { openBatch, startBatch } from './write-batch';
import { takeValue } from './write-edges';

function engineOfWriter(writer: unknown, action: Action): Engine {
  if (writer instanceof Ctx) return writer.writable();
  const engine = (writer as { [ENGINE]?: Engine } | undefined)?.[ENGINE];
  if (engine === undefined)
    expectWorld(false, `The first argument of ${action.name}`, 'a ctx or a world', writer);
  return engine;
}

/** Queues a write in a system, or makes it a call on a world. `given` is a value, a function, or nothing for a `delete`. */
export function sendWrite(
  kind: EdgeKind,
  action: Action,
  writer: unknown,
  from: Entity,
  to: Entity,
  given: unknown,
): Outcome | void {
  const engine = engineOfWriter(writer, action);
  checkEntity(from);
  checkEntity(to);
  const isQueued = writer instanceof Ctx;
  let batch = isQueued ? openBatch(engine, action) : undefined;
  const index = batch === undefined ? indexOf(engine, kind) : batch.index;
  const value = action === kind.set ? takeValue(index, given) : given;
  // The check for a runaway measures the items of the queue, so a value that may be large gets its own.
  if (isQueued && (typeof value === 'object' ? value === null || isFlat(value) : value !== undefined)) {
    batch ??= startBatch(engine, index, action);
    if (batch !== undefined) return batch.add(from, to, value);
  }
  const write: EdgeWrite = { to, value, id: undefined };
  return isQueued ? engine.queue.push(action, from, write) : call(engine, action, from, write);
}
