import { applyRemoval } from '../structural/apply';
import { spawnsLater } from '../structural/bulk';
import { DESPAWN, sendDespawn } from '../structural/despawn';
import { SPAWN_BY_RULE } from '../structural/insert';
import type { Entity } from '../common/definition';
import { Despawn } from '../define/built-in-events';
import { keepForListeners } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { edgeKindOf } from '../dispatch/hooks';
import { notifyMoves } from '../dispatch/notify';
import { ITEM, type Queue } from '../dispatch/queue';
import { LAST_ENTITY } from '../store/store';
import { unlinkFrom } from './unlink';

/** Fewer entities than this are despawned one by one. */
const MIN_BATCH = 4;

/** Runs the `Despawn` systems of a descendant, and says whether they keep it. An edge cannot outlive an end. */
function staysAlive(engine: Engine, entity: Entity): boolean {
  if (!sendDespawn(engine, entity).cancelled) return false;
  if (!engine.store.tableOf(entity).components.some(edgeKindOf)) return true;
  if (engine.listeners.count > 0) keepForListeners(engine, engine.routes.get(Despawn), entity, undefined);
  return false;
}

/**
 * Runs the `Despawn` systems of the descendants from the top down, and lists those that go from the bottom up.
 * The id of one that anything links to is negative. Any other may be listed twice.
 */
function collectDespawns(engine: Engine, root: Entity): number[] {
  const { relations } = engine.features;
  const specs = engine.store.relations.map(({ spec }) => spec);
  const groupings = specs.map((spec) => relations.grouping(spec));
  const owners = groupings.filter((_, at) => specs[at].onTargetDespawn === 'despawn').reverse();
  const isReceived = engine.routes.get(Despawn).active;
  const despawning: number[] = [];
  const asked = new Set<Entity>();
  // An explicit stack, since depth is unlimited. A negative id is one whose children have all been seen.
  const stack: number[] = [root];
  while (stack.length > 0 && engine.rejection === undefined) {
    const entity = stack.pop() as Entity;
    let isTarget = false;
    for (let at = 0; entity > 0 && !isTarget && at < groupings.length; at++) isTarget = groupings[at].has(entity);
    if (entity < 0 || !(isTarget || isReceived)) {
      despawning.push(entity);
    } else if (!asked.has(entity)) {
      // With one such relation each has one parent, so it cannot be reached twice.
      if (entity === root || owners.length > 1) asked.add(entity);
      if (entity !== root && staysAlive(engine, entity)) continue;
      if (!isTarget) despawning.push(entity);
      else stack.push(-1 * entity);
      for (const owner of isTarget ? owners : []) {
        const children = owner.all(entity);
        for (let at = children.length - 1; at >= 0; at--) stack.push(children[at]);
      }
    }
  }
  return despawning;
}

/** Despawns at once the entities from `first` on that nothing links to and that share a table, if nobody would notice. Gives their number. */
function destroyBatch(engine: Engine, despawning: readonly number[], first: number): number {
  const { store, routes } = engine;
  if (first + MIN_BATCH > despawning.length || engine.tracer || engine.derived) return 0;
  const from = store.tableOf(despawning[first] as Entity);
  if (from === store.deadTable || store.tableOf(despawning[first + 1] as Entity) !== from) return 0;
  if (routes.watching(from).length > 0) return 0;
  const move = store.bulk.begin(from, store.deadTable);
  for (let at = first; at < despawning.length && move.addEntity(despawning[at] as Entity);) at++;
  return move.finish();
}

function destroy(engine: Engine, despawning: readonly number[]): void {
  const { store } = engine;
  for (let at = 0; at < despawning.length && engine.rejection === undefined; at++) {
    const count = destroyBatch(engine, despawning, at);
    if (count > 0) {
      at += count - 1;
      continue;
    }
    const entity = Math.abs(despawning[at]) as Entity;
    if (despawning[at] < 0) unlinkFrom(engine, entity);
    const slot = store.entities.slotOf(entity);
    if (slot === 0) continue;
    applyRemoval(engine, entity, slot, store.deadTable);
    notifyMoves(engine);
  }
}

/** If anything links to an entity, despawns it with its descendants. Says whether anything did. */
export function despawnTarget(engine: Engine, entity: Entity): boolean {
  if (!engine.store.relations.some(({ spec }) => engine.features.relations.isTarget(entity, spec))) return false;
  destroy(engine, collectDespawns(engine, entity));
  return true;
}

/** Whether an entity's spawn is queued behind one of the steps that led to the present one. */
function isStillToSpawn({ firstSpawn, items, path, depth }: Queue, entity: Entity): boolean {
  if (entity < firstSpawn) return false;
  for (let level = 0; level < depth; level += 2) {
    for (let at = path[level] + ITEM; at < path[level + 1]; at += ITEM)
      if (items[at] === SPAWN_BY_RULE ? items[at + 1] === entity : spawnsLater(items[at + 2], entity))
        return true;
  }
  return false;
}

/** Queues the despawn of a new child whose owner is not alive, unless that owner has never lived. Says if it did. */
export function despawnWithOwner({ store, queue }: Engine, child: Entity, owner: Entity): boolean {
  if (owner <= 0 || owner > store.counters[LAST_ENTITY] || isStillToSpawn(queue, owner)) return false;
  queue.push(DESPAWN, child, undefined);
  return true;
}
