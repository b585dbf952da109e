import { type Entity, NO_ENTITY } from '../common/definition';
import { equalValues } from '../common/equal-values';
import { getOrCreate } from '../common/get-or-create';
import type { Relation } from '../define/component';
import type { Commit, ComponentChange, LinkChange, ResourceChange } from '../define/outcome';
import type { AnyResource } from '../define/resource';
import type { ComponentState } from './column';
import { CELL, COLUMN, COUNTER, MAP_ENTRY, MOVE, MOVE_ALL, STRIDE, VALUE } from './journal';
import { columnIn, tableIn } from './journal-places';
import { ABSENT, type Link, PlainColumn } from './plain-column';
import { revertEntry, rewind, unbox } from './revert';
import type { Store } from './store';
import { byName } from './table';

/** Whether a write left a value as it was. Opaque values are compared by reference. */
export function same(state: ComponentState, a: unknown, b: unknown): boolean {
  return state.spec.opaque ? Object.is(a, b) : equalValues(a, b);
}

/** The stored value of a component, or of a resource if there is no entity; `ABSENT` if there is none. */
export function storedValue(store: Store, entity: Entity, state: ComponentState): unknown {
  if (entity === NO_ENTITY) return store.resources.get(state.spec)!.stored();
  const slot = store.entities.slotOf(entity);
  const column = store.tableAt(slot).column(state);
  return column === undefined ? ABSENT : column.stored(store.entities.rows[slot]);
}

/** How a value changed, where either side may be `ABSENT`. */
export function changeOf(previous: unknown, value: unknown): Omit<ResourceChange, 'resource'> {
  if (previous === ABSENT) return { kind: 'added', previous: undefined, value };
  return value === ABSENT
    ? { kind: 'removed', previous, value: undefined }
    : { kind: 'changed', previous, value };
}

/** Undoes the writes to values in a part of the journal, and gives the components that they touched, by entity. */
export function goBack(store: Store, from = 0, to = store.journal.top): Map<Entity, Set<ComponentState>> {
  const { journal } = store;
  const touched = new Map<Entity, Set<ComponentState>>();
  const statesOf = (entity: Entity): Set<ComponentState> => getOrCreate(touched, entity, () => new Set());
  for (let at = to - STRIDE; at >= from; at -= STRIDE) {
    const { numbers } = journal;
    const kind = numbers[at];
    if (kind === MAP_ENTRY || kind === COUNTER) continue;
    const a = numbers[at + 1];
    const b = numbers[at + 2];
    if (kind === MOVE || kind === MOVE_ALL) {
      const left = tableIn(store, journal, b);
      const entered = tableIn(store, journal, numbers[at + 4]);
      for (const entity of (kind === MOVE ? [unbox(a)] : journal.refs[a]) as Entity[]) {
        const states = statesOf(entity);
        for (const state of left.states) if (!entered.column(state)) states.add(state);
        for (const state of entered.states) if (!left.column(state)) states.add(state);
      }
    } else if (kind === VALUE || kind === CELL) {
      const { entities, state } = columnIn(store, journal, a);
      statesOf(entities[b]).add(state);
    } else if (kind === COLUMN) {
      const column = columnIn(store, journal, a);
      // A whole column is journaled when many of its rows change. The others were not written.
      const values = column instanceof PlainColumn ? column.values : undefined;
      const before = journal.refs[b] as unknown[];
      for (let row = 0; row < column.entities.length; row++)
        if (!values || !Object.is(values[row], before[row])) statesOf(column.entities[row]).add(column.state);
    }
    revertEntry(store, journal, at);
  }
  return touched;
}

/**
 * The net changes of the open transaction. It finds the old values by going back to them and forward again,
 * so that writes pay nothing for it in a world where nobody asks.
 */
export function netChanges(store: Store, cause: Commit['cause']): Commit {
  const { top, refCount } = store.journal;
  const linkOf = (entity: Entity, state: ComponentState): Link | undefined =>
    state.spec.kind === 'relation'
      ? (store.tableOf(entity).column(state)?.data(store.rowOf(entity)) as Link)
      : undefined;

  store.journal.mark();
  const past = [...goBack(store)]
    .sort(([a], [b]) => a - b)
    .map(([entity, states]) => ({
      entity,
      lived: store.entities.slotOf(entity) !== 0,
      values: [...states]
        .sort((a, b) => byName(a.spec, b.spec))
        .map((state) => [state, storedValue(store, entity, state), linkOf(entity, state)] as const),
    }));
  rewind(store, top, refCount);

  const spawned: Entity[] = [];
  const despawned: Entity[] = [];
  const components: ComponentChange[] = [];
  const resources: ResourceChange[] = [];
  const links: LinkChange[] = [];
  for (const { entity, lived, values } of past) {
    if (lived !== (store.entities.slotOf(entity) !== 0)) (lived ? despawned : spawned).push(entity);
    for (const [state, previous, oldLink] of values) {
      const link = linkOf(entity, state);
      if (link && !equalValues(link, oldLink))
        links.push({ relation: state.spec as unknown as Relation, source: entity, ...link });
      const value = storedValue(store, entity, state);
      if (same(state, previous, value)) continue;
      const change = changeOf(previous, value);
      if (entity === NO_ENTITY) resources.push({ resource: state.spec as unknown as AnyResource, ...change });
      else components.push({ entity, component: state.spec, ...change });
    }
  }
  return { cause, spawned, despawned, components, resources, links: links.sort((a, b) => a.order - b.order) };
}
