import type { Entity } from '../common/definition';
import type { EventSpec } from '../define/event';
import type { BoundSystem } from '../systems/system-registry';
import type { Result } from './action';

/** One event on its way through its systems: the side of a `ctx` that the loop uses. */
export interface Delivery extends Result {
  /** An `init`, a `dispose` and a one-off function have no event. */
  readonly event: EventSpec | undefined;
  /** It changes as the event bubbles. */
  entity: Entity | undefined;
  /** The system that is running, or that ran last. */
  bound: BoundSystem | undefined;
  readonly bubbling: boolean;
  /** Begins the running of an event's systems. */
  open(event: EventSpec | undefined, entity: Entity | undefined, payload: unknown): void;
}
