import { listedWith } from '../../common/edge-parts';
import { UNSEEN } from '../../common/entity-shape';
import { getOrCreate } from '../../common/get-or-create';
import { type Entity, type Relation, lastRelated } from '../../index';
import type { ViewPatch, WorldView } from '../../protocol/view';
import type { ShareSpec } from '../game/share';
import type { Slot } from './shared-values';
import type { UndoLog } from './undo-log';
import type { VisibleState } from './visible-state';

/** A link as a viewer has it, in aliases. */
interface SentLink {
  readonly source: Entity;
  readonly name: string;
  readonly target: Entity;
  /** Counts up, so it gives the order of a target's sources. */
  readonly number: number;
}

/** Most changes are at the end, so that costs no list. */
function* linksOfRelation(
  visible: VisibleState,
  relation: Relation,
  target: Entity,
): Generator<Slot, undefined> {
  const slotOf = (source: Entity): Slot | undefined =>
    visible.sees(source)
      ? visible.slotsOf(source).find((slot) => slot.share.definition === relation && slot.seen)
      : undefined;
  const last = slotOf(lastRelated(visible.world, target, relation) ?? UNSEEN);
  if (last) yield last;
  const sources = visible.world.related(target, relation);
  for (let at = sources.length - 2; at >= 0; at--) {
    const slot = slotOf(sources[at]);
    if (slot) yield slot;
  }
}

/** Merges the lists for the two ends of an edge, newest first. A newer edge has a higher id. */
function* merged(outward: Iterator<Slot, undefined>, inward: Iterator<Slot, undefined>): Generator<Slot> {
  let [first, second] = [outward.next().value, inward.next().value];
  while (first ?? second) {
    const isFirst = second === undefined || (first !== undefined && first.entity! > second.entity!);
    yield (isFirst ? first : second)!;
    if (isFirst) first = outward.next().value;
    else second = inward.next().value;
  }
}

/** The links to a target that a viewer sees in the list of this share, last first. */
export function linksFromLast(visible: VisibleState, share: ShareSpec, target: Entity): Iterable<Slot> {
  const [first, second] = listedWith(share.definition as Relation).map((relation) =>
    linksOfRelation(visible, relation, target),
  );
  return second === undefined ? first : merged(first, second);
}

const byPlace = (a: SentLink, b: SentLink): number => a.target - b.target || a.number - b.number;

/** The links that one viewer has been sent of one relation, or of both ends of a symmetric edge. */
export class SentLinks {
  /** By source, which is negative for the second end of a symmetric edge. */
  readonly #links = new Map<number, SentLink>();
  #count = 0;

  constructor(
    private readonly visible: VisibleState,
    readonly share: ShareSpec,
  ) {}

  /** For each target, its sources in order. */
  lists(): NonNullable<ReturnType<WorldView['links']['get']>> {
    const lists = new Map<Entity, Entity[]>();
    for (const [key, { source, target }] of [...this.#links].sort(([, a], [, b]) => byPlace(a, b)))
      getOrCreate(lists, target, () => []).push((Math.sign(key) * source) as Entity);
    return lists;
  }

  /** Takes in slots that may have changed. Gives the links to remove, and those to put at the end of their lists. */
  update(
    slots: Iterable<Slot>,
    aliasOf: (entity: Entity) => Entity,
    undo: UndoLog,
  ): Required<Pick<ViewPatch, 'remove' | 'link'>> {
    const removed: SentLink[] = [];
    const changed = new Map<Entity, Set<Slot>>();
    for (const slot of slots) {
      const entity = slot.entity!;
      const target = slot.seen?.value as Entity | undefined;
      const old = this.#links.get(this.#keyOf(slot));
      if (target !== undefined && aliasOf(target) !== UNSEEN && aliasOf(entity) !== UNSEEN) {
        getOrCreate(changed, target, () => new Set()).add(slot);
      } else if (old !== undefined) {
        undo.delete(this.#links, this.#keyOf(slot));
        if (old.source === aliasOf(entity)) removed.push(old);
      }
    }
    const linked: SentLink[] = [];
    for (const [target, moved] of changed) {
      for (const slot of this.#linksToSend(target, moved, aliasOf)) {
        const { name } = slot.share.definition;
        const link = { source: aliasOf(slot.entity!), name, target: aliasOf(target), number: ++this.#count };
        undo.set(this.#links, this.#keyOf(slot), link);
        linked.push(link);
      }
    }
    return {
      remove: removed.sort(byPlace).map(({ source, name }) => [source, name]),
      link: linked.sort(byPlace).map(({ source, name, target }) => [source, name, target]),
    };
  }

  #keyOf({ entity, share }: Slot): number {
    return share === this.share ? entity! : -1 * entity!;
  }

  /** The fewest links that must go to the end of the viewer's list to leave it in the world's order. */
  #linksToSend(target: Entity, moved: Set<Slot>, aliasOf: (entity: Entity) => Entity): Slot[] {
    const numberOf = (slot: Slot): number | undefined => {
      const old = this.#links.get(this.#keyOf(slot));
      return old?.source === aliasOf(slot.entity!) && old.target === aliasOf(target) ? old.number : undefined;
    };
    // Last first, back to a source that either must be sent or, like all before it, has not moved.
    const tail: Slot[] = [];
    for (const slot of linksFromLast(this.visible, this.share, target)) {
      const hasMoved = moved.delete(slot);
      tail.push(slot);
      if (moved.size === 0 && (!hasMoved || numberOf(slot) === undefined)) break;
    }
    for (
      let last = 0, number;
      tail.length > 0 && (number = numberOf(tail.at(-1)!) ?? 0) > last;
      last = number
    )
      tail.pop();
    return tail.reverse();
  }
}
