import type { Entity } from '../common/definition';
import { Despawn } from '../define/built-in-events';
import { type Action, DROPPED, QUIET, type Result, action } from '../dispatch/action';
import { announce } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { linkCodeOf } from '../dispatch/hooks';
import { landLoss } from './apply';

export function askToDespawn(engine: Engine, entity: Entity): Result {
  const channel = engine.channels.get(Despawn);
  return channel.active ? announce(engine, channel, entity, undefined) : QUIET;
}

function despawn(engine: Engine, entity: Entity): Result {
  const { store } = engine;
  const slot = store.entities.slotOf(entity);
  if (slot === 0) return DROPPED;
  const result = askToDespawn(engine, entity);
  if (result.cancelled || engine.rejection !== undefined) return result;
  if (store.relations.length === 0 || !linkCodeOf(store.relations[0].spec).despawnTarget(engine, entity)) {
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
