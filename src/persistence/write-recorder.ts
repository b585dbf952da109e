import { type Entity, NO_ENTITY } from '../common/definition';
import { getOrCreate } from '../common/get-or-create';
import { identical } from '../common/identical';
import type { AnyComponent } from '../define/component';
import type { TimerId } from '../define/context';
import type { Timer } from '../define/world';
import type { Engine } from '../dispatch/engine';
import type { OrderObserver } from '../dispatch/listeners';
import type { ComponentState } from '../store/column';
import { MAP_ENTRY, STRIDE } from '../store/journal';
import { goBack, storedValue } from '../store/net-changes';
import { ABSENT } from '../store/plain-column';
import { rewind } from '../store/revert';
import type { Write } from './on-write';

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
  readonly writes: Write[];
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

/** Divides the journal at each event and queued item, and at the commit reads what each part wrote. */
export class WriteRecorder implements OrderObserver {
  readonly #listeners = new Set<{ readonly listener: (write: Write) => void }>();
  readonly #stopObserving: () => void;
  readonly #segments: Segment[] = [];
  /** By place in the queue. */
  readonly #items: (QueuedItem | undefined)[] = [];
  #sender: Sender | undefined;
  /** What `afterRewrite` needs, as it was before the drafts were stored. */
  #rewriting: [Sender | undefined, ComponentState[]] | undefined;

  constructor(private readonly engine: Engine) {
    engine.queue.order = this;
    this.#stopObserving = engine.observeCalls({ commit: () => this.#commit() });
  }

  subscribe(listener: (write: Write) => void): () => void {
    const entry = { listener };
    this.#listeners.add(entry);
    return () => {
      if (!this.#listeners.delete(entry) || this.#listeners.size > 0) return;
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

  posted(event: unknown, entity: Entity): void {
    this.#endSegment();
    const item = this.#items[this.engine.queue.place];
    if (item === undefined) return;
    const { events } = item.sender;
    getOrCreate(events, entity, () => []).push({ event, item });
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

  #endSegment(sender?: Sender, drafted?: readonly ComponentState[]): void {
    const { journal } = this.engine.store;
    const { outbox } = this.engine.listeners;
    const segments = this.#segments;
    let last;
    while ((last = segments.at(-1)) && outbox[last.place] !== last.deliver) segments.pop();
    if (segments.length < MAX_MARKS) journal.mark();
    if (journal.top === (last?.top ?? 0)) return;
    const writes: Write[] = [];
    const deliver = (): void => {
      for (const write of writes)
        for (const { listener } of this.#listeners) this.engine.listeners.guard(listener, [write]);
    };
    const place = outbox.push(deliver) - 1;
    segments.push({ top: journal.top, place, deliver, writes, sender, items: sender?.items ?? 0, drafted });
  }

  /** Goes back through the segments to find what each wrote, then forward again to read the values. */
  #commit(): void {
    this.#endSegment();
    const { store } = this.engine;
    const { journal } = store;
    // The lists are emptied, not replaced: a dropped list that has grown old keeps its items alive for a long time.
    const segments = this.#segments.splice(0);
    this.#items.length = 0;
    this.#sender = undefined;
    const timersBefore = new Map<TimerId, Timer | undefined>();
    const readers: (() => void)[] = [];
    for (let at = segments.length - 1; at >= 0; at--) {
      const segment = segments[at];
      const from = segments[at - 1]?.top ?? 0;
      const { top, refCount } = journal;
      this.#readTimers(segment, from, timersBefore);
      journal.mark();
      const touched: [Entity, ComponentState, unknown][] = [];
      for (const [entity, states] of goBack(store, from, segment.top))
        for (const state of states) touched.push([entity, state, storedValue(store, entity, state)]);
      readers.push(() => {
        rewind(store, top, refCount);
        for (const [entity, state, previous] of touched) this.#readValue(segment, entity, state, previous);
      });
    }
    while (readers.length > 0) readers.pop()!();
  }

  #readValue(segment: Segment, entity: Entity, state: ComponentState, previous: unknown): void {
    const value = storedValue(this.engine.store, entity, state);
    const { spec } = state;
    // `chunks` journals a packed column as a whole, so only the values show which rows it wrote.
    const mustDiffer = segment.drafted !== undefined || state.codec !== undefined || value === ABSENT;
    if (mustDiffer && (spec.opaque ? Object.is(previous, value) : identical(previous, value))) return;
    segment.writes.push({
      kind: value === ABSENT ? 'removed' : 'set',
      definition: spec as AnyComponent,
      entity: entity === NO_ENTITY ? undefined : entity,
      value: value === ABSENT ? undefined : value,
      queuedBefore: queuedBefore(segment, state),
    });
  }

  /** `before` has the timers that later segments wrote, as those found them. */
  #readTimers(segment: Segment, from: number, before: Map<TimerId, Timer | undefined>): void {
    const { numbers, refs } = this.engine.store.journal;
    const { byId } = this.engine.features.timers;
    for (let at = segment.top - STRIDE; at >= from; at -= STRIDE) {
      if (numbers[at] !== MAP_ENTRY || refs[numbers[at + 1]] !== byId) continue;
      const id = refs[numbers[at + 2]] as TimerId;
      const timer = before.has(id) ? before.get(id) : byId.items.get(id);
      before.set(id, refs[numbers[at + 3]] as Timer | undefined);
      segment.writes.push({ kind: 'timer', id, timer, queuedBefore: queuedBefore(segment) });
    }
    segment.writes.reverse();
  }
}
