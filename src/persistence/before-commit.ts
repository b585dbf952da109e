import type { AnyEvent } from '../define/event';
import type { World } from '../define/world';
import { STRIDE } from '../store/journal';
import { revertEntry, rewind } from '../store/revert';
import type { Store } from '../store/store';
import { engineOf } from '../world/internals';
import { type CompactPatch, writeCompactPatch } from './compact-patch';
import { type TimelineItem, timelineOf } from './timeline';

export type NumberedPatch = CompactPatch & { readonly number: number };

interface Moment {
  readonly at: number;
}

/** A transaction that has run to its end, and can still be rolled back. */
export interface OpenCommit {
  /** Its writes and events, in order. */
  readonly timeline: readonly TimelineItem[];
  /** There is none if it wrote nothing. Those that are committed have numbers in a row. */
  readonly patch: NumberedPatch | undefined;
  /** Calls `visit` for each of these in turn, with the world as it was then. Each `at` is that of an `EventStart`. */
  atEach<T extends Moment>(moments: readonly T[], visit: (moment: T) => void): void;
}

/** Goes back through the journal once, and then forward from one moment to the next. */
function atEach<T extends Moment>(store: Store, moments: readonly T[], visit: (moment: T) => void): void {
  const { journal } = store;
  const savepoints: [top: number, refCount: number][] = [];
  let end = journal.top;
  for (const { at } of [...moments].reverse()) {
    savepoints.push([journal.top, journal.refCount]);
    journal.mark();
    while (end > at) revertEntry(store, journal, (end -= STRIDE));
  }
  try {
    for (const moment of moments) {
      visit(moment);
      rewind(store, ...savepoints.pop()!);
    }
  } finally {
    if (savepoints.length > 0) rewind(store, ...savepoints[0]);
  }
}

/**
 * Calls `hook` as the last part of each transaction. If it throws, the transaction is rolled back, and the call that
 * began it throws. It may read the world, and must not change it. The timeline has at least these `events`,
 * and the start of each one that is also in `starts`.
 */
export function beforeCommit(
  world: World,
  events: ReadonlySet<AnyEvent>,
  hook: (commit: OpenCommit) => void,
  starts: readonly AnyEvent[] = [],
): void {
  const engine = engineOf(world);
  const { store } = engine;
  const timeline = timelineOf(engine);
  timeline.subscribe();
  timeline.followed = events;
  // They count as having a listener, or they might not even be created.
  for (const event of events) engine.routes.get(event).listeners++;
  for (const event of starts) engine.routes.get(event).onSend = () => timeline.starts();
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
