import type { Entity } from '../common/definition';
import { freeze } from '../common/freeze';
import { Insert, Spawn } from '../define/built-in-events';
import type { ComponentSpec } from '../define/component';
import { BareEntry, CREATE, EntrySpec, flatten, toEntry } from '../define/entry';
import { type Action, DROPPED, QUIET, type Result, action } from '../dispatch/action';
import { deliver, keepForListeners } from '../dispatch/deliver';
import type { Engine } from '../dispatch/engine';
import { linkCodeOf } from '../dispatch/hooks';
import type { Table } from '../store/table';
import { landEntries, landEntry } from './apply';

/** One entry needs no array, and is by far the most common. */
export type Batch = EntrySpec | readonly EntrySpec[];

export function toBatch(entries: readonly unknown[]): Batch {
  // The copy drops the list's spare room, which is most of the memory of a queued change.
  return entries.length === 1 && !Array.isArray(entries[0]) ? toEntry(entries[0]) : flatten(entries).slice();
}

/** Runs the `Insert` systems of some entries and of what they require, and works out which of them land. */
class Screening {
  handled = false;
  cancelled = false;
  /** The `'despawn'` links that were dropped because their targets are not alive. */
  readonly ownerless: EntrySpec[] = [];
  /** The first entry as its systems left it, whether or not it lands. */
  first: EntrySpec | undefined = undefined;
  /** The entries that have been offered, as their systems left them; `undefined` for one that was refused. */
  readonly #offered = new Map<ComponentSpec, EntrySpec | undefined>();

  constructor(
    private readonly engine: Engine,
    private readonly entity: Entity,
  ) {}

  admit(entries: readonly EntrySpec[]): EntrySpec[] {
    for (const entry of entries) this.#offer(entry);
    // For each entry that still stands, itself and what it is known to need so far.
    const groups = new Set<Set<EntrySpec>>();
    const pending: [EntrySpec, Set<EntrySpec>][] = [];
    for (const entry of this.#offered.values()) {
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
        if (!this.#offered.has(required.component)) this.#offer(required);
        const needed = this.#offered.get(required.component);
        if (needed === undefined) groups.delete(group);
        else if (!group.has(needed)) pending.push([needed, group.add(needed)]);
      }
    }
    const landing = new Set<EntrySpec | undefined>();
    for (const group of groups) for (const entry of group) landing.add(entry);
    return [...this.#offered.values()].filter((entry) => landing.has(entry)) as EntrySpec[];
  }

  #offer(entry: EntrySpec): void {
    const { engine, entity } = this;
    const { component } = entry;
    const channel = engine.channels.get(Insert(component));
    this.#offered.set(component, undefined);
    if (engine.rejection !== undefined || this.#leadsNowhere(entry)) return;
    if (entry.data === CREATE) entry = new EntrySpec(component, entry.value);
    this.first ??= entry;
    let cancelled = false;
    if (channel.members.length > 0) {
      const { value } = entry;
      const result = deliver(engine, channel, entity, shown(engine, entry, value));
      this.handled ||= result.handled;
      ({ cancelled } = result);
      this.cancelled ||= cancelled;
      const Same = entry.constructor as typeof EntrySpec;
      if (result.payload !== value)
        entry = new Same(component, component.take(result.payload), entry.position);
    }
    if (this.first.component === component) this.first = entry;
    if (!cancelled && !this.#leadsNowhere(entry)) this.#offered.set(component, entry);
  }

  #leadsNowhere(entry: EntrySpec): boolean {
    const { component, data } = entry;
    const { store, tracer } = this.engine;
    const target = data as Entity;
    if (component.kind !== 'relation' || target === this.entity || store.entities.slotOf(target) !== 0)
      return false;
    tracer?.dropped(component.name, target);
    if (component.onTargetDespawn === 'despawn') this.ownerless.push(entry);
    return (this.cancelled = true);
  }
}

/** An entry's value, made safe to hand to systems and listeners. */
function shown({ store }: Engine, entry: EntrySpec, value = entry.value): unknown {
  return store.strict && !entry.component.opaque ? freeze(value) : value;
}

function insertScreened(
  engine: Engine,
  entity: Entity,
  entries: readonly EntrySpec[],
  followsOwner: boolean,
): Result {
  const screening = new Screening(engine, entity);
  const landing = screening.admit(entries);
  const { handled, cancelled } = screening;
  if (engine.rejection !== undefined) return QUIET;
  for (const entry of landing) {
    const { component, data } = entry;
    if (component.kind === 'relation')
      linkCodeOf(component).checkCycle(engine, entity, component, data as Entity);
    if (engine.listeners.count > 0) {
      keepForListeners(engine, engine.channels.get(Insert(component)), entity, shown(engine, entry));
    }
  }
  landEntries(engine, entity, engine.store.entities.slotOf(entity), landing);
  for (const { component, position } of landing)
    if (position !== undefined) linkCodeOf(component).moveLink(engine, entity, component, position);
  // One despawn is enough, and a system that cancels it is asked only once.
  if (followsOwner)
    screening.ownerless.some(({ component, data }) =>
      linkCodeOf(component).followOwner(engine, entity, data as Entity),
    );
  return { payload: screening.first, handled, cancelled };
}

/** The payload of the result is the first entry as its systems left it, if there were any systems. */
function insert(engine: Engine, entity: Entity, slot: number, batch: Batch, followsOwner = false): Result {
  const { store } = engine;
  if (batch instanceof EntrySpec) {
    const state = store.component(batch.component);
    if (state.screened) return insertScreened(engine, entity, [batch], followsOwner);
    landEntry(engine, entity, slot, batch, state);
  } else {
    for (const { component } of batch)
      if (store.component(component).screened) return insertScreened(engine, entity, batch, followsOwner);
    landEntries(engine, entity, slot, batch);
  }
  return QUIET;
}

export const componentsIn = (batch: Batch): ComponentSpec[] =>
  batch instanceof EntrySpec ? [batch.component] : batch.map(({ component }) => component);

/** The table that some entries lead to, if nobody screens them and none replaces a value. */
function tableWith({ store }: Engine, from: Table, batch: Batch): Table | undefined {
  let to = from;
  for (const component of componentsIn(batch)) {
    const state = store.component(component);
    if (state.screened || to.column(state) !== undefined) return undefined;
    to = store.across(to, state);
  }
  return to;
}

/** Its entity is an id that has been set aside, and is not alive until the entries land. */
function spawning(followsOwner: boolean): Action {
  return action(
    'spawn',
    (engine, entity, batch: Batch) => insert(engine, entity, 0, batch, followsOwner),
    componentsIn,
    (engine, _, batch) =>
      engine.channels.get(Spawn).active ? undefined : tableWith(engine, engine.store.empty, batch),
  );
}

export const SPAWN: Action = spawning(false);

/** A system cannot know whether an owner will be alive when its spawn is applied. If not, the child goes too. */
export const SPAWN_BY_RULE: Action = spawning(true);

function insertIfAlive(engine: Engine, entity: Entity, batch: Batch): Result {
  const slot = engine.store.entities.slotOf(entity);
  return slot === 0 ? DROPPED : insert(engine, entity, slot, batch);
}

export const INSERT: Action = action('insert', insertIfAlive, componentsIn, (engine, from, batch) => {
  const to = from === engine.store.nowhere ? undefined : tableWith(engine, from, batch);
  return to === from ? undefined : to;
});
