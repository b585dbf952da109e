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
  /** The slots whose `seen` has changed since `clearChanges`, each with its old one. */
  readonly changed = new Map<Slot, VisibleValue | undefined>();
  /** The entities that the last `update` may have brought into sight, or taken out of it. */
  doubtful: Entity[] = [];
  /** Resources have no entity. A list is replaced as it grows, so that it has no spare room. */
  readonly #slots = new Map<Entity | undefined, readonly Slot[]>();
  /** The slots whose `to` or `redact` may now answer differently. */
  #toAsk: Slot[] = [];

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

  /** All that was seen at the last `clearChanges`, or with `isPending`, now. */
  *seen(isPending: boolean): Generator<[Slot, VisibleValue]> {
    for (const slots of this.#slots.values())
      for (const slot of slots)
        if (slot.seen && (isPending || !this.changed.has(slot))) yield [slot, slot.seen];
    if (!isPending) for (const [slot, before] of this.changed) if (before) yield [slot, before];
  }

  /** Has the next `update` ask about a slot again. */
  askAgain(slot: Slot): void {
    slot.shown = undefined;
    this.#toAsk.push(slot);
  }

  /** Catches up with the world, in which these values have changed. It passes over those of other shares. */
  update(values: readonly ChangedValue[]): void {
    const slots = new Set<Slot>();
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
    if (this.changed.size > 0) this.changed.clear();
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
    } else this.#drop(slot);
    if (seen === before) return;
    slot.seen = seen;
    this.#index(slot);
    const first = this.changed.has(slot) ? this.changed.get(slot) : before;
    // A link that is written again may have another place in its list.
    const isSame = !isLink(slot) && (first && seen ? identical(first.value, seen.value) : first === seen);
    if (isSame) this.changed.delete(slot);
    else this.changed.set(slot, first);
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
    this.tracker?.forget(slot);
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
