import { type Entity, NO_ENTITY } from '../common/definition';
import { equalValues } from '../common/equal-values';
import type { Relation } from '../define/component';
import type { Commit, ComponentChange, LinkChange, ResourceChange } from '../define/outcome';
import type { AnyResource } from '../define/resource';
import type { ComponentState } from './column';
import { type ValueWrite, commitRecord, lastOf } from './commit-record';
import { ABSENT, type Link, UNSET } from './plain-column';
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

/** The value that a reader would get for one side of a `ValueWrite`. */
export function readable(store: Store, { spec, codec }: ComponentState, data: unknown): unknown {
  if (data === UNSET) return store.resources.get(spec)!.defaultValue();
  if (data === ABSENT) return data;
  return spec.kind === 'relation'
    ? (data as Link).target
    : codec && store.strict
      ? Object.freeze(data)
      : data;
}

/** The net changes of the transaction that is being committed. */
export function netChanges(store: Store, cause: Commit['cause']): Commit {
  const { moved, firstValues } = commitRecord(store);
  const spawned: Entity[] = [];
  const despawned: Entity[] = [];
  const components: ComponentChange[] = [];
  const resources: ResourceChange[] = [];
  const links: LinkChange[] = [];
  for (const [entity, lived] of [...moved].sort(([a], [b]) => a - b))
    if (lived !== (store.entities.slotOf(entity) !== 0)) (lived ? despawned : spawned).push(entity);
  const writes: ValueWrite[] = [];
  for (const byEntity of firstValues.values()) for (const write of byEntity.values()) writes.push(write);
  for (const write of writes.sort((a, b) => a.entity - b.entity || byName(a.state.spec, b.state.spec))) {
    const { entity, state } = write;
    const data = lastOf(write).value;
    if (state.spec.kind === 'relation' && data !== ABSENT && !equalValues(data, write.previous))
      links.push({ relation: state.spec as unknown as Relation, source: entity, ...(data as Link) });
    const previous = readable(store, state, write.previous);
    const value = readable(store, state, data);
    if (same(state, previous, value)) continue;
    const change = changeOf(previous, value);
    if (entity === NO_ENTITY) resources.push({ resource: state.spec as unknown as AnyResource, ...change });
    else components.push({ entity, component: state.spec, ...change });
  }
  return { cause, spawned, despawned, components, resources, links: links.sort((a, b) => a.order - b.order) };
}
