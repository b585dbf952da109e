import { type Entity, NO_ENTITY } from '../common/definition';
import { KnockonError, fail, messageOf } from '../common/errors';
import { identical } from '../common/identical';
import type { Reader } from '../define/reader';
import type { RecordingReader } from '../reads/recording-reader';
import { storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import { NO_WRITES } from '../store/drafts';
import { rewind } from '../store/revert';
import type { Store } from '../store/store';
import type { Table } from '../store/table';
import type { ValueChange } from './announce';
import type { Causes } from './causes';
import { cycleError, nameOf, unstableError } from './cycles';
import { type DerivedSet, type DerivedValue, type Input, inOrder } from './derived-value';

/** How many runs may nest. Past that, a run reads the old value, and runs again once that has changed. */
const MAX_DEPTH = 100;
/** How often one update may add or remove one value. */
const MAX_MOVES = 100;
/** The result of a run for an entity that does not match the terms. */
const NO_MATCH = /* @__PURE__ */ Symbol('no match');
/** The errors that name the derived value that they came from. */
const located = /* @__PURE__ */ new WeakSet<object>();

function evaluate(reader: Reader, { set, entity }: DerivedValue): unknown {
  const { query, spec } = set;
  if (!set.declared) return NO_MATCH;
  if (query === undefined) return spec.compute(reader);
  const { store } = query;
  if (query.match(store.tableOf(entity)) === undefined) return NO_MATCH;
  // The set itself follows which entities match, so only values and derived terms are recorded.
  for (const { uses, outputComponent } of query.terms) {
    for (const used of uses)
      if (outputComponent || used.derivation)
        (reader as unknown as RecordingReader).recordComponent(entity, used, !!outputComponent);
  }
  // That may have brought a derived term up to date, and so moved the entity.
  const slot = store.entities.slotOf(entity);
  const match = query.match(store.tableAt(slot));
  if (match === undefined) return NO_MATCH;
  const row = store.entities.rows[slot];
  // A spread is slow, and most have one term.
  return match.columns.length === 1
    ? spec.compute(reader, entity, query.value(match, 0, row))
    : spec.compute(reader, entity, ...query.values(match, row));
}

function locate(error: unknown, value: DerivedValue): KnockonError {
  // The error of a value that it read names that value already.
  if (located.has(error as object) || (error as KnockonError)?.code === 'derived-cycle')
    return error as KnockonError;
  const code = error instanceof KnockonError ? error.code : 'system-threw';
  const message = `The derived value ${nameOf(value)} failed. ${messageOf(error)}`;
  const result = new KnockonError(code, message, { cause: error });
  located.add(result);
  return result;
}

function sameInputs(a: readonly Input[], b: readonly Input[] | undefined): boolean {
  return a.length === b?.length && a.every(([set, entity], at) => set === b[at][0] && entity === b[at][1]);
}

/**
 * Runs stale values until none is left. Which are stale, and so the order of the runs, depends on the cache. The
 * result must not. So a run may see values that are about to change, and its error counts only if it is still there
 * at the end. And if rows moved in any other order than by name and entity id, the moves are made again.
 */
export class Update {
  /** Set while it writes a derived value. */
  writing = false;
  readonly #store: Store;
  readonly #failed = new Set<DerivedValue>();
  #written: DerivedValue[] = [];
  #unmatched: DerivedValue[] = [];
  /** The tables whose rows have moved, if they still have any. */
  readonly #movedTables = new Set<Table>();
  #lastMoved: DerivedValue | undefined;
  #inOrder = true;
  /** Counts the writes, and the errors that went away. */
  #progress = 0;
  #depth = 0;
  /** The derived reads of the innermost run. */
  #inputs: Input[] | undefined;
  #top = 0;
  #refCount = 0;

  constructor(
    private readonly reader: RecordingReader,
    private readonly causes: Causes,
  ) {
    this.#store = reader.index.engine.store;
  }

  /** Gives the changes in order. If it throws, it has changed nothing. */
  run(sets: readonly DerivedSet[]): ValueChange[] {
    const store = this.#store;
    const { journal, drafts, readDirectly } = store;
    this.#top = journal.top;
    this.#refCount = journal.refCount;
    drafts.step = NO_WRITES;
    try {
      this.#settle(sets);
      return this.#changes();
    } catch (error) {
      rewind(store, this.#top, this.#refCount);
      throw error;
    } finally {
      drafts.step = 0;
      store.readDirectly = readDirectly;
      this.#reset();
    }
  }

  /** Is called before the running function reads a derived value. */
  beforeRead(set: DerivedSet, entity: Entity | undefined): void {
    const last = this.#inputs?.at(-1);
    if (last?.[0] !== set || last[1] !== entity) (this.#inputs ??= []).push([set, entity]);
    if (entity === undefined) return void (set.readAsWhole = true);
    const value = set.values.get(entity);
    if (value === undefined || value.run !== 0) return;
    if (value.stale && this.#depth < MAX_DEPTH) this.#compute(value);
    if (value.error !== undefined) throw value.error;
  }

  #settle(sets: readonly DerivedSet[]): void {
    for (let retriedAt = -1; ;) {
      while (this.#computeStale(sets));
      if (this.#failed.size > 0) {
        if (retriedAt === this.#progress) throw this.#firstError();
        retriedAt = this.#progress;
        for (const value of this.#failed) value.markStale();
      } else if (this.#inOrder) {
        return;
      } else {
        this.#moveInOrder();
      }
    }
  }

  /** Says whether any was stale. */
  #computeStale(sets: readonly DerivedSet[]): boolean {
    let any = false;
    for (const set of sets) {
      this.reader.index.catchUp();
      const { stale } = set;
      if (stale.length === 0) continue;
      any = true;
      set.stale = [];
      for (const value of stale.sort(inOrder)) {
        if (value.stale) this.#compute(value);
        this.#store.sweeper.check();
      }
    }
    return any;
  }

  #compute(value: DerivedValue): void {
    const failedBefore = value.error !== undefined;
    const oldInputs = value.inputs;
    const result = this.#evaluate(value);
    const { set, inputs } = value;
    if (
      inputs &&
      set.reaches.has(set) &&
      (failedBefore || !sameInputs(inputs, oldInputs)) &&
      this.#isRead(value)
    )
      value.error = cycleError(value) ?? value.error;
    if (value.moves > MAX_MOVES) value.error = unstableError(value);
    if (value.error !== undefined) return void this.#failed.add(value);
    if (failedBefore && this.#failed.delete(value)) this.#progress++;
    if (result === NO_MATCH) this.#unmatched.push(value);
    this.#write(value, result === NO_MATCH || result === undefined ? ABSENT : result);
  }

  #evaluate(value: DerivedValue): unknown {
    const store = this.#store;
    const outerInputs = this.#inputs;
    const { readDirectly } = store;
    this.#inputs = value.error = undefined;
    store.readDirectly = false;
    this.#depth++;
    try {
      const result = this.reader.record(value, evaluate);
      if (store.readDirectly)
        fail('stale-context', 'It read the world through a closure. Use the reader that it is given.');
      return result === NO_MATCH ? result : value.set.spec.take(result);
    } catch (error) {
      return void (value.error = locate(error, value));
    } finally {
      this.#depth--;
      value.inputs = this.#inputs;
      this.#inputs = outerInputs;
      store.readDirectly = readDirectly;
    }
  }

  /** A value that nothing reads is in no cycle. That spares the search for each new leaf of a deep tree. */
  #isRead({ set, entity }: DerivedValue): boolean {
    const { values, presence } = this.reader.index.component(set.state);
    return set.readAsWhole || values.has(entity) || presence.has(entity);
  }

  #firstError(): KnockonError {
    const errors = [...this.#failed].sort(inOrder).map(({ error }) => error!);
    return errors.find(({ code }) => code === 'derived-cycle') ?? errors[0];
  }

  #write(value: DerivedValue, result: unknown): void {
    const { set, entity } = value;
    const old = storedValue(this.#store, entity, set.state);
    if (identical(old, result)) return;
    if (!value.written) {
      value.written = true;
      value.previous = old;
      this.#written.push(value);
    }
    this.#progress++;
    const moves = entity !== NO_ENTITY && (old === ABSENT || result === ABSENT);
    if (moves) this.#noteMove(value);
    this.writing = true;
    set.write(entity, result);
    this.writing = false;
    if (moves) this.#movedTables.add(this.#store.tableOf(entity));
  }

  #noteMove(value: DerivedValue): void {
    if (++value.moves > 1 || (this.#lastMoved && inOrder(this.#lastMoved, value) > 0)) this.#inOrder = false;
    else this.#lastMoved = value;
    const table = this.#store.tableOf(value.entity);
    if (table.entities.length > 1) this.#movedTables.add(table);
    else this.#movedTables.delete(table);
  }

  /** Goes back to the start and writes the net changes. Only the order of rows differs afterwards. */
  #moveInOrder(): void {
    const store = this.#store;
    const changes = this.#changes();
    const setOf = new Map(this.#written.map(({ set }) => [set.state, set]));
    store.muted = true;
    rewind(store, this.#top, this.#refCount);
    for (const { state, entity, value } of changes) {
      setOf.get(state)!.write(entity, value);
      store.sweeper.check();
    }
    store.muted = false;
    for (const table of this.#movedTables) this.reader.index.reordered(table);
    this.#lastMoved = this.#written.at(-1);
    this.#inOrder = true;
  }

  #changes(): ValueChange[] {
    const changes: ValueChange[] = [];
    for (const written of this.#written.sort(inOrder)) {
      const { set, entity, previous } = written;
      const value = storedValue(this.#store, entity, set.state);
      if (!identical(previous, value))
        changes.push({ state: set.state, entity, previous, value, causes: this.causes.of(written) });
    }
    return changes;
  }

  #reset(): void {
    for (const value of this.#written) {
      value.written = false;
      value.previous = undefined;
      value.moves = 0;
    }
    for (const value of this.#failed) {
      // With no inputs on record, its next run looks for a cycle again.
      value.error = value.inputs = undefined;
      value.markStale();
    }
    for (const value of this.#unmatched) {
      const { set, entity } = value;
      if (value.stale || (set.declared && set.query?.match(this.#store.tableOf(entity)))) continue;
      value.clear();
      set.values.delete(entity);
    }
    this.#written = [];
    this.causes.clear();
    if (this.#unmatched.length > 0) this.#unmatched = [];
    if (this.#failed.size > 0) this.#failed.clear();
    if (this.#movedTables.size > 0) this.#movedTables.clear();
    this.#lastMoved = undefined;
    this.#inOrder = true;
  }
}
