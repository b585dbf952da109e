import { mapEntities } from '../../common/entity-shape';
import type { Entity } from '../../index';
import { type ViewPatch, type WorldView, isSameValue } from '../../protocol/view';
import type { ShareSpec } from '../game/share';
import { SentLinks } from './sent-links';
import type { UndoLog } from './undo-log';
import { type Slot, type VisibleState, type VisibleValue, isLink } from './visible-state';

type AliasOf = (entity: Entity) => Entity;

export function translate({ share, value }: VisibleValue, aliasOf: AliasOf): unknown {
  if (share.entities === undefined) return value;
  return mapEntities(value, share.entities, (place) =>
    typeof place === 'number' ? aliasOf(place as Entity) : place,
  );
}

const nameOf = ({ share }: Slot): string => share.definition.name;

/**
 * What one viewer has been sent, in aliases. Its patches are those that `diff` would make of two whole views,
 * in the same order, so they can tell no more than those views do.
 */
export class SentView {
  /** By alias. */
  readonly #entities = new Map<Entity, Map<string, unknown>>();
  readonly #resources = new Map<string, unknown>();
  readonly #links = new Map<ShareSpec, SentLinks>();

  constructor(
    readonly visible: VisibleState,
    private readonly shares: readonly ShareSpec[],
  ) {
    for (const share of visible.links.keys()) this.#links.set(share, new SentLinks(visible, share));
  }

  whole(): WorldView {
    const [components, resources] = [false, true].map((isResource) =>
      this.shares.flatMap(({ definition: { kind, name } }) =>
        kind !== 'event' && (kind === 'resource') === isResource ? name : [],
      ),
    );
    const inOrder = (values: Map<string, unknown>, names: readonly string[]): Map<string, unknown> =>
      values.size < 2 ? values : new Map([...values].sort(([a], [b]) => names.indexOf(a) - names.indexOf(b)));
    return {
      entities: new Map(
        [...this.#entities]
          .sort(([a], [b]) => a - b)
          .map(([alias, values]) => [alias, inOrder(values, components)]),
      ),
      links: new Map(Array.from(this.#links, ([{ definition }, links]) => [definition.name, links.lists()])),
      resources: inOrder(this.#resources, resources),
    };
  }

  /** Takes in what has changed in the visible state. `lost` has the aliases that ended, and `arrived` those that began, in order. */
  update(
    lost: ReadonlyMap<Entity, Entity>,
    arrived: readonly Entity[],
    aliasOf: AliasOf,
    undo: UndoLog,
  ): ViewPatch {
    const patch: ViewPatch = {};
    if (this.visible.changedSlots.size + lost.size + arrived.length === 0) return patch;
    const links: Slot[] = [];
    const components: [alias: Entity, slot: Slot][] = [];
    const resources: Slot[] = [];
    for (const slot of this.#affectedSlots([...lost.keys(), ...arrived])) {
      if (slot.owner === undefined) resources.push(slot);
      else if (isLink(slot)) links.push(slot);
      else if (this.#entities.has(aliasOf(slot.owner.entity)))
        components.push([aliasOf(slot.owner.entity), slot]);
    }

    components.sort(([a, x], [b, y]) => a - b || Number(!y.seen) - Number(!x.seen) || x.order - y.order);
    for (const [alias, slot] of components) {
      const values = this.#entities.get(alias)!;
      const name = nameOf(slot);
      if (!store(values, slot, aliasOf, undo)) continue;
      if (slot.seen) (patch.set ??= []).push([alias, name, values.get(name)]);
      else (patch.remove ??= []).push([alias, name]);
    }
    for (const entity of arrived) {
      const values = new Map<string, unknown>();
      for (const slot of this.visible.entities.get(entity)!.slots)
        if (!isLink(slot)) store(values, slot, aliasOf, undo);
      undo.set(this.#entities, aliasOf(entity), values);
      (patch.spawn ??= []).push([aliasOf(entity), [...values]]);
    }

    if (links.length > 0) this.#updateLinks(links, aliasOf, patch, undo);
    for (const alias of [...lost.values()].sort((a, b) => a - b))
      if (undo.delete(this.#entities, alias)) (patch.despawn ??= []).push(alias);

    resources.sort((a, b) => Number(!a.seen) - Number(!b.seen) || a.order - b.order);
    for (const slot of resources) {
      const name = nameOf(slot);
      if (!store(this.#resources, slot, aliasOf, undo)) continue;
      if (slot.seen) (patch.setResource ??= []).push([name, this.#resources.get(name)]);
      else (patch.removeResource ??= []).push(name);
    }
    return patch;
  }

  #updateLinks(slots: readonly Slot[], aliasOf: AliasOf, patch: ViewPatch, undo: UndoLog): void {
    const changes = [];
    for (const [share, sent] of this.#links) {
      const own = slots.filter((slot) => slot.share === share);
      if (own.length > 0) changes.push(sent.update(own, aliasOf, undo));
    }
    for (const { remove } of changes) for (const one of remove) (patch.remove ??= []).push(one);
    for (const { link } of changes) for (const one of link) (patch.link ??= []).push(one);
  }

  /** The slots that changed, and those that are sent with the alias of one of these entities. */
  #affectedSlots(renamed: readonly Entity[]): Set<Slot> {
    const { changedSlots, entities, referrers, links } = this.visible;
    if (renamed.length === 0) return changedSlots;
    const slots = new Set(changedSlots);
    for (const entity of renamed) {
      for (const slot of entities.get(entity)?.slots ?? []) if (isLink(slot)) slots.add(slot);
      for (const index of [referrers, ...links.values()])
        for (const slot of index.get(entity)) slots.add(slot);
    }
    return slots;
  }
}

/** Puts a slot's value among those sent, and says whether the viewer must be told. */
function store(values: Map<string, unknown>, slot: Slot, aliasOf: AliasOf, undo: UndoLog): boolean {
  const name = nameOf(slot);
  if (slot.seen === undefined) return undo.delete(values, name);
  const value = translate(slot.seen, aliasOf);
  if (values.has(name) && isSameValue(values.get(name), value)) return false;
  undo.set(values, name, value);
  return true;
}
