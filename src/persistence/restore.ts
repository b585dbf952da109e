import type { Entity } from '../common/definition';
import { fail } from '../common/errors';
import { copy } from '../common/plain-data';
import type { ComponentSpec } from '../define/component';
import type { TimerId } from '../define/context';
import { EntrySpec } from '../define/entry';
import type { SystemSpec } from '../define/system';
import type { Engine } from '../dispatch/engine';
import { type EdgeKind, edgeKindsIn } from '../dispatch/hooks';
import { rewrite } from '../dispatch/transaction';
import type { ComponentState } from '../store/column';
import { storedValue } from '../store/net-changes';
import { ABSENT, type Link, UNSET } from '../store/plain-column';
import { unbox } from '../store/revert';
import { LAST_ENTITY, LAST_LINK, LAST_PUSH, LAST_TIMER, type Store } from '../store/store';
import type { SystemRecord } from '../systems/system-registry';
import { isSaved } from './capture';
import { type Resolve, malformed, resolverOf } from './encoding';
import { type SavedColumn, type SavedState, type SavedTable, valueAt } from './saved-state';

function refuse(why: string): never {
  return malformed('save', why);
}

function refuseKind(name: string): never {
  return fail(
    'bad-data',
    `The save holds ${name} as another kind of definition than it is now. Add a migration.`,
  );
}

/** An id that its counter has already given out. */
function checkId(store: Store, id: unknown, counter: number, what: string): number {
  const valid = Number.isInteger(id) && (id as number) > 0 && (id as number) <= store.counters[counter];
  return valid ? unbox(id as number) : refuse(`the id of ${what} is out of range`);
}

/** Gives what a column should hold for each saved row. A plain component may have become packed, and so on. */
function readerOf(store: Store, saved: SavedColumn, spec: ComponentSpec): (row: number) => unknown {
  const { kind, keys, arrays } = saved;
  if (!isSaved(spec) || (kind === 'tag' && spec.kind !== 'tag')) refuseKind(spec.name);
  if (spec.kind === 'tag') return (row) => valueAt(saved, row) === true || refuseKind(spec.name);
  if (spec.kind === 'relation') {
    return (row): Link => ({
      target: checkId(store, valueAt(saved, row), LAST_ENTITY, 'a linked entity') as Entity,
      order:
        kind === 'relation' ? checkId(store, arrays[1][row], LAST_LINK, 'a link') : store.next(LAST_LINK),
    });
  }
  const alike = kind === 'packed' && JSON.stringify(keys) === JSON.stringify(spec.keys);
  if (alike && arrays.every((array) => ArrayBuffer.isView(array)))
    return (row) => arrays.map((array) => array[row]);
  return (row) => spec.take(valueAt(saved, row));
}

function restoreTable(store: Store, { entities, columns }: SavedTable, resolve: Resolve): void {
  const states = columns.map(({ name }) => store.component(resolve(`component ${name}`)));
  if (new Set(states).size < states.length) refuse('an entity has one component twice');
  if (entities.length === 0) return;
  const table = store.tableFor(states);
  const first = table.entities.length;
  for (let row = 0; row < entities.length; row++) {
    const entity = checkId(store, entities[row], LAST_ENTITY, 'an entity') as Entity;
    if (store.entities.slotOf(entity) !== 0) refuse(`entity #${entity} appears twice`);
    store.move(entity, 0, table);
  }
  states.forEach((state, at) => {
    const column = table.column(state)!;
    const read = readerOf(store, columns[at], state.spec);
    for (let row = 0; row < entities.length; row++) column.fill(first + row, read(row));
  });
}

function checkLinks(engine: Engine, state: ComponentState): void {
  const { store } = engine;
  const { name } = state.spec;
  const orders = new Set<number>();
  const tree = engine.features.relations.isTree(state.spec);
  /** For each entity passed on a walk up the tree, where that walk began. */
  const walks = new Map<unknown, Entity>();
  for (const table of store.tables) {
    const column = table.column(state);
    column?.entities.forEach((source, row) => {
      const { target, order } = column.data(row) as Link;
      if (store.entities.slotOf(target) === 0) refuse(`a link of ${name} leads to no entity`);
      if (orders.size === orders.add(order).size) refuse(`two links of ${name} have one place in the order`);
      if (!tree || walks.has(source)) return;
      let above: unknown = source;
      for (; above !== ABSENT && !walks.has(above); above = storedValue(store, above as Entity, state))
        walks.set(above, source);
      if (walks.get(above) === source) refuse(`the links of ${name} form a cycle`);
    });
  }
}

/** Each edge needs its value and both ends, and a pair of its own. */
function checkEdges(engine: Engine, kind: EdgeKind): void {
  const { store } = engine;
  const { name } = kind.value;
  const parts = [kind.value, kind.source, kind.target].map((part) => store.component(part));
  for (const table of store.tables) {
    const [value, source, target] = parts.map((part) => table.column(part));
    if (table.entities.length === 0 || !(value ?? source ?? target)) continue;
    if (!value || !source || !target) refuseKind(name);
    table.entities.forEach((edge, row) => {
      const [from, to] = [source.stored(row), target.stored(row)] as Entity[];
      // A search finds the given direction first, so for a symmetric edge it starts with the other.
      if ((kind.symmetric ? kind.find(engine, to, from) : kind.find(engine, from, to)) === edge) return;
      const why = `The save holds two edges of ${name} between #${from} and #${to}, and a pair can have only one.`;
      fail(
        'bad-data',
        `${why} If ${name} was not symmetric then, load the save with those rules and delete one.`,
      );
    });
  }
}

function restoreResources({ store }: Engine, state: SavedState, resolve: Resolve): void {
  for (const column of store.resources.values()) if (!column.state.spec.opaque) column.write(0, UNSET);
  for (const { name, held } of state.resources) {
    const column = store.resource(resolve(`resource ${name}`));
    const { spec } = column.state;
    if (spec.opaque) refuseKind(name);
    if (column.values[0] !== UNSET) refuse(`the resource ${name} appears twice`);
    column.write(0, held.length === 0 ? ABSENT : spec.take(held[0]));
  }
}

function restoreFrames({ store, routes, features }: Engine, state: SavedState, resolve: Resolve): void {
  const { timers, frames } = features;
  for (const byId of [timers.byId, frames.pushes])
    for (const id of [...byId.items.keys()]) byId.put(id, undefined);
  for (const { id, name, clock, due, entity, value, every, first, fired } of state.timers) {
    const { event } = routes.get(resolve(`event ${name}`));
    if (!event.sendable || event.targeted !== (entity !== undefined)) refuseKind(name);
    if (timers.byId.items.has(checkId(store, id, LAST_TIMER, 'a timer'))) refuse('a timer appears twice');
    timers.put({
      id: id as TimerId,
      clock,
      due,
      event,
      payload: copy(value, event),
      entity: entity as Entity | undefined,
      ...(every !== undefined && { every, first, fired }),
    });
  }
  for (const { id, name, entity, value } of state.pushes) {
    const { spec } = store.component(resolve(`component ${name}`));
    if (spec.kind !== 'eventComponent') refuseKind(name);
    if (frames.pushes.items.has(checkId(store, id, LAST_PUSH, 'a pushed event')))
      refuse('a pushed event appears twice');
    frames.pushes.put(id, { entity: entity as Entity, entry: new EntrySpec(spec, spec.take(value)) });
  }
}

function restoreSystems({ systemRegistry }: Engine, state: SavedState, resolve: Resolve): void {
  const old = systemRegistry.systemRecords.value;
  if (state.systems.length === 0 && old.every(({ status }) => status === 'code')) return;
  const removed = new Set(state.systems.filter(({ status }) => status === 'removed').map(({ name }) => name));
  const all = old.flatMap(({ system, status }): SystemRecord[] =>
    status === 'added' ? [] : [{ system, status: removed.has(system.name) ? 'removed' : 'code' }],
  );
  for (const { name, status, before } of state.systems) {
    if (status === 'removed') continue;
    const system = resolve(`system ${name}`) as SystemSpec;
    // Newer rules may set up from outside what older ones added.
    if (all.some((other) => other.system.name === name && other.status !== 'removed')) continue;
    const place = all.findIndex((other) => other.system.name === before && other.status !== 'added');
    all.splice(place < 0 ? all.length : place, 0, { system, status });
  }
  systemRegistry.systemRecords.value = all;
}

/** Replaces a world's state, all or nothing, with data of the right shape that may yet be unsound. */
export function restore(engine: Engine, state: SavedState, prepare?: () => void): void {
  const { store, features } = engine;
  const resolve = resolverOf(store.registry);
  rewrite(engine, 'load', () => {
    prepare?.();
    for (const { entities } of store.tables) {
      while (entities.length > 0)
        store.move(entities.at(-1)!, store.entities.slotOf(entities.at(-1)!), store.deadTable);
    }
    features.rng.reseed(state.head.seed, true);
    features.frames.elapsed.value = state.head.elapsed;
    state.head.counters.forEach((value, counter) => store.count(counter, value));
    restoreSystems(engine, state, resolve);
    for (const table of state.tables) restoreTable(store, table, resolve);
    for (const relation of store.relations) checkLinks(engine, relation);
    for (const kind of edgeKindsIn(store)) checkEdges(engine, kind);
    restoreResources(engine, state, resolve);
    restoreFrames(engine, state, resolve);
  });
}
