import { type Entity, NO_ENTITY } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import { identical } from '../common/identical';
import type { AnyComponent } from '../define/component';
import type { TimerId } from '../define/context';
import type { AnyEvent, EventSpec } from '../define/event';
import type { Timer } from '../define/world';
import type { Engine } from '../dispatch/engine';
import type { OrderObserver } from '../dispatch/listeners';
import type { ComponentState } from '../store/column';
import { type ValueWrite, commitRecord, lastOf, writesTo } from '../store/commit-record';
import { readable } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import type { Write } from './on-write';

/** An event that listeners will get. */
export interface PostedEvent {
  readonly kind: 'event';
  readonly event: AnyEvent;
  readonly payload: unknown;
  readonly entity: Entity | undefined;
}

/** The moment before the systems of an event ran. If one of them cancelled it, no event follows. */
export interface EventStart {
  readonly kind: 'start';
  /** The position in the journal up to which the transaction had written. */
  readonly at: number;
}

export type TimelineItem = Write | PostedEvent | EventStart;

/** The systems of one event, once they have queued something for an entity. */
interface Sender {
  readonly step: number;
  /** The events that its items led to directly, by entity. */
  readonly events: Map<Entity, { readonly event: unknown; readonly item: QueuedItem }[]>;
  items: number;
}

interface QueuedItem {
  readonly sender: Sender;
  /** How many items the sender had queued before, and how many columns had drafts by then. */
  readonly index: number;
  readonly drafted: number;
}

/** A run of journal entries with no event and no queued item between them. */
interface Segment {
  /** Where it ends in the journal. */
  readonly top: number;
  /** Its place in the outbox. A rollback cuts the outbox, and so shows that the segment is gone. */
  readonly place: number;
  readonly deliver: () => void;
  /** They are filled in at the commit. */
  readonly writes: Write[];
  /** The event that comes after it. */
  readonly event: PostedEvent | EventStart | undefined;
  readonly sender: Sender | undefined;
  /** How many items the sender had queued. */
  readonly items: number;
  /** For writes that no rule asked for by name, which count only if they change something: the drafted components. */
  readonly drafted: readonly ComponentState[] | undefined;
}

/**
 * A resource or a packed column is journaled only once between two marks. Each mark may keep another copy of it, so
 * past this many segments, its later writes count as part of an earlier one.
 */
const MAX_MARKS = 1000;

const NONE = (): number => 0;

function queuedBefore({ sender, items, drafted }: Segment, state?: ComponentState): Write['queuedBefore'] {
  if (sender === undefined || items === 0) return NONE;
  const isBefore = (item: QueuedItem): boolean =>
    drafted ? item.drafted <= drafted.indexOf(state!) : item.index < items;
  return (event, entity) =>
    sender.events.get(entity)?.filter((sent) => sent.event === event && isBefore(sent.item)).length ?? 0;
}

/** Puts a commit's writes in order with its events. It notes where in the journal each event and queued item came. */
export class Timeline implements OrderObserver {
  readonly #users = new Set<{ readonly listener?: (write: Write) => void }>();
  readonly #stopObserving: () => void;
  readonly #segments: Segment[] = [];
  /** By place in the queue. */
  readonly #items: (QueuedItem | undefined)[] = [];
  #sender: Sender | undefined;
  /** What `afterRewrite` needs, as it was before the drafts were stored. */
  #rewriting: [Sender | undefined, ComponentState[]] | undefined;

  /** The events that a hook from `beforeCommit` needs. While it is the only user, others are passed over. */
  followed: ReadonlySet<unknown> | undefined;

  constructor(private readonly engine: Engine) {
    engine.queue.order = this;
    // A hook from `beforeCommit` has taken the timeline already.
    this.#stopObserving = engine.observeCalls({ commit: () => void (engine.beforeCommit || this.take()) });
  }

  /** Keeps it going until the function that this returns is called. */
  subscribe(listener?: (write: Write) => void): () => void {
    const entry = { listener };
    this.#users.add(entry);
    return () => {
      if (!this.#users.delete(entry) || this.#users.size > 0) return;
      this.engine.queue.order = undefined;
      this.#stopObserving();
    };
  }

  queued(place: number, entity: Entity): void {
    const { step, columns } = this.engine.store.drafts;
    if (this.engine.simulations > 0) return;
    this.#items[place] = undefined;
    if (step === 0 || entity === NO_ENTITY) return;
    const sender = (this.#sender = this.#runningSender() ?? { step, events: new Map(), items: 0 });
    this.#endSegment(sender);
    this.#items[place] = { sender, index: sender.items++, drafted: columns.length };
  }

  posted(event: EventSpec, entity: Entity, payload: unknown): void {
    if (this.#users.size === 1 && this.followed?.has(event) === false) return;
    const target = event.targeted ? entity : undefined;
    this.#endSegment(undefined, undefined, {
      kind: 'event',
      event: event as unknown as AnyEvent,
      payload,
      entity: target,
    });
    const item = this.#items[this.engine.queue.place];
    if (item === undefined) return;
    const { events } = item.sender;
    getOrCreate(events, entity, () => []).push({ event, item });
  }

  /** Notes that an event is about to be delivered, so that the store can go back to exactly this moment. */
  starts(): void {
    const { simulations, store } = this.engine;
    if (simulations > 0) return;
    store.journal.mark();
    this.#endSegment(undefined, undefined, { kind: 'start', at: store.journal.top });
  }

  beforeRewrite(): void {
    const { simulations, store } = this.engine;
    if (simulations > 0) return;
    const sender = this.#runningSender();
    this.#endSegment(sender);
    this.#rewriting = [sender, store.drafts.columns.map(({ state }) => state)];
  }

  afterRewrite(): void {
    if (this.engine.simulations === 0) this.#endSegment(...this.#rewriting!);
  }

  #runningSender(): Sender | undefined {
    return this.#sender?.step === this.engine.store.drafts.step ? this.#sender : undefined;
  }

  #endSegment(sender?: Sender, drafted?: readonly ComponentState[], event?: Segment['event']): void {
    const { journal } = this.engine.store;
    const { outbox } = this.engine.listeners;
    const segments = this.#segments;
    let last;
    while ((last = segments.at(-1)) && outbox[last.place] !== last.deliver) segments.pop();
    if (segments.length < MAX_MARKS) journal.mark();
    if (journal.top === (last?.top ?? 0) && !event) return;
    const writes: Write[] = [];
    const deliver = (): void => {
      for (const write of writes)
        for (const { listener } of this.#users) if (listener) this.engine.listeners.guard(listener, [write]);
    };
    const place = outbox.push(deliver) - 1;
    segments.push({
      top: journal.top,
      place,
      deliver,
      writes,
      event,
      sender,
      items: sender?.items ?? 0,
      drafted,
    });
  }

  /** The writes and events of the transaction that is being committed. */
  take(): TimelineItem[] {
    const { store, features } = this.engine;
    this.#endSegment();
    const record = commitRecord(store);
    const { values } = record;
    const timers = writesTo(record, features.timers.byId);
    const timeline: TimelineItem[] = [];
    /** Several writes to one value in a segment count as one. These are the later ones. */
    const merged = new Set<ValueWrite>();
    let nextValue = 0;
    let nextTimer = 0;
    // The lists are emptied, not replaced: a dropped list that has grown old keeps its items alive for a long time.
    for (const segment of this.#segments.splice(0)) {
      const { top, writes, event } = segment;
      for (; timers[nextTimer]?.at < top; nextTimer++) {
        const { key, value } = timers[nextTimer];
        const timer = value as Timer | undefined;
        writes.push({ kind: 'timer', id: key as TimerId, timer, queuedBefore: queuedBefore(segment) });
      }
      for (; values[nextValue]?.at < top; nextValue++) {
        const write = values[nextValue];
        if (write.later && write.later.at < top) merged.add(write.later);
        if (!merged.has(write)) this.#addValue(segment, write);
      }
      for (const write of writes) timeline.push(write);
      if (event) timeline.push(event);
    }
    this.#items.length = 0;
    this.#sender = undefined;
    return timeline;
  }

  #addValue(segment: Segment, write: ValueWrite): void {
    const { store } = this.engine;
    const { state, entity } = write;
    const { spec } = state;
    const value = readable(store, state, lastOf(write, segment.top).value);
    // `chunks` journals a packed column as a whole, so only the values show which rows it wrote.
    const mustDiffer = segment.drafted !== undefined || state.codec !== undefined || value === ABSENT;
    if (mustDiffer && (spec.opaque ? Object.is : identical)(readable(store, state, write.previous), value))
      return;
    segment.writes.push({
      kind: value === ABSENT ? 'removed' : 'set',
      definition: spec as AnyComponent,
      entity: entity === NO_ENTITY ? undefined : entity,
      value: value === ABSENT ? undefined : value,
      queuedBefore: queuedBefore(segment, state),
    });
  }
}

export function timelineOf(engine: Engine): Timeline {
  return (engine.queue.order as Timeline | undefined) ?? new Timeline(engine);
}
