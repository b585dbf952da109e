import type { Entity } from '../common/definition';
import type { AnyEvent } from '../define/event';
import { type Action, DROPPED } from './action';
import type { Engine } from './engine';

/** An event that was delivered and not cancelled, with its final payload. */
export interface SentEvent<T> {
  readonly event: AnyEvent;
  readonly payload: unknown;
  readonly entity: Entity | undefined;
  /** What `before` gave, just before the event's systems ran. */
  readonly before: T;
}

const ignore = (): void => {};

/** The events that `body` causes, in order. Unlike a listener, it works in a simulation. The world must have no tracer. */
export function recordEvents<T>(
  engine: Engine,
  body: () => void,
  before: (event: AnyEvent) => T,
): SentEvent<T>[] {
  const { queue, simulations } = engine;
  const sent: SentEvent<T>[] = [];
  engine.tracer = {
    step() {
      const event = (queue.items[queue.place] as Action).event as unknown as AnyEvent | undefined;
      if (event === undefined || engine.simulations > simulations) return ignore;
      const entity = event.targeted ? (queue.items[queue.place + 1] as Entity) : undefined;
      const noted = before(event);
      return (result) => {
        if (result !== DROPPED && !result.cancelled)
          sent.push({ event, payload: result.payload, entity, before: noted });
      };
    },
    attempt() {
      const { length } = sent;
      return (kept) => void (kept || sent.splice(length));
    },
    system: () => ignore,
    applying: () => ignore,
    threw: ignore,
    rolled: ignore,
    positioned: ignore,
    derived: ignore,
    dropped: ignore,
  };
  try {
    body();
    return sent;
  } finally {
    engine.tracer = undefined;
  }
}
