import { isEdgeEnd } from '../../common/edge-parts';
import { type Entity, encodeValue } from '../../index';
import type { AliasOrder } from './alias-order';
import type { VisibleValue } from './audience';
import { linksFromLast } from './sent-links';
import { translate } from './sent-view';
import { type Slot, isLink } from './shared-values';
import type { VisibleState } from './visible-state';

/** An event that a viewer is told of. `at` is its place among the shared events. */
export interface VisibleEvent extends VisibleValue {
  readonly entity: Entity | undefined;
  readonly at: number;
}

/** The alias of an entity as of a shared event, or now. */
export type AliasOf = (entity: Entity, at?: number) => Entity;

/** Represents an entity that is visible, and has yet to get its alias. */
export const NO_ALIAS_YET = -1 as Entity;

/** Tells `aliasOrder` all that the viewer is about to learn of the entities that become visible. */
export function describeArrivals(
  aliasOrder: AliasOrder,
  arrivals: readonly Entity[],
  visible: VisibleState,
  events: readonly VisibleEvent[],
  aliasOf: AliasOf,
): void {
  const mention = (from: Entity | undefined, label: string, to: Entity): void => {
    if (from !== undefined && aliasOrder.has(from)) aliasOrder.join(from, label, to);
    else aliasOrder.describe(to, `in ${from && aliasOf(from)} ${label}`);
  };
  const scan = (seen: VisibleValue, from: Entity | undefined, label: string, at?: number): unknown => {
    let count = 0;
    return translate(seen, (entity) => {
      const alias = aliasOf(entity, at);
      if (alias === NO_ALIAS_YET) mention(from, `${label} ${count++}`, entity);
      return alias;
    });
  };

  const slots = new Set<Slot>();
  for (const entity of arrivals) {
    for (const slot of visible.slotsOf(entity)) slots.add(slot);
    visible.addReferrers(entity, slots);
  }
  const links = new Set<Slot>();
  for (const slot of slots) {
    const { seen, entity: owner, share } = slot;
    const { name } = share.definition;
    // An edge may have values that would show, and still be hidden.
    if (seen === undefined || (owner !== undefined && !visible.sees(owner))) continue;
    if (isLink(slot)) {
      if (visible.sees(seen.value as Entity)) links.add(slot);
    } else {
      const value = scan(seen, owner, owner ? name : `resource ${name}`);
      if (owner && aliasOrder.has(owner)) aliasOrder.describe(owner, `has ${name} ${encodeValue(value)}`);
    }
  }
  for (const [{ share, seen, entity }, place] of placesOf(links, visible)) {
    const [target, label] = [seen!.value as Entity, `${share.definition.name} ${place}`];
    if (aliasOrder.has(target)) mention(entity, label, target);
    else aliasOrder.describe(entity!, `to ${aliasOf(target)} ${label}`);
  }
  events.forEach((event, index) => {
    scan(event, undefined, `event ${index}`, event.at);
    if (event.entity && aliasOf(event.entity, event.at) === NO_ALIAS_YET)
      aliasOrder.describe(event.entity, `at ${index}`);
  });
}

/** Each link with its place among those that the viewer sees to its target. It goes through each list at most once. */
function* placesOf(links: ReadonlySet<Slot>, visible: VisibleState): Generator<[Slot, number]> {
  for (const share of new Set(Array.from(links, ({ share }) => share))) {
    const counts = new Map<Entity, number>();
    for (const slot of links) {
      const target = slot.seen!.value as Entity;
      if (slot.share === share) counts.set(target, (counts.get(target) ?? 0) + 1);
    }
    for (const [target, count] of counts) {
      // The number of links would include hidden edges, so those are counted from the last.
      let [left, place] = [count, isEdgeEnd(share.definition) ? 0 : visible.countLinks(share, target)];
      for (const slot of linksFromLast(visible, share, target)) {
        place--;
        if (slot.share !== share || !links.has(slot)) continue;
        yield [slot, place];
        if (--left === 0) break;
      }
    }
  }
}
