import type { Shape } from '../../common/entity-shape';
import {
  type AnyComponent,
  type AnyResource,
  type Definition,
  type Entity,
  type Timer,
  type World,
  type Write,
  equalValues,
} from '../../index';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import { MultiMap } from './multi-map';
import type { ChangedValue, PendingChanges, SharedEvent } from './pending-changes';
import { type Reference, continued, countLeaves, hideStale, referencesIn } from './references';
import type { UndoLog } from './undo-log';

/** The stale references that a holder now has, as they are stored. */
export type StaleRecord = readonly [
  holder: string,
  places: readonly (readonly [path: string, entity: Entity])[],
];

/** A shared component on one entity, a shared resource, or a timer that will send a shared event. */
interface Holder {
  readonly share: ShareSpec;
  /** The entity that has the component. */
  readonly entity?: Entity;
  readonly timer?: Timer;
  readonly value: unknown;
  readonly references: Reference[];
}

/** Whether any viewer saw an entity before the changes, and whether any sees it after them. */
export interface Visibility {
  before(entity: Entity): boolean;
  after(entity: Entity): boolean;
}

/** Follows one commit. It adds to `values` those whose stale references may have changed. */
export interface StaleFollower {
  /** Goes through this many items of the timeline, counted from its start. */
  goTo(items: number, values: ChangedValue[]): void;
  /** Goes through the rest. For an undo, `earlier` is the `before` of its move. */
  finish(values: ChangedValue[], visibility: Visibility, earlier?: readonly StaleRecord[]): StaleChanges;
}

interface StaleChanges {
  /** The old records of all that may have changed. */
  readonly before: readonly StaleRecord[];
  readonly changed: readonly StaleRecord[];
}

const NO_RECORDS: StaleChanges = { before: [], changed: [] };
const NO_REFERENCES: StaleFollower = { goTo() {}, finish: () => NO_RECORDS };

/** What `follow` knows while it goes through one list of changes. */
interface Pass {
  readonly forgetsAny: boolean;
  /** How many times each entity has been forgotten so far. */
  readonly counts: Map<Entity, number>;
  /** For a new reference: how many times its entity had been forgotten, in the order that the rules are written. */
  readonly madeAfter: Map<Reference, number>;
  /** The references that have become stale. */
  readonly expired: Set<Reference>;
  /** The holders that may have changed, with their records from before. */
  readonly touched: Map<string, StaleRecord>;
  /** Those that viewers have yet to look at again. */
  readonly toList: Set<string>;
  /** The timers that have fired or stopped since the last shared event. */
  fired: Holder[];
  readonly undo: UndoLog;
}

/** The path of the entity at which a timer is aimed. */
const TARGET = 'target';

/** Names a resource, or a component on one entity. Stored matches hold these names. */
const keyOf = ({ name }: Definition, entity?: Entity): string => `${entity ?? 'resource'} ${name}`;

const shapeOf = ({ definition, entities }: ShareSpec): Shape | undefined =>
  definition.kind === 'relation' ? true : entities;

function valueHolder(share: ShareSpec, entity: Entity | undefined, value: unknown): Holder {
  return { share, entity, value, references: referencesIn(value, shapeOf(share)) };
}

function timerHolder(share: ShareSpec, timer: Timer): Holder {
  const references = referencesIn(timer.payload, share.entities);
  if (timer.entity !== undefined) references.push({ path: TARGET, entity: timer.entity, stale: false });
  return { share, timer, value: timer.payload, references };
}

/**
 * The references that were made before their entity was forgotten. If one followed the entity to its next
 * alias, it would tell which face-down card is the one that was shuffled away. So it reads as unseen.
 */
export class StaleReferences {
  readonly #holders = new Map<string, Holder>();
  /** The keys of the holders that refer to each entity. A component may always refer to its own entity. */
  readonly #referrers = new MultiMap<Entity, string>();
  readonly #shares = new Map<unknown, ShareSpec>();
  readonly #forgetOn: NonNullable<Game['forgetOn']>;

  /** Reads all references from the world, and marks those that the stored records name. Records are oldest first. */
  constructor({ shares, forgetOn = [] }: Game<never>, world: World, records: readonly StaleRecord[]) {
    this.#forgetOn = [...new Set(forgetOn)];
    if (forgetOn.length === 0) return;
    for (const share of shares as readonly ShareSpec[]) {
      const { definition } = share;
      if (definition.kind !== 'event' && shapeOf(share) === undefined) continue;
      this.#shares.set(definition, share);
      if (definition.kind === 'resource') {
        if (world.hasResource(definition as AnyResource))
          this.#put(
            keyOf(definition),
            valueHolder(share, undefined, world.resource(definition as AnyResource)),
          );
      } else if (definition.kind !== 'event') {
        for (const entity of world.query(definition as AnyComponent).entities())
          this.#put(
            keyOf(definition, entity),
            valueHolder(share, entity, world.get(entity, definition as AnyComponent)),
          );
      }
    }
    for (const timer of world.timers()) {
      const share = this.#shares.get(timer.event);
      if (share) this.#put(`timer ${timer.id}`, timerHolder(share, timer));
    }
    this.#restore(new Map(records));
  }

  records(): StaleRecord[] {
    return [...this.#holders.keys()].map((key) => this.#recordOf(key)).filter(([, all]) => all.length > 0);
  }

  /** What a viewer gets of a shared value. A link whose target is stale gives `UNSEEN`. */
  hideStale(share: ShareSpec, entity: Entity | undefined, value: unknown): unknown {
    const holder = this.#shares.has(share.definition) && this.#holders.get(keyOf(share.definition, entity));
    return holder ? hideStale(value, shapeOf(share), holder.references) : value;
  }

  /** Begins to follow the changes of a commit, in order. That marks the events of stale timers. */
  follow({ timeline, forgotten, undo }: PendingChanges): StaleFollower {
    if (this.#shares.size === 0) return NO_REFERENCES;
    const pass: Pass = {
      forgetsAny: forgotten.size > 0,
      counts: new Map(),
      madeAfter: new Map(),
      expired: new Set(),
      touched: new Map(),
      toList: new Set(),
      fired: [],
      undo,
    };
    undo.add(() => pass.expired.forEach((reference) => (reference.stale = false)));
    let next = 0;
    const goTo: StaleFollower['goTo'] = (items, values) => {
      for (; next < items; next++) {
        const change = timeline[next];
        if (change.kind === 'forget') this.#forget(pass, change.entity);
        else if (change.kind === 'event') markEvent(change, pass.fired.splice(0));
        else this.#write(pass, change);
      }
      this.#listValues(pass, values);
    };
    const finish: StaleFollower['finish'] = (values, visibility, earlier) => {
      goTo(timeline.length, values);
      if (earlier) this.#putBack(pass, earlier);
      else this.#expireLost(pass, visibility);
      this.#listValues(pass, values);
      if (pass.touched.size === 0) return NO_RECORDS;
      const before = [...pass.touched.values()];
      const after = before.map(([key]) => this.#recordOf(key));
      return { before, changed: after.filter((record, at) => !equalValues(record, before[at])) };
    };
    return { goTo, finish };
  }

  #listValues({ toList }: Pass, values: ChangedValue[]): void {
    if (toList.size === 0) return;
    for (const key of toList) {
      const holder = this.#holders.get(key);
      if (holder && !holder.timer)
        values.push({ share: holder.share, entity: holder.entity, written: false });
    }
    toList.clear();
  }

  /** A rule that stores a card which it has just hidden from everyone means the card that viewers knew. */
  #expireLost(pass: Pass, visibility: Visibility): void {
    if (pass.madeAfter.size === 0) return;
    const isLost = (entity: Entity): boolean => visibility.before(entity) && !visibility.after(entity);
    const lost = [...pass.madeAfter].filter(
      ([{ entity, stale }, count]) => count > 0 && !stale && isLost(entity),
    );
    for (const [reference] of lost) reference.stale = true;
    if (lost.length > 0) for (const key of pass.touched.keys()) pass.toList.add(key);
  }

  /** A value that an undo brings back is not new, so its references are as stale as they were before the move. */
  #putBack(pass: Pass, earlier: readonly StaleRecord[]): void {
    for (const [key, places] of earlier) {
      const holder = this.#holders.get(key);
      if (holder === undefined) continue;
      this.#touch(pass, key);
      const stale = new Set(places.map(([path, entity]) => `${entity} ${path}`));
      const references = holder.references.map((one) => ({
        ...one,
        stale: stale.has(`${one.entity} ${one.path}`),
      }));
      pass.undo.set(this.#holders, key, { ...holder, references });
    }
  }

  #forget(pass: Pass, entity: Entity): void {
    const count = (pass.counts.get(entity) ?? 0) + 1;
    pass.counts.set(entity, count);
    for (const key of this.#referrers.get(entity)) {
      this.#touch(pass, key);
      expire(pass, this.#holders.get(key)!, (other) => (other === entity ? count : 0));
    }
  }

  #write(pass: Pass, write: Write): void {
    let key: string;
    let holder: Holder | undefined;
    if (write.kind === 'timer') {
      key = `timer ${write.id}`;
      const share = this.#shares.get(write.timer?.event);
      holder = share && timerHolder(share, write.timer!);
    } else {
      const share = this.#shares.get(write.definition);
      if (share === undefined) return;
      key = keyOf(share.definition, write.entity);
      holder = write.kind === 'set' ? valueHolder(share, write.entity, write.value) : undefined;
    }
    const old = this.#holders.get(key);
    if (old === undefined && !holder?.references.length) return;
    if (old?.timer) pass.fired.push(old);
    pass.undo.add(() => this.#put(key, old));
    if (!pass.forgetsAny && !old?.references.some(({ stale }) => stale)) return this.#put(key, holder);
    this.#touch(pass, key);
    const countOf = (entity: Entity): number =>
      this.#forgetOn.reduce(
        (sum, event) => sum + write.queuedBefore(event, entity),
        pass.counts.get(entity) ?? 0,
      );
    if (old) expire(pass, old, countOf);
    if (holder) inherit(pass, old, holder, countOf);
    this.#put(key, holder);
  }

  #touch({ touched, toList }: Pass, key: string): void {
    toList.add(key);
    if (!touched.has(key)) touched.set(key, this.#recordOf(key));
  }

  #put(key: string, holder: Holder | undefined): void {
    const targetsOf = (one?: Holder): Entity[] =>
      one?.references.map(({ entity }) => entity).filter((entity) => entity !== one.entity) ?? [];
    this.#referrers.move(key, targetsOf(this.#holders.get(key)), targetsOf(holder));
    if (holder?.references.length) this.#holders.set(key, holder);
    else this.#holders.delete(key);
  }

  #recordOf(key: string): StaleRecord {
    const stale = this.#holders.get(key)?.references.filter((one) => one.stale) ?? [];
    return [key, stale.map(({ path, entity }) => [path, entity])];
  }

  #restore(records: ReadonlyMap<string, StaleRecord[1]>): void {
    for (const [key, places] of records) {
      const stored = places.map(([path, entity]) => ({ path, entity, stale: true }));
      const pairs = continued(stored, this.#holders.get(key)?.references ?? []);
      for (const reference of pairs.keys()) reference.stale = true;
      // A migration may have moved a stale reference anywhere, so all references to its entity become stale.
      const found = new Set(pairs.values());
      for (const { entity } of stored.filter((one) => !found.has(one)))
        for (const other of this.#referrers.get(entity))
          for (const reference of this.#holders.get(other)!.references)
            reference.stale ||= reference.entity === entity;
    }
  }
}

/** Marks the references whose entities have been forgotten since they were made. */
function expire(pass: Pass, holder: Holder, countOf: (entity: Entity) => number): void {
  for (const reference of holder.references) {
    const { entity, stale } = reference;
    if (stale || entity === holder.entity || countOf(entity) <= (pass.madeAfter.get(reference) ?? 0))
      continue;
    reference.stale = true;
    pass.expired.add(reference);
  }
}

/** Decides which references of a written value are the old ones. A write does not tell which fields a rule assigned. */
function inherit(
  pass: Pass,
  old: Holder | undefined,
  holder: Holder,
  countOf: (entity: Entity) => number,
): void {
  const { value, references, timer } = holder;
  const oldReferences = old?.references ?? [];
  // A rule that draws a card and stores it may store the same card again.
  const restated = !timer && countLeaves(value) === references.length && equalValues(old?.value, value);
  const pairs = continued(restated ? [] : oldReferences, references);
  const inPlace = new Set(references.map((one) => pairs.get(one)?.path === one.path && pairs.get(one)));
  // A hand that is dealt again in one command may get some of its cards back.
  const dealtAgain = oldReferences.some((one) => pass.expired.has(one) && !inPlace.has(one));
  for (const reference of references) {
    const previous = pairs.get(reference);
    if (previous === undefined || (dealtAgain && pass.expired.has(previous))) {
      if (reference.entity !== holder.entity) pass.madeAfter.set(reference, countOf(reference.entity));
      continue;
    }
    reference.stale = previous.stale;
    if (pass.expired.has(previous)) pass.expired.add(reference);
    if (pass.madeAfter.has(previous)) pass.madeAfter.set(reference, pass.madeAfter.get(previous)!);
  }
}

/** If one of these timers sent the event, gives it the timer's stale references. */
function markEvent(event: SharedEvent, timers: readonly Holder[]): void {
  for (const { share, timer, references } of timers) {
    if (
      share !== event.share ||
      timer!.entity !== event.entity ||
      !equalValues(event.payload, timer!.payload)
    )
      continue;
    const then = references.map((one) => ({ ...one }));
    event.staleTarget ||= then.some(({ path, stale }) => stale && path === TARGET);
    if (then.some(({ stale }) => stale)) event.hideStale = (value) => hideStale(value, share.entities, then);
  }
}
