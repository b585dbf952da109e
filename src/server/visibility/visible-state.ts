import { edgePartsOf } from '../../common/edge-parts';
import type { AnyComponent, Entity, ReadTracker, Reader } from '../../index';
import { trackCommittedReads } from '../../internal';
import type { Viewer } from '../../protocol/messages';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import { type Audience, allViewers, isPersonal, oneViewer } from './audience';
import { HiddenEntities } from './hidden-entities';
import type { ChangedValue } from './pending-changes';
import { SharedValues, type Slot, isLink } from './shared-values';
import type { StaleReferences } from './stale-references';

/** Its value and its two ends. */
const EDGE_PARTS = 3;

const isOfEdge = ({ share }: Slot): boolean => edgePartsOf(share.definition) !== undefined;

/** What one viewer may see, by the world's own ids: the values that are the same for all viewers, and their own. */
export class VisibleState {
  #changedEntities: Entity[] = [];
  readonly #inSight = new Set<Entity>();

  constructor(
    readonly world: Reader,
    readonly parts: readonly SharedValues[],
  ) {}

  get turn(): number {
    return this.parts[0].turn;
  }

  /** The entities that may have come into sight or left it, since the last call. */
  takeChangedEntities(): readonly Entity[] {
    const changed = this.#changedEntities;
    if (changed.length > 0) this.#changedEntities = [];
    return changed;
  }

  sees(entity: Entity): boolean {
    return this.#inSight.has(entity);
  }

  slotsOf(entity: Entity | undefined): readonly Slot[] {
    const [common, own] = this.parts;
    const slots = own?.slotsOf(entity);
    return slots?.length ? [...common.slotsOf(entity), ...slots] : common.slotsOf(entity);
  }

  /** How many links of one relation show if their target does. */
  countLinks(share: ShareSpec, target: Entity): number {
    return this.parts.reduce(
      (count, { referrers }) => count + (referrers.get(share)?.get(target).size ?? 0),
      0,
    );
  }

  /** Adds the slots that refer to an entity, as a link or in a value. */
  addReferrers(entity: Entity, slots: Set<Slot>): void {
    for (const { referrers } of this.parts)
      for (const index of referrers.values()) for (const slot of index.get(entity)) slots.add(slot);
  }

  /**
   * An entity is visible if one of its values is, or if it has a link to a visible entity. An edge is visible only if
   * its value and both ends are. Links can form a cycle, so all that hangs on links is first taken as hidden, and then
   * what still has a reason is put back.
   */
  updateSight(): void {
    if (this.parts.every(({ doubtful }) => doubtful.length === 0)) return;
    const doubtful = new Set<Entity>();
    for (const part of this.parts) for (const entity of part.doubtful) doubtful.add(entity);
    const flip = (entity: Entity): void => {
      if (!this.#inSight.delete(entity)) this.#inSight.add(entity);
      this.#changedEntities.push(entity);
      const slots = new Set<Slot>();
      this.addReferrers(entity, slots);
      // The loops below also visit what is added, and what is added again.
      for (const slot of slots) {
        if (!isLink(slot)) continue;
        doubtful.delete(slot.entity!);
        doubtful.add(slot.entity!);
      }
    };
    const isValue = (slot: Slot): boolean => slot.seen !== undefined && !isLink(slot);
    const shows = (slot: Slot): boolean => isValue(slot) || this.sees(slot.seen?.value as Entity);
    const standsAlone = (slots: readonly Slot[]): boolean => slots.some(isValue) && !slots.some(isOfEdge);
    const isShown = (slots: readonly Slot[]): boolean =>
      slots.some(isOfEdge) ? slots.filter(isOfEdge).filter(shows).length === EDGE_PARTS : slots.some(shows);
    for (const entity of doubtful) if (this.sees(entity) && !standsAlone(this.slotsOf(entity))) flip(entity);
    for (const entity of doubtful) if (!this.sees(entity) && isShown(this.slotsOf(entity))) flip(entity);
  }
}

/** The visible state of each viewer. What is the same for all of them is worked out and kept once. */
export class VisibleStates {
  /** Set once a function that was asked for all viewers has read `viewer`. These states must then be replaced. */
  isInvalid = false;
  readonly #states = new Map<Viewer, VisibleState>();
  readonly #hidden: HiddenEntities[] = [];
  readonly #values: SharedValues[] = [];
  /** It records what `to` and `redact` read, in a game that has any. */
  readonly #tracker: ReadTracker<Slot> | undefined;

  constructor(
    private readonly game: Game<never>,
    private readonly world: Reader,
    viewers: Iterable<Viewer>,
    stale: StaleReferences,
  ) {
    const { hides } = game;
    const shares = (game.shares as readonly ShareSpec[]).filter(
      ({ definition }) => definition.kind !== 'event',
    );
    const components = shares.filter(({ definition }) => definition.kind !== 'resource');
    const tracker = shares.some(({ to, redact }) => to ?? redact)
      ? trackCommittedReads<Slot>(world)
      : undefined;
    this.#tracker = tracker;
    const hiddenFrom = (audience: Audience): HiddenEntities | undefined =>
      hides && this.#hidden[this.#hidden.push(new HiddenEntities(world, hides, components, audience)) - 1];
    const valuesOf = (
      shares: ShareSpec[],
      audience: Audience,
      hidden: HiddenEntities | undefined,
    ): SharedValues =>
      this.#values[this.#values.push(new SharedValues(world, shares, audience, hidden, stale, tracker)) - 1];

    const own = shares.filter(
      (share) => isPersonal(share) || (isPersonal(hides) && components.includes(share)),
    );
    const all = allViewers(() => (this.isInvalid = true));
    const hiddenFromAll = isPersonal(hides) ? undefined : hiddenFrom(all);
    const common = valuesOf(
      shares.filter((share) => !own.includes(share)),
      all,
      hiddenFromAll,
    );
    for (const viewer of viewers) {
      const one = oneViewer(viewer);
      const parts =
        own.length > 0 ? [common, valuesOf(own, one, hiddenFromAll ?? hiddenFrom(one))] : [common];
      this.#states.set(viewer, new VisibleState(world, parts));
    }
  }

  of(viewer: Viewer): VisibleState {
    return this.#states.get(viewer)!;
  }

  /** The first look, at every shared value in the world. */
  updateAll(): void {
    const { world } = this;
    const values: ChangedValue[] = [];
    // A query for each share would stay in the world's memory.
    const entities = world.query().entities();
    for (const share of this.game.shares as readonly ShareSpec[]) {
      const { definition } = share;
      if (definition.kind === 'resource') values.push({ share, entity: undefined, written: true });
      else if (definition.kind !== 'event')
        for (const entity of entities)
          if (world.has(entity, definition as AnyComponent)) values.push({ share, entity, written: true });
    }
    this.update(values);
  }

  /** Catches up with the world, in which these shared values have changed. */
  update(values: readonly ChangedValue[]): void {
    for (const hidden of this.#hidden) hidden.update(values);
    for (const slot of this.#tracker?.takeStale() ?? []) slot.owner.askAgain(slot);
    for (const part of this.#values) if (!this.isInvalid) part.update(values);
    for (const state of this.#states.values()) state.updateSight();
  }

  clearChanges(): void {
    for (const part of this.#values) part.clearChanges();
  }

  /** Stops following the world. What the viewers were last sent can still be read. */
  stop(): void {
    for (const hidden of this.#hidden) hidden.stop();
    this.#tracker?.stop();
  }
}
