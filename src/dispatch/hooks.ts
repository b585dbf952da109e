import { type Entity, type Spec, keyOf } from '../common/definition';
import { type EdgeParts, edgePartsOf } from '../common/edge-parts';
import type { ComponentSpec } from '../define/component';
import type { Roll } from '../define/context';
import type { Commit, ComponentChange, DerivedChange, Outcome, ResourceChange } from '../define/outcome';
import type { Groups } from '../store/groups';
import type { Store } from '../store/store';
import type { Table } from '../store/table';
import type { Action, Result } from './action';
import type { Delivery } from './delivery';
import type { Engine } from './engine';
import type { PendingNotification } from './notify';
import type { EventRoute } from './routes';

/** The code that only links need. Each relation carries it, so a program with none is built without it. */
export interface LinkCode {
  checkCycle(engine: Engine, source: Entity, relation: ComponentSpec, target: Entity): void;
  moveLink(engine: Engine, source: Entity, relation: ComponentSpec, position: number): void;
  despawnTarget(engine: Engine, entity: Entity): boolean;
  despawnWithOwner(engine: Engine, child: Entity, owner: Entity): boolean;
}

export function linkCodeOf(relation: ComponentSpec): LinkCode {
  return (relation as ComponentSpec & { linkCode: LinkCode }).linkCode;
}

/** The payload of a write to an edge. Its entity is the first end. */
export interface EdgeWrite {
  readonly to: Entity;
  readonly value: unknown;
  /** The id for a new edge, if one has been set aside. */
  readonly id: Entity | undefined;
}

/** One kind of edge, and the code that only edges need. Each of its parts carries it, as a relation does `LinkCode`. */
export interface EdgeKind extends EdgeParts<ComponentSpec> {
  /** Its payload is an `EdgeWrite`. */
  readonly set: Action;
  /** Is called before a plain `insert` or `remove` of one of its parts. It throws, unless the world is that of a replica. */
  checkWrite(engine: Engine, verb: 'insert' | 'remove'): void;
  /** Makes what finds the edges at an entity, for the relation of one end. */
  grouping(engine: Engine, end: ComponentSpec): Groups;
  /** Despawns an entity with its edges of every kind as a batch, if nobody would notice. Says whether it did. */
  despawnEnds(engine: Engine, entity: Entity): boolean;
  find(engine: Engine, from: Entity, to: Entity): Entity | undefined;
}

export function edgeKindOf(component: Spec): EdgeKind | undefined {
  return edgePartsOf(component) as EdgeKind | undefined;
}

/** The kinds of edge that a world has met, and has not unregistered. */
export function edgeKindsIn({ states, registry }: Store): Set<EdgeKind> {
  const kinds = states.flatMap(({ spec }) => edgeKindOf(spec) ?? []);
  return new Set(kinds.filter(({ value }) => registry.known.get(keyOf(value)) === value));
}

/** The code that only `Enter` and `Exit` need. Each carries it, so a program with neither is built without it. */
export interface QueryEventCode {
  queueQueryNotifications(engine: Engine, role: string, entity: Entity, inside: Table, outside: Table): void;
  sendQueryNotification(engine: Engine, notification: PendingNotification): boolean;
}

export function queryEventCodeOf(route: EventRoute): QueryEventCode {
  return route.event.code as QueryEventCode;
}

/** Keeps a world's derived values up to date. */
export interface DerivedValues {
  /** Computes what is stale, and queues the notifications of what changed. */
  update(): void;
  /** The same, where no system may run. */
  updateSilently(): void;
  /** Updates in a step of its own, if anything changes. Says whether the cascade can go on. */
  beforeCascade(action: Action): boolean;
}

/** Follows the calls on a world. Calls nest, and those of a simulation are included. */
export interface CallObserver {
  begin?(action: Action, entity: Entity, payload: unknown): void;
  /** There is no outcome if the call threw. It has been rolled back by now, unless it is ok. */
  end?(outcome: Outcome<unknown> | undefined, error: unknown): void;
  /** The journal still holds the transaction. */
  commit?(cause: Commit['cause']): void;
}

/** What a tracer may read of a delivery. */
export type ObservedDelivery = Result & Readonly<Pick<Delivery, 'event' | 'entity'>>;

/** Its causes are all the writes that made it stale, including those that changed nothing. */
export type RawDerivedChange = (ComponentChange | ResourceChange) & Pick<DerivedChange, 'causes'>;

/** Follows what happens inside a call. Where a hook returns a function, call that afterwards. */
export interface Tracer {
  /** The step of the queue's present item is about to run its systems and apply its change. */
  step(): (result: Result) => void;
  system(name: string, delivery: ObservedDelivery): () => void;
  /** The running system threw, and what it wrote has yet to be rolled back. */
  threw(): void;
  rolled(roll: Roll): void;
  applying(entity: Entity): () => void;
  /** The link that has just been made goes at this index among its target's sources. */
  positioned(source: Entity, relation: ComponentSpec, position: number): void;
  /** These derived values have just changed. */
  derived(changes: readonly RawDerivedChange[]): void;
  /** Part of a step was dropped because this entity is dead. */
  dropped(name: string, entity: Entity): void;
  /** Cascades are about to run inside the present step, and may be rolled back while it goes on. */
  attempt(): (kept: boolean) => void;
}
