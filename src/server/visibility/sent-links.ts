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
  readonly target: Entity;
  /** Counts up, so it gives the order of a target's sources. */
  readonly number: number;
}

/** The links to a target that a viewer sees, last first. Most changes are at the end, so that costs no list. */
export function* linksFromLast(visible: VisibleState, share: ShareSpec, target: Entity): Generator<Slot> {
  const relation = share.definition as Relation;
  const slotOf = (source: Entity): Slot | undefined =>
    visible.sees(source)
      ? visible.slotsOf(source).find((slot) => slot.share === share && slot.seen)
      : undefined;
  const last = slotOf(lastRelated(visible.world, target, relation) ?? UNSEEN);
  if (last) yield last;
  const sources = visible.world.related(target, relation);
  for (let at = sources.length - 2; at >= 0; at--) {
    const slot = slotOf(sources[at]);
    if (slot) yield slot;
  }
}

const byPlace = (a: SentLink, b: SentLink): number => a.target - b.target || a.number - b.number;

/** The links of one relation that one viewer has been sent. */
export class SentLinks {
  /** By source. */
  readonly #links = new Map<Entity, SentLink>();
  #count = 0;

  constructor(
    private readonly visible: VisibleState,
    readonly share: ShareSpec,
  ) {}

  /** For each target, its sources in order. */
  lists(): NonNullable<ReturnType<WorldView['links']['get']>> {
    const lists = new Map<Entity, Entity[]>();
    for (const { source, target } of [...this.#links.values()].sort(byPlace))
      getOrCreate(lists, target, () => []).push(source);
    return lists;
  }

  /** Takes in slots that may have changed. Gives the links to remove, and those to put at the end of their lists. */
  update(
    slots: Iterable<Slot>,
    aliasOf: (entity: Entity) => Entity,
    undo: UndoLog,
  ): Required<Pick<ViewPatch, 'remove' | 'link'>> {
    const { name } = this.share.definition;
    const removed: SentLink[] = [];
    const changed = new Map<Entity, Set<Slot>>();
    for (const slot of slots) {
      const entity = slot.entity!;
      const target = slot.seen?.value as Entity | undefined;
      const old = this.#links.get(entity);
      if (target !== undefined && aliasOf(target) !== UNSEEN && aliasOf(entity) !== UNSEEN) {
        getOrCreate(changed, target, () => new Set()).add(slot);
      } else if (old !== undefined) {
        undo.delete(this.#links, entity);
        if (old.source === aliasOf(entity)) removed.push(old);
      }
    }
    const linked: SentLink[] = [];
    for (const [target, moved] of changed) {
      for (const entity of this.#sourcesToSend(target, moved, aliasOf)) {
        const link = { source: aliasOf(entity), target: aliasOf(target), number: ++this.#count };
        undo.set(this.#links, entity, link);
        linked.push(link);
      }
    }
    return {
      remove: removed.sort(byPlace).map(({ source }) => [source, name]),
      link: linked.sort(byPlace).map(({ source, target }) => [source, name, target]),
    };
  }

  /** The fewest sources that must go to the end of the viewer's list to leave it in the world's order. */
  #sourcesToSend(target: Entity, moved: Set<Slot>, aliasOf: (entity: Entity) => Entity): Entity[] {
    const numberOf = (entity: Entity): number | undefined => {
      const old = this.#links.get(entity);
      return old?.source === aliasOf(entity) && old.target === aliasOf(target) ? old.number : undefined;
    };
    // Last first, back to a source that either must be sent or, like all before it, has not moved.
    const tail: Entity[] = [];
    for (const slot of linksFromLast(this.visible, this.share, target)) {
      const entity = slot.entity!;
      const hasMoved = moved.delete(slot);
      tail.push(entity);
      if (moved.size === 0 && (!hasMoved || numberOf(entity) === undefined)) break;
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
