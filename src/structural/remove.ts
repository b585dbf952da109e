import type { Entity } from '../common/definition';
import { Remove } from '../define/built-in-events';
import { type Action, DROPPED, type Result, UNHANDLED, action } from '../dispatch/action';
import { deliverAndPost } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { edgeKindOf } from '../dispatch/hooks';
import type { ComponentState } from '../store/column';
import type { Store } from '../store/store';
import { applyRemoval, removeComponents } from './apply';

/** One component needs no array, and is by far the most common. */
export type Removal = ComponentState | ComponentState[];

function toRemovable(store: Store, component: unknown): ComponentState {
  const state = store.component(component);
  state.spec.derivation?.write(store.engine);
  edgeKindOf(state.spec)?.checkWrite(store.engine as Engine, 'remove');
  return state;
}

export function toRemoval(store: Store, components: readonly unknown[]): Removal {
  if (components.length === 1) return toRemovable(store, components[0]);
  return [...new Set(components.map((component) => toRemovable(store, component)))];
}

function removeWithHandlers(engine: Engine, entity: Entity, states: readonly ComponentState[]): Result {
  const table = engine.store.tableOf(entity);
  const result = { ...UNHANDLED };
  const leaving = states.filter((state) => {
    if (table.column(state) === undefined || engine.rejection !== undefined) return false;
    if (!state.hasRemoveHandlers) return true;
    const { handled, cancelled } = deliverAndPost(
      engine,
      engine.routes.get(Remove(state.spec)),
      entity,
      undefined,
    );
    result.handled ||= handled;
    result.cancelled ||= cancelled;
    return !cancelled;
  });
  if (engine.rejection === undefined) removeComponents(engine, entity, leaving);
  return result;
}

function remove(engine: Engine, entity: Entity, removal: Removal): Result {
  const { store } = engine;
  const slot = store.entities.slotOf(entity);
  if (slot === 0) return DROPPED;
  if (Array.isArray(removal)) return removeWithHandlers(engine, entity, removal);
  if (removal.hasRemoveHandlers) return removeWithHandlers(engine, entity, [removal]);
  const table = store.tableAt(slot);
  if (table.column(removal) !== undefined)
    applyRemoval(engine, entity, slot, store.toggleComponent(table, removal));
  return UNHANDLED;
}

export const REMOVE: Action = action(
  'remove',
  remove,
  (removal) => [removal].flat().map(({ spec }) => spec),
  ({ store }, from, removal) =>
    Array.isArray(removal) || removal.hasRemoveHandlers || from.column(removal) === undefined
      ? undefined
      : store.toggleComponent(from, removal),
);
