import type { Entity } from '../common/definition';
import { Spawn } from '../define/built-in-events';
import type { EntrySpec } from '../define/entry';
import type { Engine } from '../dispatch/engine';
import { queryEventCodeOf } from '../dispatch/hooks';
import type { ComponentState } from '../store/column';
import { LAST_LINK } from '../store/store';
import type { Table } from '../store/table';

/** Moves an entity to a table, notes the notifications that follow from it, and returns its row. */
function relocate(engine: Engine, entity: Entity, slot: number, from: Table, to: Table): number {
  const { store, routes } = engine;
  if (from === to) return store.entities.rows[slot];
  const code = routes.watchers.length > 0 ? queryEventCodeOf(routes.watchers[0]) : undefined;
  code?.queueQueryNotifications(engine, 'Exit', entity, from, to);
  if (slot === 0) {
    const route = routes.get(Spawn);
    if (route.active) engine.notifications.push({ route, entity, payload: undefined });
  }
  code?.queueQueryNotifications(engine, 'Enter', entity, to, from);
  return store.move(entity, slot, to);
}

function put(
  { store }: Engine,
  entry: EntrySpec,
  state: ComponentState,
  from: Table,
  to: Table,
  row: number,
): void {
  const column = to.column(state)!;
  const data =
    state.spec.kind === 'relation' ? { target: entry.data, order: store.next(LAST_LINK) } : entry.data;
  if (from.column(state) === undefined) column.fill(row, data);
  else column.set(row, data);
}

/** Part 2 of a step that adds or replaces one component. With slot 0, it spawns the entity. */
export function applyEntry(
  engine: Engine,
  entity: Entity,
  slot: number,
  entry: EntrySpec,
  state: ComponentState,
): void {
  const { store } = engine;
  const done = engine.tracer?.applying(entity);
  const from = store.tableAt(slot);
  const to = from.column(state) === undefined ? store.toggleComponent(from, state) : from;
  put(engine, entry, state, from, to, relocate(engine, entity, slot, from, to));
  done?.();
}

/** The same for any number of components, which are applied together. */
export function applyEntries(
  engine: Engine,
  entity: Entity,
  slot: number,
  entries: readonly EntrySpec[],
): void {
  const { store } = engine;
  const done = engine.tracer?.applying(entity);
  const from = store.tableAt(slot);
  let to = slot === 0 ? store.empty : from;
  for (const { component } of entries) {
    const state = store.component(component);
    if (to.column(state) === undefined) to = store.toggleComponent(to, state);
  }
  const row = relocate(engine, entity, slot, from, to);
  for (const entry of entries) put(engine, entry, store.component(entry.component), from, to, row);
  done?.();
}

/** Part 2 of a step that takes components away: those that `to` lacks. To `deadTable`, it despawns the entity. */
export function applyRemoval(engine: Engine, entity: Entity, slot: number, to: Table): void {
  const done = engine.tracer?.applying(entity);
  relocate(engine, entity, slot, engine.store.tableAt(slot), to);
  done?.();
}

/** Takes away those of these components that an entity has, with no `Remove`. */
export function removeComponents(engine: Engine, entity: Entity, states: readonly ComponentState[]): void {
  const { store } = engine;
  const slot = store.entities.slotOf(entity);
  let to = store.tableAt(slot);
  for (const state of states) if (to.column(state) !== undefined) to = store.toggleComponent(to, state);
  applyRemoval(engine, entity, slot, to);
}
