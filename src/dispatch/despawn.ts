import { Despawn } from '../define/built-in-events';
import type { Entity } from '../define/definition';
import { type Action, DROPPED, QUIET, type Result, action } from './action';
import { announce } from './deliver';
import type { Engine } from './engine';
import { landLoss, strip } from './land';
import { notifyMoves } from './notify';

function askToDespawn(engine: Engine, entity: Entity): Result {
  const channel = engine.channels.get(Despawn);
  return channel.active ? announce(engine, channel, entity, undefined) : QUIET;
}

/** Runs the `Despawn` systems of the descendants from the top down, and lists those that go from the bottom up. */
function condemn(engine: Engine, root: Entity): Entity[] {
  const { relations } = engine.features;
  const owners = engine.store.relations.filter(({ spec }) => spec.onTargetDespawn === 'despawn');
  const doomed: Entity[] = [];
  const asked = new Set<Entity>();
  // An explicit stack, since depth is unlimited. A negative id is one whose children have all been seen.
  const stack: number[] = [root];
  while (stack.length > 0 && engine.rejection === undefined) {
    const entity = stack.pop() as Entity;
    if (entity < 0) {
      doomed.push(Math.abs(entity) as Entity);
    } else if (!asked.has(entity)) {
      // With one such relation each has one parent, so it cannot be reached twice.
      if (entity === root || owners.length > 1) asked.add(entity);
      if (entity !== root && askToDespawn(engine, entity).cancelled) continue;
      stack.push(-1 * entity);
      const children = owners.flatMap(({ spec }) => relations.sources(entity, spec));
      while (children.length > 0) stack.push(children.pop()!);
    }
  }
  return doomed;
}

/** Unlinks what still links to an entity, while it can still be read. */
function unlinkFrom(engine: Engine, entity: Entity): void {
  for (const state of engine.store.relations) {
    for (const source of engine.features.relations.sources(entity, state.spec)) {
      strip(engine, source, [state]);
      notifyMoves(engine);
    }
  }
}

function destroy(engine: Engine, doomed: readonly Entity[]): void {
  const { store } = engine;
  // A step adds no link, so this can be asked now. Asked later, it would refile each entity that has gone.
  const targets = doomed.map((entity) => isTarget(engine, entity));
  for (let at = 0; at < doomed.length && engine.rejection === undefined; at++) {
    if (targets[at]) unlinkFrom(engine, doomed[at]);
    landLoss(engine, doomed[at], store.entities.slotOf(doomed[at]), store.nowhere);
    notifyMoves(engine);
  }
}

function isTarget(engine: Engine, entity: Entity): boolean {
  return engine.store.relations.some(({ spec }) => engine.features.relations.isTarget(entity, spec));
}

function despawn(engine: Engine, entity: Entity): Result {
  const { store } = engine;
  const slot = store.entities.slotOf(entity);
  if (slot === 0) return DROPPED;
  const result = askToDespawn(engine, entity);
  if (result.cancelled || engine.rejection !== undefined) return result;
  if (store.relations.length > 0 && isTarget(engine, entity)) {
    destroy(engine, condemn(engine, entity));
  } else {
    // A look-ahead in a system may have despawned it and brought it back in another slot.
    landLoss(engine, entity, result === QUIET ? slot : store.entities.slotOf(entity), store.nowhere);
  }
  return result;
}

export const DESPAWN: Action = action('despawn', despawn, undefined, ({ store, channels }, from) =>
  from === store.nowhere || store.relations.length > 0 || channels.get(Despawn).active
    ? undefined
    : store.nowhere,
);
