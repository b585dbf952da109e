import type { Definition, Entity } from '../common/definition';
import type { ComponentSpec } from '../define/component';
import { type Column, type ColumnHost, type ComponentState, type PackedStorage, storageOf } from './column';
import { LinkColumn, PlainColumn, TagColumn } from './plain-column';

type HasName = Pick<Definition, 'name'>;

function columnType(spec: ComponentSpec): PackedStorage['Column'] {
  return (
    storageOf(spec)?.Column ??
    (spec.kind === 'relation' ? LinkColumn : spec.kind === 'tag' ? TagColumn : PlainColumn)
  );
}

/** The id of a table or a column that a sweep has freed. Such a table still tells which components it had. */
export const FREED = -1;

/** The entities that have exactly one set of components, with a column for each. */
export class Table {
  readonly entities: Entity[] = [];
  /** By name. */
  readonly components: readonly ComponentSpec[];
  /** Those that hold data, and so move with a row. */
  readonly columns: readonly Column[];
  readonly byComponent: (Column | undefined)[] = [];
  /** For each component, the table that differs from this one by that component alone. */
  edges: (Table | undefined)[] = [];

  constructor(
    host: ColumnHost,
    /** Its place in the store's list. A sweep may change it. */
    public id: number,
    /** The indexes of its states. Unlike its id, this outlasts a sweep. */
    readonly key: string,
    readonly states: readonly ComponentState[],
  ) {
    this.components = Object.freeze(states.map((state) => state.spec));
    for (const state of states) {
      const column = new (columnType(state.spec))(host, state, this.entities, key);
      this.byComponent = withItem(this.byComponent, state.index, column);
    }
    this.columns = states
      .filter(({ spec }) => spec.kind !== 'tag')
      .map(({ index }) => this.byComponent[index]!);
  }

  column(state: ComponentState): Column | undefined {
    return state.index < this.byComponent.length ? this.byComponent[state.index] : undefined;
  }

  /** Adds a last row, whose values the caller fills. */
  append(entity: Entity): number {
    const { columns, entities } = this;
    for (let at = 0; at < columns.length; at++) columns[at].reserve(entities.length + 1);
    return entities.push(entity) - 1;
  }

  compact(): void {
    // Popping may leave an array's store at its largest, so empty it and fill it again.
    for (const entity of this.entities.splice(0)) this.entities.push(entity);
    for (const column of this.columns) column.compact();
  }
}

/** A list that has grown, without its spare room, which adds up over many worlds. A long one is not worth a copy. */
export const trimmed = <T>(list: T[]): T[] => (list.length <= 256 ? list.slice() : list);

/** The list with an item set, which may be a new list. It has no holes, which would slow every read of it. */
export function withItem<T>(list: (T | undefined)[], index: number, item: T): (T | undefined)[] {
  if (index === FREED) return list;
  const grows = index >= list.length;
  while (list.length < index) list.push(undefined);
  list[index] = item;
  return grows ? trimmed(list) : list;
}

/** By code unit, which is the same in every locale. */
export function byName(a: HasName, b: HasName): number {
  return a.name < b.name ? -1 : a.name > b.name ? 1 : 0;
}

/** The order of tables in a query: by their sorted component names. */
export function byComponents(a: readonly HasName[], b: readonly HasName[]): number {
  for (let at = 0; at < a.length && at < b.length; at++) {
    const order = byName(a[at], b[at]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
