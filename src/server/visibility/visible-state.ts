import { UNSEEN, mapEntities } from '../../common/entity-shape';
import {
  type AnyComponent,
  type AnyResource,
  type Entity,
  type ReadTracker,
  type Reader,
  trackReads,
} from '../../index';
import type { Viewer } from '../../protocol/messages';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import { MultiMap } from './multi-map';
import type { ChangedValue } from './pending-changes';
import type { StaleReferences } from './stale-references';

/** A value after `redact`, with the world's own ids still in it. */
export interface VisibleValue {
  readonly share: ShareSpec;
  readonly value: unknown;
}

/** What one viewer may see of one shared resource, or of one shared component on one entity. */
export interface Slot {
  readonly share: ShareSpec;
  /** The place of the share in the game's list. */
  readonly order: number;
  readonly owner: SharedEntity | undefined;
  /** What `to` and `redact` last gave. `null` means that the viewer may not see it, and `undefined` that they must run. */
  answer: VisibleValue | null | undefined;
  /** The answer without its stale references. A link that is here still shows only if its target does. */
  seen: VisibleValue | undefined;
  /** The entities in that value. */
  targets: readonly Entity[];
}

/** An entity that has a shared component, for one viewer. */
export interface SharedEntity {
  readonly entity: Entity;
  /** It is replaced as it grows, so that it has no spare room. */
  slots: Slot[];
  /** What `hides` last gave, unless it must run. */
  hidden: boolean | undefined;
  inSight: boolean;
}

const NONE: readonly Entity[] = [];

export const isLink = ({ share }: Slot): boolean => share.definition.kind === 'relation';

export function visibleValueOf(
  share: ShareSpec,
  world: Reader,
  viewer: Viewer,
  value: unknown,
  entity?: Entity,
): VisibleValue | undefined {
  const sighting = { viewer, value, entity, world };
  // Only `true` will do: an async `to` gives a promise, which must not count as a yes.
  if (share.to !== undefined && share.to(sighting) !== true) return undefined;
  return { share, value: share.redact ? share.redact(sighting) : value };
}

/**
 * What one viewer may see, by the world's own ids. It looks again only at what was written, and at what `to`, `redact`
 * and `hides` may now answer differently. The order of all its maps and sets is a secret.
 */
export class VisibleState {
  readonly entities = new Map<Entity, SharedEntity>();
  /** In the order of the shares, as are the slots of an entity. */
  readonly resources: Slot[] = [];
  /** The values, other than links, that refer to each entity. */
  readonly referrers = new MultiMap<Entity, Slot>();
  /** For each shared relation, the links to each target that show if the target does. */
  readonly links = new Map<ShareSpec, MultiMap<Entity, Slot>>();
  /** What may have changed since the last call of `clearChanges`: values, and whether entities are visible. */
  readonly changedSlots = new Set<Slot>();
  readonly changedEntities = new Set<SharedEntity>();
  readonly #tracker: ReadTracker<Slot | SharedEntity>;

  constructor(
    private readonly game: Game<never>,
    readonly world: Reader,
    private readonly viewer: Viewer,
    private readonly stale: StaleReferences,
  ) {
    this.#tracker = trackReads(world);
    const all: ChangedValue[] = [];
    for (const share of game.shares as readonly ShareSpec[]) {
      const { definition } = share;
      if (definition.kind === 'relation') this.links.set(share, new MultiMap());
      if (definition.kind === 'resource') all.push({ share, entity: undefined, written: true });
      else if (definition.kind !== 'event')
        for (const entity of world.query(definition as AnyComponent).entities())
          all.push({ share, entity, written: true });
    }
    try {
      this.update(all);
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  sees(entity: Entity): boolean {
    return this.entities.get(entity)?.inSight === true;
  }

  /** Catches up with the world, in which these shared values have changed. */
  update(values: readonly ChangedValue[]): void {
    const slots = new Set<Slot>();
    for (const { share, entity, written } of values) {
      const slot = this.#slotOf(share, entity);
      if (written) slot.answer = undefined;
      slots.add(slot);
    }
    for (const key of this.#tracker.takeStale()) {
      if ('share' in key) {
        key.answer = undefined;
        slots.add(key);
      } else {
        key.hidden = undefined;
        for (const slot of key.slots) slots.add(slot);
      }
    }
    const doubtful = new Set<SharedEntity>();
    for (const slot of slots) this.#look(slot, doubtful);
    if (doubtful.size > 0) this.#updateSight(doubtful);
  }

  stop(): void {
    this.#tracker.stop();
  }

  clearChanges(): void {
    if (this.changedSlots.size > 0) this.changedSlots.clear();
    if (this.changedEntities.size > 0) this.changedEntities.clear();
  }

  #slotOf(share: ShareSpec, entity: Entity | undefined): Slot {
    let owner = this.entities.get(entity!);
    if (entity !== undefined && owner === undefined)
      this.entities.set(entity, (owner = { entity, slots: [], hidden: undefined, inSight: false }));
    const slots = owner?.slots ?? this.resources;
    for (const slot of slots) if (slot.share === share) return slot;
    const order = this.game.shares.indexOf(share);
    const slot: Slot = { share, order, owner, answer: undefined, seen: undefined, targets: NONE };
    let at = slots.length;
    while (at > 0 && slots[at - 1].order > order) at--;
    if (owner) owner.slots = slots.slice(0, at).concat(slot, slots.slice(at));
    else slots.splice(at, 0, slot);
    return slot;
  }

  /** Brings one slot up to date. If that may bring its entity into sight or take it out, the entity is `doubtful`. */
  #look(slot: Slot, doubtful: Set<SharedEntity>): void {
    const { share, owner, seen: before } = slot;
    const exists = owner
      ? this.world.has(owner.entity, share.definition as AnyComponent)
      : this.world.hasResource(share.definition as AnyResource);
    let seen: VisibleValue | undefined;
    if (exists && !(owner && this.#isHidden(owner))) {
      if (slot.answer === undefined) slot.answer = this.#ask(slot) ?? null;
      seen = slot.answer ? this.#withoutStale(slot, slot.answer) : undefined;
    } else {
      slot.answer = undefined;
      this.#tracker.forget(slot);
      if (!exists) this.#drop(slot);
    }
    if (seen === before) return;
    slot.seen = seen;
    this.#index(slot);
    this.changedSlots.add(slot);
    if (owner && (!before || !seen || isLink(slot))) doubtful.add(owner);
  }

  #isHidden(owner: SharedEntity): boolean {
    const { viewer, game } = this;
    const { hides } = game;
    if (hides === undefined) return false;
    return (owner.hidden ??= this.#tracker.read(
      owner,
      (world) => !!hides({ viewer, entity: owner.entity, world }),
    ));
  }

  #ask(slot: Slot): VisibleValue | undefined {
    const { share, owner } = slot;
    const value = owner
      ? this.world.get(owner.entity, share.definition as AnyComponent)
      : this.world.resource(share.definition as AnyResource);
    if (share.to === undefined && share.redact === undefined) return { share, value };
    return this.#tracker.read(slot, (world) =>
      visibleValueOf(share, world, this.viewer, value, owner?.entity),
    );
  }

  #withoutStale(slot: Slot, answer: VisibleValue): VisibleValue | undefined {
    const value = this.stale.hideStale(slot.share, slot.owner?.entity, answer.value);
    if (value === UNSEEN && isLink(slot)) return undefined;
    return Object.is(value, answer.value) ? answer : { share: slot.share, value };
  }

  #drop(slot: Slot): void {
    const { owner } = slot;
    const slots = owner?.slots ?? this.resources;
    slots.splice(slots.indexOf(slot), 1);
    if (owner === undefined || slots.length > 0) return;
    this.entities.delete(owner.entity);
    this.#tracker.forget(owner);
  }

  #index(slot: Slot): void {
    const { share, seen } = slot;
    const shape = isLink(slot) || share.entities;
    if (shape === undefined) return;
    const targets: Entity[] = [];
    mapEntities(seen?.value, shape, (place) => typeof place === 'number' && targets.push(place as Entity));
    (this.links.get(share) ?? this.referrers).move(slot, slot.targets, targets);
    // The copy has no spare room, which adds up over many matches.
    slot.targets = targets.length > 0 ? targets.slice() : NONE;
  }

  /**
   * An entity is visible if one of its values is, or if it has a link to a visible entity. Links can form a cycle,
   * so all that hangs on links alone is first taken hidden, and then what still has a reason is put back.
   */
  #updateSight(doubtful: Set<SharedEntity>): void {
    const hasValue = ({ slots }: SharedEntity): boolean => slots.some((slot) => slot.seen && !isLink(slot));
    const flip = (one: SharedEntity, next: Set<SharedEntity>): void => {
      one.inSight = !one.inSight;
      this.changedEntities.add(one);
      for (const sources of this.links.values()) {
        for (const { owner } of sources.get(one.entity)) {
          // The loops below also visit what is added, and what is added again.
          next.delete(owner!);
          next.add(owner!);
        }
      }
    };
    for (const one of doubtful) if (one.inSight && !hasValue(one)) flip(one, doubtful);
    for (const one of doubtful) {
      if (
        !one.inSight &&
        one.slots.some((slot) => slot.seen && (!isLink(slot) || this.sees(slot.seen.value as Entity)))
      )
        flip(one, doubtful);
    }
  }
}
