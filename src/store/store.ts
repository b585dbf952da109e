import { expectFamily } from '../common/checks';
import { type Entity, NO_ENTITY, type Spec } from '../common/definition';
import { freeze } from '../common/freeze';
import type { ComponentSpec } from '../define/component';
import type { PackedSpec } from '../define/packed';
import type { ResourceSpec } from '../define/resource';
import { BulkMove } from './bulk-move';
import { CascadeBudget } from './cascade-budget';
import { type Column, type ColumnHost, type ComponentState, storageOf } from './column';
import { Compiler } from './compiler';
import { DefinitionRegistry } from './definition-registry';
import { Drafts } from './drafts';
import { EntityLocations } from './entity-locations';
import { COUNTER, Journal, MOVE, SWAP } from './journal';
import { ResourceColumn } from './plain-column';
import { Sweeper } from './sweeper';
import { Table, byName, trimmed, withItem } from './table';

// The counters, by their place in `Store.counters`.
export const LAST_ENTITY = 0;
export const LAST_LINK = 1;
export const LAST_TIMER = 2;
export const LAST_PUSH = 3;
export const ROLLS = 4;
export const FRAME = 5;

/** Follows what the observers of columns are not told. */
export interface StoreObserver {
  /** If the tables are the same, the entity only changed its row. */
  moved(entity: Entity, from: Table, to: Table): void;
  /** The journal has gone back to this length. */
  rolledBack(top: number): void;
}

/** All of a world's data, and the few writes from which every change is made. Each passes through the journal. */
export class Store implements ColumnHost {
  readonly journal = new Journal();
  readonly budget = new CascadeBudget();
  readonly drafts = new Drafts();
  readonly entities = new EntityLocations();
  readonly registry = new DefinitionRegistry();
  readonly compiler: Compiler;
  readonly counters = [0, 0, 0, 0, 0, 0];
  /** By id. A sweep replaces this list. */
  columns: Column[] = [];
  readonly states: ComponentState[] = [];
  /** By name, so that nothing depends on the order in which the world met them. */
  relations: readonly ComponentState[] = [];
  readonly resources = new Map<Spec, ResourceColumn>();
  /** Where dead entities are said to be. It has no rows and matches no query. */
  readonly deadTable = new Table(this, 0, 'dead', []);
  /** The table of entities with no components. */
  readonly empty = new Table(this, 1, '', []);
  /** By id. A sweep replaces this list. */
  tables = [this.deadTable, this.empty];
  readonly tablesByKey = new Map(this.tables.map((table) => [table.key, table]));
  readonly sweeper: Sweeper = new Sweeper(this);
  bulk: BulkMove = new BulkMove(this);
  /** Counts the moves of rows. */
  moves = 0;
  observer: StoreObserver | undefined;
  /** Set during writes that will leave everything as they found it. */
  muted = false;
  /** Set by each read through the world or its fetchers, so that a recording can tell that it missed one. */
  readDirectly = false;
  /** Runs for each new state, so that its flags can be set. */
  onState: ((state: ComponentState) => void) | undefined = undefined;
  readonly #countedAt = this.counters.map(() => -1);
  /** By the id of the definition. */
  #statesById: (ComponentState | undefined)[] = [];
  #resourcesById: (ResourceColumn | undefined)[] = [];

  constructor(
    readonly strict: boolean,
    compile: boolean,
    /** What the code behind a derived value is given. */
    readonly engine: unknown,
  ) {
    this.compiler = new Compiler(compile);
  }

  component(component: unknown): ComponentState {
    const state =
      component === undefined || component === null ? undefined : this.#statesById[(component as Spec).id];
    return state !== undefined && state.spec === component ? state : this.#register(component);
  }

  resource(resource: unknown): ResourceColumn {
    const column = this.#resourcesById[(resource as Spec | undefined)?.id ?? 0];
    return column !== undefined && column.state.spec === resource ? column : this.#registerResource(resource);
  }

  /** Frees the name of a definition that nothing holds any more. */
  forget(definition: Spec): void {
    this.registry.release(definition);
    this.relations = this.relations.filter(({ spec }) => spec !== definition);
    if (this.resources.has(definition)) this.#resourcesById[definition.id] = undefined;
    if (this.#statesById[definition.id]?.spec === definition) this.#statesById[definition.id] = undefined;
  }

  tableAt(slot: number): Table {
    return this.tables[this.entities.tables[slot]];
  }

  tableOf(entity: Entity): Table {
    return this.tableAt(this.entities.slotOf(entity));
  }

  rowOf(entity: Entity): number {
    return this.entities.rows[this.entities.slotOf(entity)];
  }

  /** The table with this component if `table` lacks it, and without it if not. */
  toggleComponent(table: Table, state: ComponentState): Table {
    const edge = state.index < table.edges.length ? table.edges[state.index] : undefined;
    return edge ?? this.#addEdge(table, state);
  }

  tableFor(states: readonly ComponentState[]): Table {
    const sorted = states.slice().sort((a, b) => byName(a.spec, b.spec));
    const key = sorted.map((state) => state.index).join();
    return this.tablesByKey.get(key) ?? this.#addTable(key, sorted);
  }

  /** The table that had this key, made again if it has been freed. */
  tableWithKey(key: string): Table {
    return this.tablesByKey.get(key) ?? this.#addTable(key, this.statesOf(key));
  }

  /** The components of the table with this key. */
  statesOf(key: string | undefined): ComponentState[] {
    return key ? key.split(',').map((index) => this.states[+index]) : [];
  }

  /**
   * Moves an entity to the last row of another table, and returns that row. From `deadTable` this is a spawn,
   * and to it a despawn. The caller fills the columns that the old table lacked.
   */
  move(entity: Entity, slot: number, to: Table): number {
    const { entities, journal } = this;
    const from = this.tableAt(slot);
    const row = entities.rows[slot];
    const toRow = to === this.deadTable ? 0 : to.append(entity);
    if (slot === 0) slot = entities.add(entity);
    else this.#leave(from, row, to, toRow);
    if (to === this.deadTable) {
      entities.delete(entity, slot);
    } else {
      entities.tables[slot] = to.id;
      entities.rows[slot] = toRow;
    }
    journal.add(MOVE, entity, from.id, row, to.id);
    journal.epoch++;
    this.moves++;
    this.observer?.moved(entity, from, to);
    return toRow;
  }

  swap(table: Table, a: number, b: number): void {
    const { entities, journal } = this;
    const first = table.entities[a];
    const second = table.entities[b];
    table.entities[a] = second;
    table.entities[b] = first;
    entities.rows[entities.slotOf(first)] = b;
    entities.rows[entities.slotOf(second)] = a;
    for (const column of table.columns) column.swap(a, b);
    journal.add(SWAP, table.id, a, b, 0);
    this.observer?.moved(first, table, table);
    journal.epoch++;
    this.moves++;
  }

  count(counter: number, value: number): number {
    const { journal } = this;
    // Since the last savepoint, the first old value is the only one that a rollback needs.
    if (this.#countedAt[counter] !== journal.epoch)
      journal.add(COUNTER, counter, this.counters[counter], 0, 0);
    this.#countedAt[counter] = journal.epoch;
    return (this.counters[counter] = value);
  }

  next(counter: number): number {
    return this.count(counter, this.counters[counter] + 1);
  }

  compact(): void {
    this.sweeper.sweep();
    this.journal.release();
    this.bulk = new BulkMove(this);
    this.entities.compact();
    for (const { observers } of this.states) for (const observer of observers) observer.forget();
    for (const table of this.tables) table.compact();
  }

  #leave(from: Table, row: number, to: Table, toRow: number): void {
    const { columns } = from;
    const last = from.entities.length - 1;
    for (let at = 0; at < columns.length; at++) {
      const column = columns[at];
      const targetColumn = to.column(column.state);
      if (targetColumn === undefined) column.journalRow(row);
      else targetColumn.copyRow(column, row, toRow);
      column.removeRow(row, last);
    }
    const moved = from.entities.pop()!;
    if (row === last) return;
    from.entities[row] = moved;
    this.entities.rows[this.entities.slotOf(moved)] = row;
  }

  #addTable(key: string, states: readonly ComponentState[]): Table {
    const table = new Table(this, this.tables.length, key, states);
    this.tables.push(table);
    this.tablesByKey.set(key, table);
    this.sweeper.added(table);
    return table;
  }

  #addEdge(table: Table, state: ComponentState): Table {
    const others = table.states.filter((other) => other !== state);
    const edge = this.tableFor(table.column(state) ? others : [...others, state]);
    table.edges = withItem(table.edges, state.index, edge);
    return edge;
  }

  #register(component: unknown): ComponentState {
    const spec = expectFamily<ComponentSpec>(component, 'component');
    spec.derivation?.use(this.engine);
    this.registry.claim(spec);
    const state = this.states.find((state) => state.spec === spec) ?? this.#newState(spec);
    if (spec.kind === 'relation' && !this.relations.includes(state))
      this.relations = [...this.relations, state].sort((a, b) => byName(a.spec, b.spec));
    this.#statesById[spec.id] = state;
    this.#statesById = trimmed(this.#statesById);
    return state;
  }

  #registerResource(resource: unknown): ResourceColumn {
    const spec = expectFamily<ResourceSpec>(resource, 'resource');
    spec.derivation?.use(this.engine);
    this.registry.claim(spec);
    const column =
      this.resources.get(spec) ??
      new ResourceColumn(this, this.#newState(spec as unknown as ComponentSpec), [NO_ENTITY]);
    if (spec.initial)
      column.fallback = this.strict && !spec.opaque ? freeze(spec.initial[0]) : spec.initial[0];
    this.resources.set(spec, column);
    this.#resourcesById[spec.id] = column;
    this.#resourcesById = trimmed(this.#resourcesById);
    return column;
  }

  #newState(spec: ComponentSpec): ComponentState {
    const { compiler } = this;
    const state: ComponentState = {
      spec,
      index: this.states.length,
      codec: storageOf(spec)?.codec(compiler, spec as PackedSpec),
      flatCodec: undefined,
      observers: [],
      watched: false,
      changed: undefined,
      needsInsertPlan: false,
      hasRemoveHandlers: false,
    };
    this.states.push(state);
    this.onState?.(state);
    return state;
  }
}
