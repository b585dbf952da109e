import type { Definition, Entity } from '../common/definition';
import type { AnyComponent, Relation } from './component';
import type { AnyResource } from './resource';

/** The outcome of a call that took effect. */
export interface Accepted<T> {
  readonly ok: true;
  /** The event's final payload, or what the function given to `run` or `transaction` returned. */
  readonly value: T;
  /** Whether any system ran for the call's own event. */
  readonly handled: boolean;
  /** Whether a system cancelled the call's own event, or a link was dropped because its target is dead. */
  readonly cancelled: boolean;
}

/** The outcome of a call that left no mark. */
export interface Rejected {
  readonly ok: false;
  /** What the system gave to `ctx.reject`, or `knockon:dead` if the call was aimed at a dead entity. */
  readonly reason: string;
  /** The name of the system that rejected it. */
  readonly system?: string;
  /** The details that the system gave. */
  readonly details?: unknown;
}

/** What a call that changes the world returns. */
export type Outcome<T = void> = Accepted<T> | Rejected;

interface Change {
  /** Tells an absent value from one that is `undefined`. */
  readonly kind: 'added' | 'changed' | 'removed';
  /** The old value, unless it was added. */
  readonly previous: unknown;
  /** The new value, unless it was removed. */
  readonly value: unknown;
}

/** A component that was added, changed or removed. */
export interface ComponentChange extends Change {
  readonly entity: Entity;
  readonly component: AnyComponent;
}

/** A resource that was added, changed or removed. */
export interface ResourceChange extends Change {
  readonly resource: AnyResource;
}

/** A change to a derived value, with the writes that made it be computed again. */
export type DerivedChange = (ComponentChange | ResourceChange) & {
  /** The first of `causes`. */
  readonly because: {
    /** A component, a resource or the clock. It is `undefined` for a spawn or a despawn, and for a first value. */
    readonly written: Definition | 'frame' | 'elapsed' | undefined;
    /** The entity that was written, spawned or despawned. */
    readonly entity: Entity | undefined;
  };
  /** Each thing that it read and that changed. */
  readonly causes: readonly DerivedChange['because'][];
};

/** A link that was made, made again, or given another `order` to make room for one at a position. */
export interface LinkChange {
  readonly relation: Relation;
  readonly source: Entity;
  readonly target: Entity;
  /** `related` lists a target's sources by ascending `order`. */
  readonly order: number;
}

/** The net changes of one transaction. What ended as it began is left out. */
export interface Commit {
  /** What changed the world. */
  readonly cause: 'call' | 'undo' | 'redo' | 'load';
  /** By ascending id. */
  readonly spawned: readonly Entity[];
  /** By ascending id. */
  readonly despawned: readonly Entity[];
  /** By entity, then by name. Those of spawned and despawned entities are included, and so are relations. */
  readonly components: readonly ComponentChange[];
  /** By name. */
  readonly resources: readonly ResourceChange[];
  /** By ascending `order`. A link that was removed is in `components` only. */
  readonly links: readonly LinkChange[];
}
