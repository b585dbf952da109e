import { applyRemoval } from '../structural/apply';
import { spawnsLater } from '../structural/bulk';
import { DESPAWN, sendDespawn } from '../structural/despawn';
import { SPAWN_BY_RULE } from '../structural/insert';
import type { Entity } from '../common/definition';
import { isEdgeEnd } from '../common/edge-parts';
import { Despawn } from '../define/built-in-events';
import { keepForListeners } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { notifyMoves } from '../dispatch/notify';
import { ITEM, type Queue } from '../dispatch/queue';
import type { Groups } from '../store/groups';
import { storedValue } from '../store/net-changes';
import { LAST_ENTITY } from '../store/store';
import { unlinkFrom } from './unlink';

/** Fewer entities than this are despawned one by one. */
const MIN_BATCH = 4;

/** The entities that a despawn takes, from the bottom up. One that nothing links to may be listed twice. */
interface Despawns {
  readonly entities: Entity[];
  /** Those that anything links to. */
  readonly targets: Set<Entity>;
}

/** Whether an entity is an edge with an end among these. */
function hasEndIn({ store }: Engine, entity: Entity, ends: ReadonlySet<Entity>): boolean {
  return store.tableOf(entity).states.some((state) => isEdgeEnd(state.spec) && ends.has(storedValue(store, entity, state) as Entity));
}

/** Runs the `Despawn` systems of the descendants from the top down, and lists those that go. */
function collectDespawns(engine: Engine, root: Entity): Despawns {
  const specs = engine.store.relations.map(({ spec }) => spec);
  const groupings = specs.map((spec) => engine.features.relations.grouping(spec));
  const owners = groupings.filter((_, at) => specs[at].onTargetDespawn === 'despawn').reverse();
  const route = engine.routes.get(Despawn);
  const entities: Entity[] = [];
  const targets = new Set<Entity>();
  /** For each that has been asked, whether it goes. */
  const answers = new Map<Entity, boolean>();
  const goes = (entity: Entity): boolean => {
    const before = answers.get(entity);
    if (before === true) return false;
    let answer = before ?? !sendDespawn(engine, entity).cancelled;
    // An edge cannot outlive an end, whatever the systems say.
    if (!answer && (answer = hasEndIn(engine, entity, targets)) && engine.listeners.count > 0)
      keepForListeners(engine, route, entity, undefined);
    answers.set(entity, answer);
    return answer;
  };
  // An explicit stack, since depth is unlimited. A negative id is one whose children have all been seen.
  const stack: number[] = [root];
  while (stack.length > 0 && engine.rejection === undefined) {
    const entity = stack.pop() as Entity;
    if (entity < 0) {
      entities.push(Math.abs(entity) as Entity);
    } else if (!targets.has(entity) && (entity === root || !route.active || goes(entity))) {
      if (isInAny(groupings, entity)) {
        targets.add(entity);
        stack.push(-1 * entity);
        for (const owner of owners) {
          const children = owner.all(entity);
          for (let at = children.length - 1; at >= 0; at--) stack.push(children[at]);
        }
      } else {
        entities.push(entity);
      }
    }
  }
  return { entities, targets };
}

function isInAny(groupings: readonly Groups[], key: Entity): boolean {
  for (let at = 0; at < groupings.length; at++) if (groupings[at].has(key)) return true;
  return false;
}

/**
 * Despawns at once the entities from `first` on that share a table and that nothing links to, if nobody would notice.
 * Gives their number.
 */
function destroyBatch(engine: Engine, { entities, targets }: Despawns, first: number): number {
  const { store, routes } = engine;
  if (first + MIN_BATCH > entities.length || engine.tracer || engine.derived) return 0;
  const from = store.tableOf(entities[first]);
  if (from === store.deadTable || store.tableOf(entities[first + 1]) !== from) return 0;
  if (targets.has(entities[first]) || routes.watching(from).length > 0) return 0;
  const move = store.bulk.begin(from, store.deadTable);
  for (let at = first; at < entities.length && !targets.has(entities[at]) && move.addEntity(entities[at]);) at++;
  return move.finish();
}

function destroyOne(engine: Engine, entity: Entity, isTarget: boolean): void {
  const { store } = engine;
  if (isTarget) unlinkFrom(engine, entity);
  const slot = store.entities.slotOf(entity);
  if (slot === 0) return;
  applyRemoval(engine, entity, slot, store.deadTable);
  notifyMoves(engine);
}

/** If anything links to an entity, despawns it with its descendants. Says whether anything did. */
export function despawnTarget(engine: Engine, entity: Entity): boolean {
  if (!engine.store.relations.some(({ spec }) => engine.features.relations.isTarget(entity, spec))) return false;
  const despawns = collectDespawns(engine, entity);
  const { entities, targets } = despawns;
  for (let at = 0; at < entities.length && engine.rejection === undefined;) {
    const count = destroyBatch(engine, despawns, at);
    if (count === 0) destroyOne(engine, entities[at], targets.has(entities[at]));
    at += count || 1;
  }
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
