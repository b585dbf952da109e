import type { Entity } from '../common/definition';
import { Despawn } from '../define/built-in-events';
import { type Action, DROPPED, type Result, UNHANDLED, action } from '../dispatch/action';
import { deliverAndPost } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { linkCodeOf } from '../dispatch/hooks';
import { applyRemoval } from './apply';

export function sendDespawn(engine: Engine, entity: Entity): Result {
  const route = engine.routes.get(Despawn);
  return route.active ? deliverAndPost(engine, route, entity, undefined) : UNHANDLED;
}

function despawn(engine: Engine, entity: Entity): Result {
  const { store } = engine;
  const slot = store.entities.slotOf(entity);
  if (slot === 0) return DROPPED;
  const result = sendDespawn(engine, entity);
  if (result.cancelled || engine.rejection !== undefined) return result;
  if (store.relations.length === 0 || !linkCodeOf(store.relations[0].spec).despawnTarget(engine, entity)) {
    // A simulation in a system may have despawned it and brought it back in another slot.
    applyRemoval(
      engine,
      entity,
      result === UNHANDLED ? slot : store.entities.slotOf(entity),
      store.deadTable,
    );
  }
  return result;
}

export const DESPAWN: Action = action('despawn', despawn, undefined, ({ store, routes }, from) =>
  from === store.deadTable || store.relations.length > 0 || routes.get(Despawn).active
    ? undefined
    : store.deadTable,
);
