import { checkEntity, expectThat } from '../common/checks';
import { type Entity, NO_ENTITY } from '../common/definition';
import { fail } from '../common/errors';
import { freeze } from '../common/freeze';
import { copy } from '../common/plain-data';
import type { Delay, TimerId } from '../define/context';
import type { Rejected } from '../define/outcome';
import type { Timer } from '../define/world';
import type { Engine } from '../dispatch/engine';
import { nested } from '../dispatch/transaction';
import { JournaledMap } from '../store/journaled-map';
import { FRAME, LAST_TIMER } from '../store/store';
import { Heap } from './heap';

/** Timers fire earliest first, and then in the order set. One that is set in frames counts as due at `now`. */
function addDue(due: Heap<Timer>, timer: Timer, now: number): void {
  due.add(timer, timer.clock === 'time' && timer.due < now ? timer.due : now);
}

/** Copies the timers due by `limit`. They stay in their heap, since the frame may be rolled back. */
function collect(heap: Heap<Timer>, at: number, limit: number, into: Heap<Timer>, now: number): void {
  if (at >= heap.ranks.length || heap.ranks[at] > limit) return;
  addDue(into, heap.items[at], now);
  collect(heap, 2 * at + 1, limit, into, now);
  collect(heap, 2 * at + 2, limit, into, now);
}

/** A repeating timer after one more firing. It multiplies, since a running sum would drift. */
function repeat(timer: Timer): Timer {
  const fired = timer.fired! + 1;
  return { ...timer, due: timer.first! + fired * timer.every!, fired };
}

/** The journal keeps every firing of a frame, so a high `maxEvents` counts for less, to bound the memory. */
function checkPeriods(periods: number, { event, every }: Timer, maxEvents: number): void {
  const most = Math.min(maxEvents, Math.max(500_000, maxEvents / 20));
  if (periods <= most) return;
  fail(
    'runaway',
    `A timer that sends ${event.name} every ${every} takes one frame past ${most} repeats. ` +
      'Use a longer period or a shorter tick, or raise maxEvents.',
  );
}

function checkDelay(delay: unknown): Delay {
  const { frames, time, every } = (delay ?? {}) as Delay;
  const either = 'either { frames } or { time }';
  if (frames !== undefined && time !== undefined)
    fail('bad-argument', `A delay must be ${either}, not both.`);
  if (frames === undefined && time === undefined) {
    expectThat(typeof delay === 'object' && delay, 'A delay', either, delay);
    fail('bad-argument', `A delay must be ${either}, but is { ${Object.keys(delay).join(', ')} }.`);
  }
  const byTime = frames === undefined;
  const length = byTime ? time : frames;
  const isValid = byTime ? Number.isFinite : Number.isSafeInteger;
  const kind = byTime ? 'a finite number' : 'a whole number';
  if (!isValid(length) || length < 0)
    expectThat(false, `A delay in ${byTime ? 'time' : 'frames'}`, `${kind} that is not negative`, length);
  if (every !== undefined) expectThat(isValid(every) && every > 0, 'every', `${kind} above 0`, every);
  return delay as Delay;
}

/** A world's timers. `byId` is the state; the heaps only say where to look, and may list too much. */
export class Timers {
  readonly byId: JournaledMap<number, Timer>;
  /** Each is called inside the frame, when the event of a timer has been rejected and rolled back. */
  readonly onRejected = new Set<(rejection: Rejected, timer: Timer) => void>();
  #inFrames = new Heap<Timer>();
  #inTime = new Heap<Timer>();
  /** A frame asks several times about its first timer. This holds until the next write. */
  #seenWaiting: Timer | undefined;
  /** The heap of the last frame, if that was emptied. */
  #spare: Heap<Timer> | undefined;

  constructor(private readonly engine: Engine) {
    this.byId = new JournaledMap(engine.store.journal, (timer) => {
      this.#seenWaiting = undefined;
      if (timer) this.#list(timer);
    });
  }

  schedule(delay: unknown, event: unknown, payload: unknown, entity: Entity | undefined): TimerId {
    const { store, routes, features } = this.engine;
    const spec = routes.sendable(event, entity !== undefined).event;
    const { frames, time, every } = checkDelay(delay);
    // Periods count from the first firing, which is in the next frame at the earliest.
    const due =
      frames === undefined
        ? features.frames.elapsed.value + time
        : store.counters[FRAME] + (every ? frames || 1 : frames);
    const kept = copy(payload, spec);
    if (entity !== undefined) checkEntity(entity);
    const id = store.next(LAST_TIMER) as TimerId;
    const clock = frames === undefined ? 'time' : 'frames';
    const timer: Timer = { id, clock, due, event: spec, payload: kept, entity };
    this.put(every ? { ...timer, every, first: due, fired: 0 } : timer);
    return id;
  }

  put(timer: Timer): void {
    this.byId.put(timer.id, this.engine.store.strict ? freeze(timer) : timer);
  }

  unschedule(id: TimerId): boolean {
    const waiting = this.byId.items.has(id);
    if (waiting) this.byId.put(id, undefined);
    return waiting;
  }

  all(): Timer[] {
    return [...this.byId.items.values()].sort((a, b) => a.id - b.id);
  }

  /** The earliest `due` on one clock, or `Infinity`. It counts the timers that cannot fire, which a frame must drop. */
  earliest(clock: Timer['clock']): number {
    const heap = this.#heapOf(clock);
    while (heap.items.length > 0) {
      if (this.#isWaiting(heap.items[0])) return heap.items[0].due;
      // A rollback that brings it back lists it again.
      heap.take();
    }
    return Infinity;
  }

  /** The earliest time up to `limit` at which a timer will fire, or `Infinity`. */
  nextFiring(limit = Infinity): number {
    const due = this.earliest('time');
    if (due > limit || due === Infinity) return Infinity;
    return this.canFire(this.#inTime.items[0]) ? due : this.#firstFiring(0, limit, Infinity);
  }

  /** Whether its entity, if it has one, is alive. If not, it waits all the same, since a rollback may revive that. */
  canFire({ entity }: Timer): boolean {
    return entity === undefined || this.engine.store.entities.slotOf(entity) !== 0;
  }

  /** The timers of a frame at the time `now`, if it has any. Those in time are due up to `limit`. */
  due(frame: number, now: number, limit: number): Heap<Timer> | undefined {
    if (this.byId.items.size === 0) return undefined;
    if (this.earliest('frames') > frame && this.earliest('time') > limit) return undefined;
    const due = this.#spare ?? new Heap<Timer>();
    this.#spare = undefined;
    collect(this.#inFrames, 0, frame, due, now);
    collect(this.#inTime, 0, limit, due, now);
    return due;
  }

  /** Fires what `due` gave, and a repeating timer once for each period up to `limit`. */
  fire(due: Heap<Timer>, now: number, limit: number): void {
    const { engine } = this;
    let repeating: Set<TimerId> | undefined;
    let periods = 0;
    while (due.items.length > 0 && engine.rejection === undefined) {
      const timer = due.take();
      const next = this.#isWaiting(timer) && this.#fireOnce(timer);
      if (!next || next.clock === 'frames' || next.due > limit) continue;
      addDue(due, next, now);
      if ((repeating ??= new Set()).has(next.id)) continue;
      repeating.add(next.id);
      // Counted ahead, so that the refusal is quick. The last term is for a period too small to move `due`.
      periods += (limit - next.due + limit * Number.EPSILON) / next.every!;
      checkPeriods(periods, next, engine.maxEvents);
    }
    if (due.items.length === 0) this.#spare = due;
  }

  /** Sends a timer's event. Gives the timer as it now waits, if it repeats and was not stopped. */
  #fireOnce(timer: Timer): Timer | undefined {
    const { engine } = this;
    const { id, event, entity = NO_ENTITY, payload } = timer;
    const next = timer.every === undefined ? undefined : repeat(timer);
    if (next) this.put(next);
    else this.byId.put(id, undefined);
    const rejection = nested(engine, engine.routes.get(event), entity, payload);
    if (rejection) for (const report of this.onRejected) report(rejection, timer);
    if (next && !this.canFire(next)) this.unschedule(id);
    return next && this.#isWaiting(next) ? next : undefined;
  }

  /** Searches the heap from `at` down. It goes past only the timers that will not fire. */
  #firstFiring(at: number, limit: number, best: number): number {
    const { items } = this.#inTime;
    if (at >= items.length || items[at].due > limit || items[at].due >= best) return best;
    if (this.#isWaiting(items[at]) && this.canFire(items[at])) return items[at].due;
    return this.#firstFiring(2 * at + 2, limit, this.#firstFiring(2 * at + 1, limit, best));
  }

  #heapOf(clock: Timer['clock']): Heap<Timer> {
    return clock === 'time' ? this.#inTime : this.#inFrames;
  }

  #isWaiting(timer: Timer): boolean {
    if (timer === this.#seenWaiting) return true;
    const isWaiting = this.byId.items.get(timer.id) === timer;
    if (isWaiting) this.#seenWaiting = timer;
    return isWaiting;
  }

  #list(timer: Timer): void {
    const heap = this.#heapOf(timer.clock);
    if (heap.items.length <= 2 * this.byId.items.size + 64) return heap.add(timer, timer.due);
    this.#inFrames = new Heap();
    this.#inTime = new Heap();
    for (const waiting of this.byId.items.values()) this.#heapOf(waiting.clock).add(waiting, waiting.due);
  }
}
