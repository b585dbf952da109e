import type { Entity } from '../define/definition';
import type { Engine } from './engine';

/** How the systems of one event left it. */
export interface Result {
  readonly payload: unknown;
  readonly handled: boolean;
  readonly cancelled: boolean;
}

/** Nobody was there to hear the event. */
export const QUIET: Result = { payload: undefined, handled: false, cancelled: false };
/** The event's entity had died, so it was dropped. */
export const DROPPED: Result = { payload: undefined, handled: false, cancelled: false };

/** Anything that can be queued or called: one of the user's events, a structural change, a frame. */
export interface Action {
  /** How it reads in errors and traces. */
  readonly name: string;
  /** Runs its systems and lands its change: the first two parts of a step. */
  perform(engine: Engine, entity: Entity, payload: never): Result;
}

export function action<P>(
  name: string,
  perform: (engine: Engine, entity: Entity, payload: P) => Result,
): Action {
  return { name, perform };
}
