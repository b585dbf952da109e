import type { AnyEvent } from '../define/event';
import type { World } from '../define/world';
import { STRIDE } from '../store/journal';
import { revertEntry, rewind } from '../store/revert';
import type { Store } from '../store/store';
import { engineOf } from '../world/internals';
import { type CompactPatch, writeCompactPatch } from './compact-patch';
import type { Write } from './on-write';
import { type PostedEvent, timelineOf } from './timeline';

export type NumberedPatch = CompactPatch & { readonly number: number };

/** A transaction that has run to its end, and can still be rolled back. */
export interface OpenCommit {
  /** Its writes and events, in order. */
  readonly timeline: readonly (Write | PostedEvent)[];
  /** There is none if it wrote nothing. Those that are committed have numbers in a row. */
  readonly patch: NumberedPatch | undefined;
  /** Calls `visit` for each of these events of the timeline in turn, with the world as it was at that event. */
  atEach(events: readonly PostedEvent[], visit: (event: PostedEvent) => void): void;
}

/** Goes back through the journal once, and then forward from one event to the next. */
function atEach(store: Store, events: readonly PostedEvent[], visit: (event: PostedEvent) => void): void {
  const { journal } = store;
  const savepoints: [top: number, refCount: number][] = [];
  let end = journal.top;
  for (const { at } of [...events].reverse()) {
    savepoints.push([journal.top, journal.refCount]);
    journal.mark();
    while (end > at) revertEntry(store, journal, (end -= STRIDE));
  }
  try {
    for (const event of events) {
      visit(event);
      rewind(store, ...savepoints.pop()!);
    }
  } finally {
    if (savepoints.length > 0) rewind(store, ...savepoints[0]);
  }
}

/**
 * Calls `hook` as the last part of each transaction. If it throws, the transaction is rolled back, and the call that
 * began it throws. It may read the world, and must not change it. The timeline has at least these `events`.
 */
export function beforeCommit(
  world: World,
  events: ReadonlySet<AnyEvent>,
  hook: (commit: OpenCommit) => void,
): void {
  const engine = engineOf(world);
  const { store } = engine;
  const timeline = timelineOf(engine);
  timeline.subscribe();
  timeline.followed = events;
  // They count as having a listener, or they might not even be created.
  for (const event of events) engine.routes.get(event).listeners++;
  engine.listeners.count += events.size;
  engine.routes.refresh();
  // The load before this wrote far more than a transaction does.
  store.journal.release();
  let count = 0;
  engine.beforeCommit = () => {
    const patch = store.journal.top > 0 ? { ...writeCompactPatch(engine), number: count + 1 } : undefined;
    hook({ timeline: timeline.take(), patch, atEach: (points, visit) => atEach(store, points, visit) });
    if (patch) count++;
  };
}
