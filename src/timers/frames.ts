import { componentsIn } from '../structural/insert';
import { describe } from '../common/checks';
import { type Entity, NO_ENTITY } from '../common/definition';
import { fail } from '../common/errors';
import { Tick } from '../define/built-in-events';
import type { ComponentSpec } from '../define/component';
import { EntrySpec } from '../define/entry';
import { type Action, DROPPED, type Result, UNHANDLED, action } from '../dispatch/action';
import type { Engine } from '../dispatch/engine';
import { cascade } from '../dispatch/step';
import { JournaledMap, JournaledValue } from '../store/journaled-map';
import { FRAME, LAST_PUSH } from '../store/store';
import type { Timers } from './timers';

/** An event component that waits for the next frame. */
export interface PushedEvent {
  readonly entity: Entity;
  readonly entry: EntrySpec;
}

/** The events of one frame, which are on their entities from `add` until `remove`. */
export interface FrameEvents {
  add(): void;
  remove(): void;
}

/** Each event component carries this code, so a program with none is built without it. */
interface EventComponentSpec extends ComponentSpec {
  toFrameEvents(engine: Engine, pushed: readonly PushedEvent[]): FrameEvents;
}

/**
 * How far a sum of `dt` may have fallen short through rounding: ten ticks of 0.1 must still reach 1. Each tick can
 * lose half of the last bit, so the bound grows with the frames. It is kept to a small part of one tick, so that a
 * large clock does not fire timers a frame early.
 */
function tolerance(elapsed: number, dt: number, frames: number): number {
  const lastBit = elapsed * Number.EPSILON;
  return Math.max(1e-12 * Math.min(elapsed, 1000), lastBit + Math.min((frames * lastBit) / 2, dt / 8));
}

/** A world's clock, and the event components that wait for its next frame. */
export class Frames {
  readonly elapsed: JournaledValue<number>;
  readonly pushes: JournaledMap<number, PushedEvent>;
  /** The events of the frame under way. */
  #present: FrameEvents | false = false;

  readonly push: Action = action(
    'pushEvent',
    ({ store }, entity, entry: EntrySpec) => {
      if (store.entities.slotOf(entity) === 0) return DROPPED;
      store.component(entry.component);
      this.pushes.put(store.next(LAST_PUSH), { entity, entry });
      return UNHANDLED;
    },
    componentsIn,
  );

  readonly tick: Action = action('tick', ({ store }, _, dt: number) => {
    const elapsed = this.elapsed.value + dt;
    return this.run(dt, elapsed, elapsed + tolerance(elapsed, dt, store.counters[FRAME]));
  });

  constructor(
    private readonly engine: Engine,
    private readonly timers: Timers,
  ) {
    this.elapsed = new JournaledValue(engine.store.journal, 0);
    this.pushes = new JournaledMap(engine.store.journal);
  }

  checkPush(entry: unknown): EntrySpec {
    if (entry instanceof EntrySpec && entry.component.kind === 'eventComponent') return entry;
    const got = describe(entry instanceof EntrySpec ? entry.component : entry);
    return fail('wrong-kind', `pushEvent takes an entry of an eventComponent, but got ${got}.`);
  }

  /** In the order pushed. */
  waiting(): [number, PushedEvent][] {
    return [...this.pushes.items].sort(([a], [b]) => a - b);
  }

  /** Runs one frame that sets the clock to `elapsed`, and fires the timers that are due by `limit`. */
  run(dt: number, elapsed: number, limit: number): Result {
    const { engine } = this;
    const outer = this.#present;
    try {
      // A tick that a system simulates must not see the events of the frame that it is in.
      if (outer) outer.remove();
      return engine.rejection === undefined ? this.#frame(dt, elapsed, limit) : UNHANDLED;
    } finally {
      this.#present = outer;
    }
  }

  #frame(dt: number, elapsed: number, limit: number): Result {
    const { engine, timers } = this;
    const frame = engine.store.next(FRAME);
    if (dt !== 0) this.elapsed.value = elapsed;
    const events = (this.#present = this.pushes.items.size > 0 && this.#takeFrameEvents());
    const due = timers.due(frame, elapsed, limit);

    if (events) events.add();
    if (due) timers.fire(due, elapsed, limit);
    if (engine.rejection !== undefined) return UNHANDLED;
    const tick = engine.routes.get(Tick);
    const payload = { dt, elapsed, frame };
    // A simulation that runs on timers has many frames, and often nothing that receives `Tick`.
    const isHeard = tick.active || engine.tracer || engine.derived || engine.events >= engine.maxEvents;
    if (!isHeard) engine.events++;
    const result = isHeard
      ? cascade(engine, tick, NO_ENTITY, payload)
      : { payload, handled: false, cancelled: false };
    if (events && engine.rejection === undefined) events.remove();
    return result;
  }

  #takeFrameEvents(): FrameEvents {
    const waiting = this.waiting();
    for (const [key] of waiting) this.pushes.put(key, undefined);
    const pushed = waiting.map(([, push]) => push);
    return (pushed[0].entry.component as EventComponentSpec).toFrameEvents(this.engine, pushed);
  }
}
