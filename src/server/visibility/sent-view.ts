import { listedWith } from '../../common/edge-parts';
import { identical } from '../../common/identical';
import { UNSEEN, mapEntities } from '../../common/entity-shape';
import type { Entity } from '../../index';
import { type ViewPatch, type WorldView, emptyView } from '../../protocol/view';
import type { ShareSpec } from '../game/share';
import type { VisibleValue } from './audience';
import type { AliasOf } from './describe-arrivals';
import { SentLinks } from './sent-links';
import { type ChangedSlots, type Slot, isLink } from './shared-values';
import { UndoLog } from './undo-log';
import type { VisibleState } from './visible-state';

export function translate({ share, value }: VisibleValue, aliasOf: AliasOf): unknown {
  if (share.entities === undefined) return value;
  return mapEntities(value, share.entities, (place) =>
    typeof place === 'number' ? aliasOf(place as Entity) : place,
  );
}

const nameOf = ({ share }: Slot): string => share.definition.name;

/**
 * Puts a viewer's visible state in aliases. Its patches are those that `diff` would make of two whole views, in the
 * same order, so they can tell no more than those views do. It keeps no values: a changed slot has its old one.
 */
export class SentView {
  readonly #links: SentLinks[];

  constructor(
    readonly visible: VisibleState,
    private readonly shares: readonly ShareSpec[],
  ) {
    const relations = shares.filter(
      ({ definition }) => definition.kind === 'relation' && listedWith(definition)[0] === definition,
    );
    this.#links = relations.map((share) => new SentLinks(visible, share));
  }

  /** The view after a turn of the visible state. By default, that is as of the last commit. */
  whole(aliases: ReadonlyMap<Entity, Entity>, turn = 0): WorldView {
    const view = emptyView();
    const aliasOf = (entity: Entity): Entity => aliases.get(entity) ?? UNSEEN;
    for (const alias of [...aliases.values()].sort((a, b) => a - b)) view.entities.set(alias, new Map());
    const slots = this.visible.parts.flatMap((part) => [...part.seenAt(turn)]);
    for (const [slot, seen] of slots.sort(([a], [b]) => this.#compare(a, b))) {
      const values = slot.entity === undefined ? view.resources : view.entities.get(aliasOf(slot.entity));
      if (!isLink(slot)) values?.set(nameOf(slot), translate(seen, aliasOf));
    }
    for (const links of this.#links) view.links.set(links.share.definition.name, links.lists());
    return view;
  }

  /** Takes in what has changed since a turn. `lost` has the aliases that ended, and `arrived` those that began, in order. */
  update(
    since: number,
    lost: ReadonlyMap<Entity, Entity>,
    arrived: readonly Entity[],
    aliasOf: AliasOf,
    undo: UndoLog,
  ): ViewPatch {
    const patch: ViewPatch = {};
    const isNew = new Set(arrived);
    const aliasBefore: AliasOf = (entity) =>
      lost.get(entity) ?? (isNew.has(entity) ? UNSEEN : aliasOf(entity));
    const links: Slot[] = [];
    /** A resource has the alias `UNSEEN`. */
    const values: [alias: Entity, slot: Slot, value: unknown][] = [];
    for (const [slot, before] of this.#affectedSlots(since, [...lost.keys(), ...arrived])) {
      const { entity, seen, share } = slot;
      if (isLink(slot)) links.push(slot);
      const alias = entity === undefined ? UNSEEN : aliasOf(entity);
      if (isLink(slot) || (entity !== undefined && (alias === UNSEEN || isNew.has(entity)))) continue;
      const value = seen && translate(seen, aliasOf);
      if (!(share.entities && seen && before && identical(translate(before, aliasBefore), value)))
        values.push([alias, slot, value]);
    }

    // The lists of a patch come in a fixed order too.
    values.sort(([a, x], [b, y]) => a - b || Number(!y.seen) - Number(!x.seen) || this.#compare(x, y));
    for (const [alias, slot, value] of values) {
      if (alias === UNSEEN) continue;
      if (slot.seen) (patch.set ??= []).push([alias, nameOf(slot), value]);
      else (patch.remove ??= []).push([alias, nameOf(slot)]);
    }
    for (const entity of arrived) {
      const slots = this.visible.slotsOf(entity).filter((slot) => slot.seen && !isLink(slot));
      slots.sort((a, b) => this.#compare(a, b));
      (patch.spawn ??= []).push([
        aliasOf(entity),
        slots.map((slot) => [nameOf(slot), translate(slot.seen!, aliasOf)]),
      ]);
    }
    if (links.length > 0) this.#updateLinks(links, aliasOf, patch, undo);
    if (lost.size > 0) patch.despawn = [...lost.values()].sort((a, b) => a - b);
    for (const [alias, slot, value] of values)
      if (alias === UNSEEN && slot.seen) (patch.setResource ??= []).push([nameOf(slot), value]);
    for (const [alias, slot] of values)
      if (alias === UNSEEN && !slot.seen) (patch.removeResource ??= []).push(nameOf(slot));
    return patch;
  }

  /** Takes in the links of a visible state that is new. */
  begin(aliasOf: AliasOf): void {
    const slots = this.visible.parts.flatMap((part) => [...part.changedSince(0).keys()].filter(isLink));
    this.#updateLinks(slots, aliasOf, {}, new UndoLog());
  }

  #compare(a: Slot, b: Slot): number {
    return this.shares.indexOf(a.share) - this.shares.indexOf(b.share);
  }

  #updateLinks(slots: readonly Slot[], aliasOf: AliasOf, patch: ViewPatch, undo: UndoLog): void {
    const changes = [];
    for (const sent of this.#links) {
      const relations = listedWith(sent.share.definition);
      const own = slots.filter(({ share }) => relations.includes(share.definition));
      if (own.length > 0) changes.push(sent.update(own, aliasOf, undo));
    }
    for (const { remove } of changes) for (const one of remove) (patch.remove ??= []).push(one);
    for (const { link } of changes) for (const one of link) (patch.link ??= []).push(one);
  }

  /** The slots that changed, and those that are sent with the alias of one of these entities, each as it was seen before. */
  #affectedSlots(since: number, renamed: readonly Entity[]): ChangedSlots {
    const { visible } = this;
    const [common, own] = visible.parts;
    if (renamed.length === 0 && !own?.changedSince(since).size) return common.changedSince(since);
    const slots = new Set<Slot>();
    for (const entity of renamed) {
      for (const slot of visible.slotsOf(entity)) if (isLink(slot)) slots.add(slot);
      visible.addReferrers(entity, slots);
    }
    const affected = new Map<Slot, VisibleValue | undefined>();
    for (const slot of slots) affected.set(slot, slot.seen);
    for (const part of visible.parts)
      for (const [slot, before] of part.changedSince(since)) affected.set(slot, before);
    return affected;
  }
}
