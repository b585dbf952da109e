import mitt from 'mitt';
import { expectThat } from '../common/checks';
import type { Entity } from '../common/definition';
import { rethrowLater } from '../common/event-loop';
import type { EventSpec } from '../define/event';
import type { EventRoute, EventRoutes } from './routes';

/** The topic of listeners to every event. It is not mitt's own `*`, which would receive commits too. */
const EVERY = 'every';
const COMMIT = 'commit';

type Listener = (...args: never[]) => void;

/** Follows the order of writes, queued items and events, for `Timeline`. */
export interface OrderObserver {
  queued(place: number, entity: Entity): void;
  /** An event is about to be kept for the listeners. */
  posted(event: EventSpec, entity: Entity, payload: unknown): void;
  /** The writes between these two may leave values as they were: drafts are stored, or links are renumbered. */
  beforeRewrite(): void;
  afterRewrite(): void;
}

/** A world's listeners. What is posted waits for the commit, and is then delivered in order. */
export class Listeners {
  /** How many listeners there are for events. */
  count = 0;
  /** How many there are for commits. */
  commits = 0;
  /**
   * Each item is a function that delivers one thing or, to save memory, an event followed by its payload and its
   * entity. The id represents an event that goes only to those who name it.
   * A rollback cuts the list short.
   */
  readonly outbox: unknown[] = [];
  /** What to do when the world ends, for each promise of `next` that still waits. */
  readonly waiting = new Set<() => void>();
  readonly #emitter = mitt<Record<string, unknown[]>>();
  #flushing = false;
  /** Counts the items delivered. */
  #turn = 0;

  constructor(
    private readonly queue: { readonly order: OrderObserver | undefined },
    private readonly routes: EventRoutes,
    private readonly onError: (error: unknown) => void = rethrowLater,
  ) {}

  on(event: unknown, listener: Listener): () => void {
    const { routes } = this;
    const route = event === '*' ? undefined : routes.get(event);
    return this.#subscribe(route ? `${route.event.id}` : EVERY, listener, (change) => {
      this.count += change;
      const others = route ? (route.listeners += change) : (routes.wildcards += change);
      if (others === Math.max(change, 0)) routes.refresh();
    });
  }

  onCommit(listener: Listener): () => void {
    return this.#subscribe(COMMIT, listener, (change) => (this.commits += change));
  }

  /** `forEvery` is the payload for those who listen to every event, where theirs differs. */
  post(
    { event, onRequest, boundSystems }: EventRoute,
    entity: Entity,
    payload: unknown,
    forEvery = payload,
  ): void {
    this.queue.order?.posted(event, entity, payload);
    const target = event.targeted ? entity : undefined;
    // Another listener's `Enter` or `Exit` is not passed on, so what one receives does not depend on the others.
    const passedOn = !onRequest || boundSystems.length > 0;
    if (passedOn && Object.is(forEvery, payload)) return void this.outbox.push(event, payload, target);
    this.outbox.push(event.id, payload, target);
    if (passedOn) this.outbox.push(() => this.#emitter.emit(EVERY, [event, forEvery, target]));
  }

  postCommit(commit: unknown): void {
    this.outbox.push(() => this.#emitter.emit(COMMIT, [commit]));
  }

  /** Calls a listener, so that what it throws undoes nothing and stops no other. */
  guard(listener: Listener, args: readonly unknown[]): void {
    try {
      listener(...(args as never[]));
    } catch (error) {
      this.report(error);
    }
  }

  report(error: unknown): void {
    try {
      this.onError(error);
    } catch (second) {
      rethrowLater(second);
    }
  }

  /** Delivers the outbox. What a listener's own calls post is delivered after what was there. */
  flush(): void {
    const { outbox } = this;
    if (outbox.length === 0 || this.#flushing) return;
    this.#flushing = true;
    for (let at = 0; at < outbox.length; at++, this.#turn++) {
      const item = outbox[at] as EventSpec | number | (() => void);
      if (typeof item === 'function') {
        item();
      } else {
        const args = [outbox[++at], outbox[++at]];
        this.#emitter.emit(`${typeof item === 'number' ? item : item.id}`, args);
        if (typeof item !== 'number') this.#emitter.emit(EVERY, [item, ...args]);
      }
    }
    outbox.length = 0;
    this.#flushing = false;
  }

  /** Drops every listener, once they have received what is in the outbox. */
  close(): void {
    const drop = (): void => {
      for (const end of this.waiting) end();
      this.#emitter.all.clear();
    };
    // Twice over, since the last commit has yet to be posted.
    this.outbox.push(() => this.outbox.push(drop));
  }

  #subscribe(topic: string, listener: Listener, count: (change: number) => void): () => void {
    expectThat(typeof listener === 'function', 'A listener', 'a function', listener);
    let active = true;
    const first = this.#turn + (this.#flushing ? 1 : 0);
    // mitt calls a copy of its list, so one that is removed meanwhile must stop itself.
    const handler = (args: unknown[]): void =>
      void (active && this.#turn >= first && this.guard(listener, args));
    this.#emitter.on(topic, handler);
    count(1);
    return () => {
      if (!active) return;
      active = false;
      this.#emitter.off(topic, handler);
      count(-1);
    };
  }
}
