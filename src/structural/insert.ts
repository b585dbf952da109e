import type { Entity } from '../common/definition';
import { freeze } from '../common/freeze';
import { Insert, Spawn } from '../define/built-in-events';
import type { ComponentSpec } from '../define/component';
import { BareEntry, CREATE, EntrySpec, flatten, toEntry } from '../define/entry';
import { type Action, DROPPED, type Result, UNHANDLED, action } from '../dispatch/action';
import { deliver, keepForListeners } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { edgeKindOf, linkCodeOf } from '../dispatch/hooks';
import type { Table } from '../store/table';
import { applyEntries, applyEntry } from './apply';

/** One entry needs no array, and is by far the most common. */
export type EntryList = EntrySpec | readonly EntrySpec[];

export function toEntryList(entries: readonly unknown[]): EntryList {
  // The copy drops the list's spare room, which is most of the memory of a queued change.
  return entries.length === 1 && !Array.isArray(entries[0]) ? toEntry(entries[0]) : flatten(entries).slice();
}

/** Runs the `Insert` systems of some entries and of what they require, and works out which of them are applied. */
class InsertPlan {
  handled = false;
  cancelled = false;
  /** The `'despawn'` links that were dropped because their targets are not alive. */
  readonly deadOwnerLinks: EntrySpec[] = [];
  /** The first entry as its systems left it, whether or not it is applied. */
  first: EntrySpec | undefined = undefined;
  /** The entries that have been offered, as their systems left them; `undefined` for one that was refused. */
  readonly #processed = new Map<ComponentSpec, EntrySpec | undefined>();

  constructor(
    private readonly engine: Engine,
    private readonly entity: Entity,
  ) {}

  resolve(entries: readonly EntrySpec[]): EntrySpec[] {
    for (const entry of entries) this.#runHandlers(entry);
    const needsMore = entries.some(({ component }) => component.requires.length > 0);
    const accepted = needsMore ? this.#addRequired() : undefined;
    const resolved: EntrySpec[] = [];
    for (const entry of this.#processed.values())
      if (entry && (accepted?.has(entry) ?? true)) resolved.push(entry);
    return resolved;
  }

  /** Offers what the entries require. Gives the entries that have all that they need, and what they need. */
  #addRequired(): Set<EntrySpec> {
    // For each entry that is still accepted, itself and what it is known to need so far.
    const groups = new Set<Set<EntrySpec>>();
    const pending: [EntrySpec, Set<EntrySpec>][] = [];
    for (const entry of this.#processed.values()) {
      if (entry === undefined) continue;
      const group = new Set([entry]);
      groups.add(group);
      pending.push([entry, group]);
    }
    // One breadth-first walk from all of the entries, so that the nearest requirement gives the value.
    const { components } = this.engine.store.tableOf(this.entity);
    for (const [entry, group] of pending) {
      for (const required of entry instanceof BareEntry ? [] : entry.component.requires) {
        if (!groups.has(group) || components.includes(required.component)) continue;
        if (!this.#processed.has(required.component)) this.#runHandlers(required);
        const needed = this.#processed.get(required.component);
        if (needed === undefined) groups.delete(group);
        else if (!group.has(needed)) pending.push([needed, group.add(needed)]);
      }
    }
    const accepted = new Set<EntrySpec>();
    for (const group of groups) for (const entry of group) accepted.add(entry);
    return accepted;
  }

  #runHandlers(entry: EntrySpec): void {
    const { engine, entity } = this;
    const { component } = entry;
    component.derivation?.write(engine);
    edgeKindOf(component)?.checkWrite(engine, 'insert');
    const route = engine.routes.get(Insert(component));
    this.#processed.set(component, undefined);
    if (engine.rejection !== undefined || this.#hasDeadTarget(entry)) return;
    if (entry.data === CREATE) entry = new EntrySpec(component, entry.value);
    this.first ??= entry;
    let cancelled = false;
    if (route.boundSystems.length > 0) {
      const { value } = entry;
      const result = deliver(engine, route, entity, exposedValue(engine, entry, value));
      this.handled ||= result.handled;
      ({ cancelled } = result);
      this.cancelled ||= cancelled;
      const Same = entry.constructor as typeof EntrySpec;
      if (result.payload !== value)
        entry = new Same(component, component.take(result.payload), entry.position);
    }
    if (this.first.component === component) this.first = entry;
    if (!cancelled && !this.#hasDeadTarget(entry)) this.#processed.set(component, entry);
  }

  #hasDeadTarget(entry: EntrySpec): boolean {
    const { component, data } = entry;
    const { store, tracer } = this.engine;
    const target = data as Entity;
    if (component.kind !== 'relation' || target === this.entity || store.entities.slotOf(target) !== 0)
      return false;
    tracer?.dropped(component.name, target);
    if (component.onTargetDespawn === 'despawn') this.deadOwnerLinks.push(entry);
    return (this.cancelled = true);
  }
}

/** An entry's value, made safe to pass to systems and listeners. */
function exposedValue({ store }: Engine, entry: EntrySpec, value = entry.value): unknown {
  return store.strict && !entry.component.opaque ? freeze(value) : value;
}

function insertWithHandlers(
  engine: Engine,
  entity: Entity,
  entries: readonly EntrySpec[],
  despawnsWithOwner: boolean,
): Result {
  const plan = new InsertPlan(engine, entity);
  const accepted = plan.resolve(entries);
  const { handled, cancelled } = plan;
  if (engine.rejection !== undefined) return UNHANDLED;
  for (const entry of accepted) {
    const { component, data } = entry;
    if (component.kind === 'relation')
      linkCodeOf(component).checkCycle(engine, entity, component, data as Entity);
    if (engine.listeners.count > 0) {
      keepForListeners(engine, engine.routes.get(Insert(component)), entity, exposedValue(engine, entry));
    }
  }
  applyEntries(engine, entity, engine.store.entities.slotOf(entity), accepted);
  for (const { component, position } of accepted)
    if (position !== undefined) linkCodeOf(component).moveLink(engine, entity, component, position);
  // One despawn is enough, and a system that cancels it is asked only once.
  if (despawnsWithOwner)
    plan.deadOwnerLinks.some(({ component, data }) =>
      linkCodeOf(component).despawnWithOwner(engine, entity, data as Entity),
    );
  return { payload: plan.first, handled, cancelled };
}

/** The payload of the result is the first entry as its systems left it, if there were any systems. */
function insert(
  engine: Engine,
  entity: Entity,
  slot: number,
  entryList: EntryList,
  despawnsWithOwner = false,
): Result {
  const { store } = engine;
  if (entryList instanceof EntrySpec) {
    const state = store.component(entryList.component);
    if (state.needsInsertPlan) return insertWithHandlers(engine, entity, [entryList], despawnsWithOwner);
    applyEntry(engine, entity, slot, entryList, state);
  } else {
    for (const { component } of entryList)
      if (store.component(component).needsInsertPlan)
        return insertWithHandlers(engine, entity, entryList, despawnsWithOwner);
    applyEntries(engine, entity, slot, entryList);
  }
  return UNHANDLED;
}

export const componentsIn = (entryList: EntryList): ComponentSpec[] =>
  entryList instanceof EntrySpec ? [entryList.component] : entryList.map(({ component }) => component);

/** The table that some entries lead to, if none needs an `InsertPlan` and none replaces a value. */
function tableWith({ store }: Engine, from: Table, entryList: EntryList): Table | undefined {
  let to = from;
  for (const component of componentsIn(entryList)) {
    const state = store.component(component);
    if (state.needsInsertPlan || to.column(state) !== undefined) return undefined;
    to = store.toggleComponent(to, state);
  }
  return to;
}

/** Its entity is an id that has been set aside, and is not alive until the entries are applied. */
function spawnAction(despawnsWithOwner: boolean): Action {
  return action(
    'spawn',
    (engine, entity, entryList: EntryList) => insert(engine, entity, 0, entryList, despawnsWithOwner),
    componentsIn,
    (engine, _, entryList) =>
      engine.routes.get(Spawn).active ? undefined : tableWith(engine, engine.store.empty, entryList),
  );
}

export const SPAWN: Action = spawnAction(false);

/** A system cannot know whether an owner will be alive when its spawn is applied. If not, the child goes too. */
export const SPAWN_BY_RULE: Action = spawnAction(true);

function insertIfAlive(engine: Engine, entity: Entity, entryList: EntryList): Result {
  const slot = engine.store.entities.slotOf(entity);
  return slot === 0 ? DROPPED : insert(engine, entity, slot, entryList);
}

export const INSERT: Action = action('insert', insertIfAlive, componentsIn, (engine, from, entryList) => {
  const to = from === engine.store.deadTable ? undefined : tableWith(engine, from, entryList);
  return to === from ? undefined : to;
});
