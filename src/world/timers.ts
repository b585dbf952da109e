import type { Delay, TimerId } from '../define/context';
import { type Entity, expectThat } from '../define/definition';
import { copy } from '../define/value';
import type { Timer } from '../define/world';
import { checkEntity } from '../dispatch/context';
import type { Engine } from '../dispatch/engine';
import { Ledger } from '../store/ledger';
import { FRAME, LAST_TIMER } from '../store/store';
import { freeze } from '../store/values';
import { Heap } from './heap';

/** Sums of `dt` pick up rounding errors: ten ticks of 0.1 must still reach 1. */
const TOLERANCE = 1 + 1e-12;

const newAgendas = (): Record<Timer['clock'], Heap<Timer>> => ({
  frames: new Heap(dueOf),
  time: new Heap(dueOf),
});
const dueOf = (timer: Timer): number => timer.due;

function* takeUntil(agenda: Heap<Timer>, limit: number): Generator<Timer> {
  while (agenda.items[0]?.due <= limit) yield agenda.take();
}

/** A world's timers. The ledger is the state; the agendas only say where to look, and may list too much. */
export class Timers {
  readonly ledger: Ledger<number, Timer>;
  #agendas = newAgendas();

  constructor(private readonly engine: Engine) {
    this.ledger = new Ledger(engine.store.journal, (timer) => timer && this.#list(timer));
  }

  schedule(delay: unknown, event: unknown, payload: unknown, entity: Entity | undefined): TimerId {
    const { store, channels, features } = this.engine;
    const spec = channels.sendable(event, entity === undefined ? 'send' : 'sendTo').event;
    const { frames, time } = (delay ?? {}) as Delay;
    const length = frames ?? time!;
    const valid =
      frames === undefined ? Number.isFinite(time) : time === undefined && Number.isSafeInteger(frames);
    expectThat(valid && length >= 0, 'A delay', 'either { frames } or { time }, and not negative', delay);
    const timer = {
      clock: frames === undefined ? 'time' : 'frames',
      due: length + (frames === undefined ? features.frames.elapsed.value : store.counters[FRAME]),
      event: spec,
      payload: copy(payload, spec),
      entity: entity === undefined ? undefined : checkEntity(entity),
    } as const;
    const id = store.next(LAST_TIMER) as TimerId;
    this.put({ id, ...timer });
    return id;
  }

  put(timer: Timer): void {
    this.ledger.put(timer.id, this.engine.store.strict ? freeze(timer) : timer);
  }

  unschedule(id: TimerId): boolean {
    const waiting = this.ledger.items.has(id);
    if (waiting) this.ledger.put(id, undefined);
    return waiting;
  }

  all(): Timer[] {
    return [...this.ledger.items.values()].sort((a, b) => a.id - b.id);
  }

  /** The timers that are due, earliest first and then in the order set. One by frames is due just now. */
  due(frame: number, elapsed: number): Timer[] {
    if (this.ledger.items.size === 0) return [];
    const { frames, time } = this.#agendas;
    const listed = new Set([...takeUntil(frames, frame), ...takeUntil(time, elapsed * TOLERANCE)]);
    const due = [...listed].filter((timer) => this.ledger.items.get(timer.id) === timer);
    // They stay listed until they are gone from the ledger, in case this tick is rolled back.
    for (const timer of due) this.#list(timer);
    const when = (timer: Timer): number => (timer.clock === 'time' ? Math.min(timer.due, elapsed) : elapsed);
    return due.sort((a, b) => when(a) - when(b) || a.id - b.id);
  }

  #list(timer: Timer): void {
    const agenda = this.#agendas[timer.clock];
    if (agenda.items.length <= 2 * this.ledger.items.size + 64) return agenda.add(timer);
    this.#agendas = newAgendas();
    for (const waiting of this.ledger.items.values()) this.#agendas[waiting.clock].add(waiting);
  }
}
