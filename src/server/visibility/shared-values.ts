import { identical } from '../../common/identical';
import { UNSEEN, mapEntities } from '../../common/entity-shape';
import type { AnyComponent, AnyResource, Entity, ReadTracker, Reader } from '../../index';
import type { ShareSpec } from '../game/share';
import { type Audience, type VisibleValue, visibleValueOf } from './audience';
import type { HiddenEntities } from './hidden-entities';
import { MultiMap } from './multi-map';
import type { ChangedValue } from './pending-changes';
import type { StaleReferences } from './stale-references';

/** One shared resource, or one shared component on one entity. */
export interface Slot {
  readonly owner: SharedValues;
  readonly share: ShareSpec;
  readonly entity: Entity | undefined;
  /** What `to` and `redact` last gave. `null` means that it may not be seen, and `undefined` that they must run. */
  shown: VisibleValue | null | undefined;
  /** The same without its stale references. A link that is here still shows only if its target does. */
  seen: VisibleValue | undefined;
  /** The entities in that value. */
  targets: readonly Entity[];
}

/** Slots whose `seen` has changed, each with its old one. */
export type ChangedSlots = ReadonlyMap<Slot, VisibleValue | undefined>;

const NO_CHANGES: ChangedSlots = new Map();
const NONE: readonly never[] = [];
const NO_REFERRERS: ReadonlyMap<ShareSpec, never> = new Map<ShareSpec, never>();

export const isLink = ({ share }: Slot): boolean => share.definition.kind === 'relation';

/**
 * What an audience may see of some shares, by the world's own ids. It looks again only at what was written, and at
 * what `to`, `redact` and `hides` may now answer differently. The order of its maps and sets depends on hidden state,
 * so sort before sending.
 */
export class SharedValues {
  /** For each share, the slots that refer to each entity, as a link or in a value. */
  readonly referrers: ReadonlyMap<ShareSpec, MultiMap<Entity, Slot>>;
  /** Counts the calls of `update` since `clearChanges`. A commit has one, and one more for each division. */
  turn = 0;
  /** The entities that the last `update` may have brought into sight, or taken out of it. */
  doubtful: Entity[] = [];
  /** Resources have no entity. A list is replaced as it grows, so that it has no spare room. */
  readonly #slots = new Map<Entity | undefined, readonly Slot[]>();
  /** The slots whose `to` or `redact` may now answer differently. */
  #toAsk: Slot[] = [];
  /** Each change of a slot's `seen` since `clearChanges`, in order. */
  #log: { readonly slot: Slot; readonly before: VisibleValue | undefined; readonly turn: number }[] = [];
  /** They stay until `clearChanges`, so that a value which goes and comes back within a commit has one slot. */
  #unneeded: Slot[] = [];
  /** The last answer of `changedSince`, which most viewers ask for in turn. */
  #lastChanges: { readonly since: number; readonly slots: ChangedSlots } | undefined;

  constructor(
    private readonly world: Reader,
    readonly shares: readonly ShareSpec[],
    private readonly audience: Audience,
    private readonly hidden: HiddenEntities | undefined,
    private readonly stale: StaleReferences,
    private readonly tracker: ReadTracker<Slot> | undefined,
  ) {
    const referring = shares.filter(({ definition, entities }) => definition.kind === 'relation' || entities);
    this.referrers =
      referring.length > 0 ? new Map(referring.map((share) => [share, new MultiMap()])) : NO_REFERRERS;
  }

  slotsOf(entity: Entity | undefined): readonly Slot[] {
    return this.#slots.get(entity) ?? NONE;
  }

  /** The net changes after a turn. They do not depend on how many turns there have been since. */
  changedSince(since: number): ChangedSlots {
    const log = this.#log;
    if (log.length === 0) return NO_CHANGES;
    if (this.#lastChanges?.since === since) return this.#lastChanges.slots;
    const slots = new Map<Slot, VisibleValue | undefined>();
    for (let at = log.length - 1; at >= 0 && log[at].turn > since; at--) {
      const { slot, before } = log[at];
      const { seen } = slot;
      // A link that is written again may have another place in its list.
      const isSame =
        !isLink(slot) && (before && seen ? identical(before.value, seen.value) : before === seen);
      if (isSame) slots.delete(slot);
      else slots.set(slot, before);
    }
    this.#lastChanges = { since, slots };
    return slots;
  }

  /** All that was seen after a turn. */
  *seenAt(turn: number): Generator<[Slot, VisibleValue]> {
    const changed = this.changedSince(turn);
    for (const slots of this.#slots.values())
      for (const slot of slots) {
        const seen = changed.has(slot) ? changed.get(slot) : slot.seen;
        if (seen) yield [slot, seen];
      }
  }

  /** Has the next `update` ask about a slot again. */
  askAgain(slot: Slot): void {
    slot.shown = undefined;
    this.#toAsk.push(slot);
  }

  /** Catches up with the world, in which these values have changed. It passes over those of other shares. */
  update(values: readonly ChangedValue[]): void {
    const slots = new Set<Slot>();
    this.turn++;
    this.#lastChanges = undefined;
    for (const { share, entity, written } of this.hidden?.changed.length
      ? [...values, ...this.hidden.changed]
      : values) {
      const slot = this.shares.includes(share) && this.#slotOf(share, entity);
      if (!slot) continue;
      if (written) slot.shown = undefined;
      slots.add(slot);
    }
    for (const slot of this.#toAsk) slots.add(slot);
    if (this.#toAsk.length > 0) this.#toAsk = [];
    if (this.doubtful.length > 0) this.doubtful = [];
    for (const slot of slots) this.#look(slot);
  }

  clearChanges(): void {
    this.turn = 0;
    this.#lastChanges = undefined;
    if (this.#log.length > 0) this.#log = [];
    for (const slot of this.#unneeded) if (slot.shown === undefined) this.#drop(slot);
    if (this.#unneeded.length > 0) this.#unneeded = [];
    if (this.doubtful.length > 0) this.doubtful = [];
  }

  /** A value has a slot while it exists, and its entity is not hidden. */
  #needsSlot({ definition }: ShareSpec, entity: Entity | undefined): boolean {
    if (entity === undefined) return this.world.hasResource(definition as AnyResource);
    return this.world.has(entity, definition as AnyComponent) && !this.hidden?.has(entity);
  }

  #slotOf(share: ShareSpec, entity: Entity | undefined): Slot | undefined {
    const slots = this.slotsOf(entity);
    for (const slot of slots) if (slot.share === share) return slot;
    if (!this.#needsSlot(share, entity)) return undefined;
    const slot: Slot = { owner: this, share, entity, shown: undefined, seen: undefined, targets: NONE };
    this.#slots.set(entity, slots.concat(slot));
    return slot;
  }

  #look(slot: Slot): void {
    const { share, entity, seen: before } = slot;
    let seen: VisibleValue | undefined;
    if (this.#needsSlot(share, entity)) {
      if (slot.shown === undefined) slot.shown = this.#ask(slot) ?? null;
      seen = slot.shown ? this.#withoutStale(slot, slot.shown) : undefined;
    } else {
      slot.shown = undefined;
      this.tracker?.forget(slot);
      this.#unneeded.push(slot);
    }
    if (seen === before) return;
    slot.seen = seen;
    this.#index(slot);
    this.#log.push({ slot, before, turn: this.turn });
    if (entity !== undefined && (!before || !seen || isLink(slot))) this.doubtful.push(entity);
  }

  #ask(slot: Slot): VisibleValue | undefined {
    const { share, entity } = slot;
    const value =
      entity === undefined
        ? this.world.resource(share.definition as AnyResource)
        : this.world.get(entity, share.definition as AnyComponent);
    // With no function to run, there are no reads to record.
    if (share.to === undefined && share.redact === undefined) return { share, value };
    return this.tracker!.read(slot, (world) => visibleValueOf(share, this.audience, world, value, entity));
  }

  #withoutStale(slot: Slot, answer: VisibleValue): VisibleValue | undefined {
    const value = this.stale.hideStale(slot.share, slot.entity, answer.value);
    if (value === UNSEEN && isLink(slot)) return undefined;
    return Object.is(value, answer.value) ? answer : { share: slot.share, value };
  }

  #drop(slot: Slot): void {
    const { entity } = slot;
    const others = this.slotsOf(entity).filter((other) => other !== slot);
    if (others.length > 0) this.#slots.set(entity, others.slice());
    else this.#slots.delete(entity);
  }

  #index(slot: Slot): void {
    const { share, seen } = slot;
    const shape = isLink(slot) || share.entities;
    if (shape === undefined) return;
    const targets: Entity[] = [];
    mapEntities(seen?.value, shape, (place) => typeof place === 'number' && targets.push(place as Entity));
    this.referrers.get(share)!.move(slot, slot.targets, targets);
    // The copy has no spare room, which adds up over many matches.
    slot.targets = targets.length > 0 ? targets.slice() : NONE;
  }
}
