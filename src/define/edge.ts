import type { Entity } from '../common/definition';
import type { Immutable } from '../common/immutable';
import type { AnyComponent, DraftOf } from './component';
import type { Context } from './context';
import type { Outcome } from './outcome';
import type { Reader } from './reader';
import type { World } from './world';

/** The options of `edge`. */
export interface EdgeOptions<T> {
  /** Makes `a, b` the same pair as `b, a`. Then `from` and `to` both list all the edges of an entity. */
  readonly symmetric?: boolean;
  /** Shows a value on one line in traces and the inspector, in place of its fields. */
  readonly format?: (value: NoInfer<Immutable<T>>) => string;
}

/** A write on a world has an outcome. One on a `ctx` is queued, and has none. */
type Written<W> = W extends World ? Outcome : void;

/** The component that holds one end of an edge. It can only be read. */
interface EdgeEnd extends AnyComponent<Entity> {
  readonly '~types': { readonly read: Entity; readonly hands: [Entity] };
}

/** A kind of edge. Each edge is an entity, and this is also the component that holds its value. */
export interface Edge<T> extends AnyComponent<Immutable<T>> {
  readonly kind: 'component';
  readonly symmetric: boolean;
  /** The component of an edge that holds its first end. Use it as a term: `Exit(Threat, Threat.source)`. */
  readonly source: EdgeEnd;
  /** The component of an edge that holds its second end. */
  readonly target: EdgeEnd;
  /** Gives a pair a value, and makes its edge if it has none. It is dropped if either end is dead by then. */
  set<W extends Context | World>(writer: W, from: Entity, to: Entity, value: Immutable<T>): Written<W>;
  /** Like `set`, with the value that `change` makes of the old one when the write is applied. */
  update<W extends Context | World>(
    writer: W,
    from: Entity,
    to: Entity,
    change: (old: Immutable<T> | undefined) => Immutable<T>,
  ): Written<W>;
  /** Despawns the edge of a pair, if it has one. */
  delete<W extends Context | World>(writer: W, from: Entity, to: Entity): Written<W>;
  /** The value of a pair, or `undefined` if it has no edge. */
  get(reader: Reader, from: Entity, to: Entity): Immutable<T> | undefined;
  /** The entity that is the edge of a pair, if it has one. */
  find(reader: Reader, from: Entity, to: Entity): Entity | undefined;
  /** The edges that begin at an entity, oldest first, in a new array. Each is its other end and its value. */
  from(reader: Reader, entity: Entity): [other: Entity, value: Immutable<T>][];
  /** The edges that end at an entity, oldest first, in a new array. Each is its other end and its value. */
  to(reader: Reader, entity: Entity): [other: Entity, value: Immutable<T>][];
  /** The pair that an edge joins, or `undefined` if the entity is no edge of this kind. */
  ends(reader: Reader, edge: Entity): [from: Entity, to: Entity] | undefined;
  readonly '~types': {
    readonly read: Immutable<T>;
    readonly hands: [Immutable<T>];
    readonly write: [Immutable<T>];
  } & DraftOf<T, never>;
}
