import type { Entity } from '../common/definition';
import type { ComponentSpec } from '../define/component';
import type { Table } from '../store/table';
import type { Delivery } from './delivery';
import type { Engine } from './engine';

/** How the systems of one event left it. */
export interface Result {
  readonly payload: unknown;
  readonly handled: boolean;
  readonly cancelled: boolean;
}

/** No system received the event. */
export const UNHANDLED: Result = { payload: undefined, handled: false, cancelled: false };
/** The event's entity had died, so it was dropped. */
export const DROPPED: Result = { payload: undefined, handled: false, cancelled: false };

/** Anything that can be queued or called: one of the user's events, a structural change, a frame. */
export interface Action {
  /** How it reads in errors and traces. */
  readonly name: string;
  /** The method that causes it. */
  readonly method: string;
  /** The event, if the action is to send one. */
  readonly event?: unknown;
  /** The components that a payload of a structural change names. */
  readonly subjects: ((payload: never) => readonly ComponentSpec[]) | undefined;
  /** The other table that a structural change takes an entity to, if it needs no system to run on the way. */
  readonly directTarget: ((engine: Engine, from: Table, payload: never) => Table | undefined) | undefined;
  /** Runs its systems and applies its change: the first two parts of a step. It may use `spare` as its ctx. */
  perform(engine: Engine, entity: Entity, payload: never, spare: Delivery | undefined): Result;
}

export function action<P>(
  name: string,
  perform: (engine: Engine, entity: Entity, payload: P) => Result,
  subjects?: (payload: P) => readonly ComponentSpec[],
  directTarget?: (engine: Engine, from: Table, payload: P) => Table | undefined,
): Action {
  return { name, method: name, subjects, directTarget, perform };
}
