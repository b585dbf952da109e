import { type Shape, UNSEEN, mapEntities } from '../../common/entity-shape';
import {
  type AnyComponent,
  type AnyResource,
  type Entity,
  type Timer,
  type World,
  equalValues,
} from '../../index';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import { type PendingChanges, holderOf } from './pending-changes';

/** The stale references that a holder now has, as they are stored. */
export type StaleRecord = readonly [
  holder: string,
  places: readonly (readonly [path: string, entity: Entity])[],
];

/** One place in a value that holds an entity. */
interface EntityRef {
  readonly path: string;
  readonly entity: Entity;
  stale: boolean;
}

/** A shared component on one entity, a shared resource, or a timer that will send a shared event. */
interface Holder {
  readonly value: unknown;
  readonly references: EntityRef[];
  readonly timer?: Timer;
}

/** Whether any viewer saw an entity before the changes, and whether any sees it after them. */
export interface Visibility {
  before(entity: Entity): boolean;
  after(entity: Entity): boolean;
}

/** The path of a value itself, and that of the entity at which a timer is aimed. */
const [ROOT, TARGET] = ['$', 'target'];

function referencesIn(value: unknown, shape: Shape | undefined): EntityRef[] {
  const references: EntityRef[] = [];
  const note = (place: unknown, path?: string): unknown => {
    if (typeof place === 'number') references.push({ path: path!, entity: place as Entity, stale: false });
    return place;
  };
  mapEntities(value, shape, note, ROOT);
  return references;
}

function countLeaves(value: unknown): number {
  if (value === null || value === undefined) return 0;
  if (typeof value !== 'object' || value instanceof Date) return 1;
  const parts = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
  return parts.reduce((sum: number, part) => sum + countLeaves(part), 0);
}

/** Finds the old reference that each new one continues: in the same place, or else moved within its list. */
function continued(before: readonly EntityRef[], after: readonly EntityRef[]): Map<EntityRef, EntityRef> {
  const pairs = new Map<EntityRef, EntityRef>();
  const left = new Set(before);
  for (const placeOf of [(path: string) => path, (path: string) => path.replace(/\[\d+]/g, '[]')]) {
    const keyOf = ({ path, entity }: EntityRef): string => `${entity} ${placeOf(path)}`;
    const candidates = new Map<string, EntityRef[]>();
    for (const old of [...left].reverse())
      (candidates.get(keyOf(old)) ?? candidates.set(keyOf(old), []).get(keyOf(old))!).push(old);
    for (const reference of after) {
      const old = pairs.has(reference) ? undefined : candidates.get(keyOf(reference))?.pop();
      if (old === undefined) continue;
      pairs.set(reference, old);
      left.delete(old);
    }
  }
  return pairs;
}

/** A copy of a value with `UNSEEN` for each stale reference. One that `redact` has moved stays stale. */
function hideStale(value: unknown, shape: Shape | undefined, references: readonly EntityRef[]): unknown {
  const stale = new Set<unknown>(references.flatMap((one) => (one.stale ? one.entity : [])));
  if (stale.size === 0) return value;
  const live = new Set(references.flatMap((one) => (one.stale ? [] : `${one.entity} ${one.path}`)));
  const change = (place: unknown, path?: string): unknown =>
    stale.has(place) && !live.has(`${place} ${path}`) ? UNSEEN : place;
  return mapEntities(value, shape, change, ROOT);
}

function recordOf(key: string, holder: Holder | undefined): StaleRecord {
  const stale = holder?.references.filter((one) => one.stale) ?? [];
  return [key, stale.map(({ path, entity }) => [path, entity])];
}

/**
 * The references that were made before their entity was forgotten. If one followed the entity to its next
 * alias, it would tell which face-down card is the one that was shuffled away. So it reads as unseen.
 */
export class StaleReferences {
  #holders = new Map<string, Holder>();
  #justRestored = false;

  constructor(private readonly game: Game<never>) {}

  /** Takes up stored records, oldest first. */
  restore(records: readonly StaleRecord[]): void {
    this.#justRestored = true;
    for (const [key, places] of records) {
      const references = places.map(([path, entity]) => ({ path, entity, stale: true }));
      this.#holders.set(key, { value: undefined, references });
    }
  }

  records(): StaleRecord[] {
    return Array.from(this.#holders, ([key, holder]) => recordOf(key, holder)).filter(
      ([, all]) => all.length > 0,
    );
  }

  /** What a viewer gets of a shared value. A link whose target is stale gives `UNSEEN`. */
  hideStale(share: ShareSpec, entity: Entity | undefined, value: unknown): unknown {
    const holder = this.#holders.size > 0 ? this.#holders.get(holderOf(share.definition, entity)) : undefined;
    return holder ? hideStale(value, shapeOf(share), holder.references) : value;
  }

  /** Catches up with the world, and marks the events of stale timers. Returns the records that changed. */
  update(world: World, pendingChanges: PendingChanges, visibility: Visibility): StaleRecord[] {
    if (!this.game.forgetOn?.length) return [];
    const before = this.#holders;
    const after = new Map<string, Holder>();
    const hold = (key: string, value: unknown, shape?: Shape, self?: Entity, timer?: Timer): void => {
      const references = referencesIn(value, shape).filter(({ entity }) => entity !== self);
      if (timer?.entity !== undefined) references.push({ path: TARGET, entity: timer.entity, stale: false });
      if (references.length === 0) return;
      const holder = { value, references, timer };
      mark(before.get(key), holder, pendingChanges.assigned.has(key), pendingChanges.forgotten, visibility);
      after.set(key, holder);
    };
    const events = new Map<unknown, ShareSpec>();
    for (const share of this.game.shares as readonly ShareSpec[]) {
      const { definition } = share;
      const shape = shapeOf(share);
      if (definition.kind === 'event') events.set(definition, share);
      else if (shape === undefined) continue;
      else if (definition.kind !== 'resource') {
        for (const entity of world.query(definition as AnyComponent).entities())
          hold(holderOf(definition, entity), world.get(entity, definition as AnyComponent), shape, entity);
      } else if (world.hasResource(definition as AnyResource)) {
        hold(holderOf(definition), world.resource(definition as AnyResource), shape);
      }
    }
    for (const timer of world.timers()) {
      const share = events.get(timer.event);
      if (share) hold(`timer ${timer.id}`, timer.payload, share.entities, undefined, timer);
    }

    for (const [key, holder] of before)
      if (holder.timer && holder.timer.due !== after.get(key)?.timer?.due) markEvents(holder, pendingChanges);
    if (this.#justRestored) markMigrated(before, after);
    this.#justRestored = false;
    this.#holders = after;
    return [...new Set([...before.keys(), ...after.keys()])].flatMap((key) => {
      const record = recordOf(key, after.get(key));
      return equalValues(record, recordOf(key, before.get(key))) ? [] : [record];
    });
  }
}

function shapeOf({ definition, entities }: ShareSpec): Shape | undefined {
  return definition.kind === 'relation' ? true : entities;
}

/** Decides which references of a holder are stale. The host sees values, and not which fields a rule assigned. */
function mark(
  old: Holder | undefined,
  { value, references }: Holder,
  assigned: boolean,
  forgotten: PendingChanges['forgotten'],
  visibility: Visibility,
): void {
  const oldReferences = old?.references ?? [];
  if (!oldReferences.some(({ stale }) => stale) && !references.some(({ entity }) => forgotten.has(entity)))
    return;
  // A rule that draws a card and stores it may store the same card again.
  const restated = assigned && equalValues(old?.value, value) && countLeaves(value) === references.length;
  const pairs = continued(restated ? [] : oldReferences, references);
  const inPlace = new Set(
    references.flatMap((one) => (pairs.get(one)?.path === one.path ? pairs.get(one)! : [])),
  );
  // A hand that is dealt again in one command may get some of its cards back.
  const reassigned = oldReferences.some((one) => forgotten.has(one.entity) && !inPlace.has(one));
  for (const reference of references) {
    const { entity } = reference;
    const previous = pairs.get(reference);
    if (previous?.stale) reference.stale = true;
    else if (!forgotten.has(entity)) continue;
    else if (previous !== undefined && !reassigned) reference.stale = true;
    else reference.stale = (previous !== undefined || visibility.before(entity)) && !visibility.after(entity);
  }
}

/** A migration may have moved a stale reference anywhere, so all references to its entity become stale. */
function markMigrated(stored: ReadonlyMap<string, Holder>, found: ReadonlyMap<string, Holder>): void {
  const moved = new Set<Entity>();
  for (const [key, { references }] of stored) {
    const kept = new Set(continued(references, found.get(key)?.references ?? []).values());
    for (const reference of references) if (!kept.has(reference)) moved.add(reference.entity);
  }
  for (const { references } of found.values())
    for (const reference of references) reference.stale ||= moved.has(reference.entity);
}

/** Finds the events that a timer has sent, and gives them its stale references. */
function markEvents({ timer, references }: Holder, { events, forgotten }: PendingChanges): void {
  events.forEach((event, at) => {
    const { share, entity, payload } = event;
    if (
      share.definition !== timer!.event ||
      entity !== timer!.entity ||
      !equalValues(payload, timer!.payload)
    )
      return;
    const then = references.map((one) => ({
      ...one,
      stale: one.stale || at >= (forgotten.get(one.entity)?.first ?? Infinity),
    }));
    event.staleTarget ||= then.some(({ path, stale }) => stale && path === TARGET);
    if (then.some(({ stale }) => stale)) event.hideStale = (value) => hideStale(value, share.entities, then);
  });
}
