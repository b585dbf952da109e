import type { Entity } from '../common/definition';
import type { Refused } from '../common/immutable';
import type { AnyComponent, Relation } from './component';
import type { Index, IndexKeys } from './index-definition';
import type { AnyResource } from './resource';
import type { Columns, ReadTerm, Term, Values } from './term';

/**
 * Runs a query. Tables go by their sorted component names; a new row goes last, and the last row
 * fills the place of one that leaves. A query with a term such as `InDeck(hero)` goes in the order of `related`.
 */
export interface Fetcher<T extends readonly Term[]> extends Iterable<[Entity, ...Values<T>]> {
  /** How many entities match. */
  readonly size: number;
  /** Calls `visit` for each match. It is quicker than iterating. */
  each(visit: (entity: Entity, ...values: Values<T>) => void): void;
  /**
   * Calls `visit` once for each table, with a typed array for each field. The first `entities.length`
   * cells count, and only during that call. Every value in the query must be packed.
   */
  chunks(
    visit: [Columns<T>] extends [never]
      ? Refused<'chunks needs every value to be packed. Use each.'>
      : (entities: readonly Entity[], ...columns: Columns<T>) => void,
  ): void;
  /** The entities that match, in a new array. */
  entities(): Entity[];
  /** Whether this entity matches. */
  has(entity: Entity): boolean;
  /** The values of this entity, if it matches. */
  get(entity: Entity): Values<T> | undefined;
  /** The first match, if there is one. */
  first(): [Entity, ...Values<T>] | undefined;
  /** The only match. Throws unless there is exactly one. */
  single(): [Entity, ...Values<T>];
}

/** A fetcher with any terms. */
export type AnyFetcher = Pick<Fetcher<[]>, 'entities'>;

/** What a world and a `ctx` can both read, so that a helper function can take either. */
export interface Reader {
  /** How many entities are alive. */
  readonly size: number;
  /** How many frames have begun. */
  readonly frame: number;
  /** The sum of every frame's `dt`. */
  readonly elapsed: number;
  /** The value of a component, or `undefined` if the entity lacks it or is dead. */
  get<V>(entity: Entity, component: AnyComponent<V>): V | undefined;
  /** Whether the entity is alive and has the component. */
  has(entity: Entity, component: AnyComponent): boolean;
  /** Whether the entity has been spawned and not despawned. */
  isAlive(entity: Entity): boolean;
  /** The components of an entity, by name. A dead entity has none. */
  componentsOf(entity: Entity): readonly AnyComponent[];
  /**
   * A read-only fetcher, the same one for equal terms. A loop over it may change the world.
   * Of the fetchers that name a target, a world keeps only the 1,024 most recently asked for.
   */
  query<const T extends readonly ReadTerm[]>(...terms: T): Fetcher<T>;
  /** The value of a resource. Throws if the world lacks it. */
  resource<V>(resource: AnyResource<V>): V;
  /** Whether the resource has a value, from `setResource` or from its default. */
  hasResource(resource: AnyResource): boolean;
  /** The entities that link to `target`, in the order linked. */
  related(target: Entity, relation: Relation): readonly Entity[];
  /** The entities that have this key, by ascending id. */
  lookup<K extends IndexKeys>(index: Index<K>, key: NoInfer<K | Readonly<K>>): readonly Entity[];
  /** The entity of lowest id that has this key. */
  find<K extends IndexKeys>(index: Index<K>, key: NoInfer<K | Readonly<K>>): Entity | undefined;
  /** The entity of lowest id that has this `Name`. */
  named(name: string): Entity | undefined;
}
