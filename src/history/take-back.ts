import { type Definition, type Entity, NO_ENTITY } from '../common/definition';
import { identical } from '../common/identical';
import type { World } from '../define/world';
import { type Action, UNHANDLED, action } from '../dispatch/action';
import type { Engine } from '../dispatch/engine';
import { call } from '../dispatch/transaction';
import type { ComponentState } from '../store/column';
import { type ValueWrite, commitRecord, lastOf, readJournal } from '../store/commit-record';
import type { JournalSlice } from '../store/journal';
import { readable } from '../store/net-changes';
import { ABSENT, UNSET } from '../store/plain-column';
import { copyJournal, revert } from '../store/revert';
import { FRAME, LAST_ENTITY, ROLLS, type Store } from '../store/store';
import { engineOf } from '../world/internals';

// What a host needs to take back a move. Unlike `undoHistory`, this leaves the world's clock as it is.

/** A component or a resource that was written. An absent value is `undefined`. */
export interface WrittenValue {
  readonly definition: Definition;
  readonly entity: Entity | undefined;
  readonly isNew: boolean;
  readonly isDerived: boolean;
  /** Its value when the transaction began, which may be before the writes in question. */
  readonly first: unknown;
  readonly value: unknown;
}

/** What the open transaction has done, from some place in its journal. */
export interface Effects {
  /** Those that are not as they were. */
  readonly values: readonly WrittenValue[];
  /** Whether it changed more than values and the clock: entities, timers, systems or the random numbers. */
  readonly changedMore: boolean;
  /** Whether an earlier transaction can be reverted only after this one. */
  readonly touchedRows: boolean;
  readonly rolled: boolean;
  readonly preventedUndo: boolean;
  /** It also finds what the transaction wrote before that place. */
  writeTo(definition: Definition, entity: Entity | undefined): WrittenValue | undefined;
  /** Whether an entity was alive before. */
  existed(entity: Entity): boolean;
}

/** The writes of one transaction, from `floor` on. */
export interface KeptWrites {
  readonly log: JournalSlice;
  readonly floor: number;
}

/** A place in the open transaction's journal, to which its later writes can be taken back. */
export function markJournal(world: World): number {
  const { journal } = engineOf(world).store;
  journal.mark();
  return journal.top;
}

function isChange(store: Store, write: ValueWrite): boolean {
  const { state, previous } = write;
  const { value } = lastOf(write);
  // A link that has only moved in its list has changed too, so the stored data is compared.
  const dataOf = (data: unknown): unknown => (data === UNSET ? readable(store, state, data) : data);
  return !(state.spec.opaque ? Object.is : identical)(dataOf(previous), dataOf(value));
}

/** With `isFinal`, the transaction will write no more, so its record is decoded only once. */
export function effectsOf(world: World, floor: number, isFinal: boolean): Effects {
  const engine = engineOf(world);
  const { store, features, systemRegistry } = engine;
  const whole = isFinal ? commitRecord(store) : readJournal(store);
  const { firstValues, entries, moved } = floor === 0 ? whole : readJournal(store, floor);
  const states = new Map<Definition, ComponentState>();
  for (const state of whole.firstValues.keys()) states.set(state.spec, state);

  function describe(write: ValueWrite): WrittenValue {
    const { state, entity } = write;
    const first = readable(store, state, whole.firstValues.get(state)!.get(entity)!.previous);
    const value = readable(store, state, lastOf(write).value);
    return {
      definition: state.spec,
      entity: entity === NO_ENTITY ? undefined : entity,
      isNew: readable(store, state, write.previous) === ABSENT,
      isDerived: state.spec.derivation !== undefined,
      first: first === ABSENT ? undefined : first,
      value: value === ABSENT ? undefined : value,
    };
  }

  const values: WrittenValue[] = [];
  for (const writes of firstValues.values())
    for (const write of writes.values()) if (isChange(store, write)) values.push(describe(write));
  const maps: unknown[] = [
    features.timers.byId,
    features.frames.pushes,
    systemRegistry.disabled,
    systemRegistry.systemRecords,
  ];
  let changedMore = entries.some(({ map, key }) =>
    map === store.counters ? key !== FRAME : maps.includes(map),
  );
  for (const [entity, lived] of moved) changedMore ||= lived && !world.isAlive(entity);
  const lastEntity = (entries.find(({ map, key }) => map === store.counters && key === LAST_ENTITY)
    ?.previous ?? store.counters[LAST_ENTITY]) as number;
  return {
    values,
    changedMore,
    touchedRows: firstValues.size + moved.size > 0,
    rolled: entries.some(({ map, key }) => map === store.counters && key === ROLLS),
    preventedUndo: engine.irreversible,
    writeTo(definition, entity) {
      const [state, key] = [states.get(definition)!, entity ?? NO_ENTITY];
      const write = firstValues.get(state)?.get(key);
      if (write) return describe(write);
      const earlier = whole.firstValues.get(state)?.get(key);
      return earlier && { ...describe(earlier), isNew: false };
    },
    // The world may be at an earlier moment of the transaction, but an entity that did not move is the same at all.
    existed: (entity) => entity <= lastEntity && (moved.get(entity) ?? world.isAlive(entity)),
  };
}

export function keepWrites(world: World, floor: number): KeptWrites {
  return { log: copyJournal(engineOf(world).store), floor };
}

/** The earliest frame and the earliest time at which a timer will fire, or `Infinity`. */
export function nextTimers(world: World): { readonly frame: number; readonly time: number } {
  const { timers } = engineOf(world).features;
  return { frame: timers.earliest('frames'), time: timers.nextFiring() };
}

interface TakeBack {
  readonly writes: readonly KeptWrites[];
  readonly keepsIds: boolean;
}

const UNDO: Action = /* @__PURE__ */ action('undo', (engine: Engine, _, { writes, keepsIds }: TakeBack) => {
  const { store } = engine;
  const { elapsed } = engine.features.frames;
  const [frame, time, lastEntity] = [store.counters[FRAME], elapsed.value, store.counters[LAST_ENTITY]];
  for (const { log, floor } of writes) revert(store, log, floor);
  store.count(FRAME, frame);
  elapsed.value = time;
  if (keepsIds) store.count(LAST_ENTITY, lastEntity);
  engine.derived?.updateSilently();
  return UNHANDLED;
});

/** Reverts the last transactions, given latest first, as one call. With `keepsIds`, no entity's id is used again. */
export function takeBack(world: World, writes: readonly KeptWrites[], keepsIds: boolean): void {
  call(engineOf(world), UNDO, NO_ENTITY, { writes, keepsIds } satisfies TakeBack);
}
