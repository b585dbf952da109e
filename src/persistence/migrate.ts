import { checkNotPromise, expectThat } from '../common/checks';
import { type Entity, keyOf } from '../common/definition';
import { endNamesOf } from '../common/edge-parts';
import { KnockonError, fail, messageOf } from '../common/errors';
import { copy } from '../common/plain-data';
import { LAST_PUSH } from '../store/store';
import type { DefinitionRef } from './encoding';
import { copyEdges, dropEdges } from './migrate-edges';
import { type SavedColumn, type SavedState, valueAt } from './saved-state';

/** All that a save holds of one definition. If it holds nothing of it, nothing happens. */
export interface SavedDefinition {
  /** Gives it another name, wherever the save names it. */
  rename(name: string): this;
  /** Takes it out of the save. Entities that had it live on. */
  drop(): void;
}

/** The same, for a definition that has values. `Owner` is the entity that a value belongs to, if any. */
export interface SavedValues<Owner> extends SavedDefinition {
  /** Replaces each value with what `change` returns. Annotate its parameter with the old type. */
  reshape<Old>(change: (value: Old, entity: Owner) => unknown): this;
  /** Copies the values to a new name, and returns the copy: the way to split one definition in two. */
  copy(name: string): SavedValues<Owner>;
}

/** A save on its way from one of your versions to the next. It goes by names, since the old definitions are gone. */
export interface OldSave {
  /** A component of any kind, with the pushed events that wait for the next frame. */
  component(name: string): SavedValues<Entity>;
  resource(name: string): SavedValues<undefined>;
  /** The timers of an event. */
  event(name: string): Omit<SavedValues<Entity | undefined>, 'copy'>;
  /** A system that a rule added or removed. */
  system(name: string): SavedDefinition;
}

/** Each is keyed by the version that it leads to: `2` takes a save from version 1 to version 2. */
export type Migrations = Readonly<Record<number, (save: OldSave) => void>>;

type ValueMapper = (value: never, entity: never) => unknown;

/** Anything in a save that bears a name. */
interface NamedItem {
  name: string;
  id?: number;
  entity?: number;
  value?: unknown;
  held?: unknown[];
}

class Editor {
  constructor(
    private readonly state: SavedState,
    private readonly references: readonly DefinitionRef[],
    private readonly family: 'component' | 'resource' | 'event' | 'system',
    private name: string,
  ) {}

  rename(name: string): this {
    const key = `${this.family} ${this.name}`;
    expectThat(typeof name === 'string', 'A new name', 'a string', name);
    for (const [at, end] of this.#ends().entries()) end.rename(endNamesOf(name)[at]);
    for (const item of this.#items()) item.name = name;
    for (const reference of this.references) if (keyOf(reference) === key) reference.name = name;
    if (this.family === 'system')
      for (const system of this.state.systems) if (system.before === this.name) system.before = name;
    this.name = name;
    return this;
  }

  drop(): void {
    if (this.#ends().length > 0) return dropEdges(this.state, this.name);
    for (const list of this.#lists()) {
      let kept = 0;
      for (const item of list) if (item.name !== this.name) list[kept++] = item;
      list.length = kept;
    }
  }

  reshape(change: ValueMapper): this {
    const owner = { name: this.name };
    const changed = (value: unknown, entity: unknown): unknown =>
      copy(change(value as never, entity as never), owner);
    for (const item of this.#items()) {
      if (item.held) item.held = item.held.map((value) => changed(value, undefined));
      else if (item.id !== undefined) item.value = changed(item.value, item.entity);
    }
    for (const { entities, columns } of this.family === 'component' ? this.state.tables : []) {
      const column = columns.find(({ name }) => name === this.name);
      if (column === undefined) continue;
      const values = Array.from(entities, (entity, row) => changed(valueAt(column, row), entity));
      const reshaped: Partial<SavedColumn> = { kind: 'plain', keys: [], arrays: [values] };
      Object.assign(column, column.kind === 'relation' ? { arrays: [values, column.arrays[1]] } : reshaped);
    }
    return this;
  }

  copy(name: string): Editor {
    const { counters } = this.state.head;
    if (this.#ends().length > 0) {
      copyEdges(this.state, this.name, name);
      return new Editor(this.state, this.references, this.family, name);
    }
    for (const list of this.#lists()) {
      for (const item of list.filter((other) => other.name === this.name)) {
        const duplicate = { ...copy(item, item), name };
        list.push(item.id === undefined ? duplicate : { ...duplicate, id: ++counters[LAST_PUSH] });
      }
    }
    return new Editor(this.state, this.references, this.family, name);
  }

  /** The relations for its ends, if the save holds it as an edge. */
  #ends(): Editor[] {
    if (this.family !== 'component') return [];
    const ends = endNamesOf(this.name).map(
      (end) => new Editor(this.state, this.references, 'component', end),
    );
    return ends.filter((end) => end.#items().length > 0);
  }

  #lists(): NamedItem[][] {
    const { tables, pushes, resources, timers, systems } = this.state;
    if (this.family === 'component') return [pushes, ...tables.map(({ columns }) => columns)];
    return [{ resource: resources, event: timers, system: systems }[this.family]];
  }

  #items(): NamedItem[] {
    return this.#lists().flatMap((list) => list.filter(({ name }) => name === this.name));
  }
}

/** Takes a state from one of the user's versions to a later one, a step at a time. */
export function migrate(
  state: SavedState,
  references: readonly DefinitionRef[],
  migrations: Migrations,
  from: number,
  to: number,
): void {
  const editor = (family: ConstructorParameters<typeof Editor>[2]) => (name: string) =>
    new Editor(state, references, family, name);
  const save = {
    component: editor('component'),
    resource: editor('resource'),
    event: editor('event'),
    system: editor('system'),
  };
  for (let version = from + 1; version <= to; version++) {
    const step = migrations[version];
    if (typeof step !== 'function') {
      fail(
        'migration-failed',
        `This save is of version ${from}, and no migration leads to version ${version}. Add one.`,
      );
    }
    try {
      checkNotPromise(step(save as OldSave), 'It');
    } catch (error) {
      throw new KnockonError(
        'migration-failed',
        `The migration to version ${version} threw: ${messageOf(error)}`,
        { cause: error },
      );
    }
  }
}
