import { applyRemoval } from '../structural/apply';
import { spawnsLater } from '../structural/bulk';
import { DESPAWN, sendDespawn } from '../structural/despawn';
import { SPAWN_BY_RULE } from '../structural/insert';
import type { Entity } from '../common/definition';
import { isEdgeEnd } from '../common/edge-parts';
import { Despawn } from '../define/built-in-events';
import { keepForListeners } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { edgeKindOf } from '../dispatch/hooks';
import { notifyMoves } from '../dispatch/notify';
import { ITEM, type Queue } from '../dispatch/queue';
import { storedValue } from '../store/net-changes';
import { LAST_ENTITY } from '../store/store';
import { unlinkFrom } from './unlink';

/** Whether an entity is an edge with an end among those that go. It then goes too, even if a system has cancelled that. */
function goesWithEnd(engine: Engine, entity: Entity, answers: ReadonlyMap<Entity, boolean>): boolean {
  const { store, listeners, routes } = engine;
  const ends = store.tableOf(entity).states.filter(({ spec }) => isEdgeEnd(spec));
  if (!ends.some((end) => answers.get(storedValue(store, entity, end) as Entity))) return false;
  if (listeners.count > 0) keepForListeners(engine, routes.get(Despawn), entity, undefined);
  return true;
}

/** Runs the `Despawn` systems of the descendants from the top down, and lists those that go from the bottom up. */
function collectDespawns(engine: Engine, root: Entity): Entity[] {
  const { relations } = engine.features;
  const owners = engine.store.relations.filter(({ spec }) => spec.onTargetDespawn === 'despawn');
  const despawning: Entity[] = [];
  /** For each entity whose systems have run, whether it goes. */
  const answers = new Map<Entity, boolean>();
  // An explicit stack, since depth is unlimited. A negative id is one whose children have all been seen.
  const stack: number[] = [root];
  while (stack.length > 0 && engine.rejection === undefined) {
    const entity = stack.pop() as Entity;
    if (entity < 0) {
      despawning.push(Math.abs(entity) as Entity);
    } else if (answers.get(entity) !== true) {
      const isKept = entity !== root && (answers.has(entity) || sendDespawn(engine, entity).cancelled);
      const goes = !isKept || goesWithEnd(engine, entity, answers);
      // With one such relation each has one parent, so it cannot be reached twice.
      if (entity === root || owners.length > 1) answers.set(entity, goes);
      if (!goes) continue;
      stack.push(-1 * entity);
      const children = owners.flatMap(({ spec }) => relations.sources(entity, spec));
      while (children.length > 0) stack.push(children.pop()!);
    }
  }
  return despawning;
}

function destroy(engine: Engine, despawning: readonly Entity[]): void {
  const { store } = engine;
  // A step adds no link, so this can be asked now. Asked later, it would refile each entity that has gone.
  const targets = despawning.map((entity) => isTarget(engine, entity));
  for (let at = 0; at < despawning.length && engine.rejection === undefined; at++) {
    if (targets[at]) unlinkFrom(engine, despawning[at]);
    applyRemoval(engine, despawning[at], store.entities.slotOf(despawning[at]), store.deadTable);
    notifyMoves(engine);
  }
}

function isTarget(engine: Engine, entity: Entity): boolean {
  return engine.store.relations.some(({ spec }) => engine.features.relations.isTarget(entity, spec));
}

/** If anything links to an entity, despawns it with its descendants. Says whether anything did. */
export function despawnTarget(engine: Engine, entity: Entity): boolean {
  if (!isTarget(engine, entity)) return false;
  const end = engine.store.relations.find(({ spec }) => isEdgeEnd(spec));
  if (!(end && edgeKindOf(end.spec)!.despawnEnds(engine, entity)))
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
