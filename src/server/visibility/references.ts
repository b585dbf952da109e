import { type Shape, UNSEEN, mapEntities } from '../../common/entity-shape';
import type { Entity } from '../../index';

/** One place in a value that holds an entity. */
export interface Reference {
  readonly path: string;
  readonly entity: Entity;
  stale: boolean;
}

/** The path of a value itself. Stored matches hold paths. */
const ROOT = '$';

export function referencesIn(value: unknown, shape: Shape | undefined): Reference[] {
  const references: Reference[] = [];
  const note = (place: unknown, path?: string): unknown => {
    if (typeof place === 'number') references.push({ path: path!, entity: place as Entity, stale: false });
    return place;
  };
  mapEntities(value, shape, note, ROOT);
  return references;
}

export function countLeaves(value: unknown): number {
  if (value === null || value === undefined) return 0;
  if (typeof value !== 'object' || value instanceof Date) return 1;
  const parts = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
  return parts.reduce((sum: number, part) => sum + countLeaves(part), 0);
}

/** Finds the old reference that each new one continues: in the same place, or else moved within its list. */
export function continued(
  before: readonly Reference[],
  after: readonly Reference[],
): Map<Reference, Reference> {
  const pairs = new Map<Reference, Reference>();
  const left = new Set(before);
  for (const placeOf of [(path: string) => path, (path: string) => path.replace(/\[\d+]/g, '[]')]) {
    const keyOf = ({ path, entity }: Reference): string => `${entity} ${placeOf(path)}`;
    const candidates = new Map<string, Reference[]>();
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
export function hideStale(
  value: unknown,
  shape: Shape | undefined,
  references: readonly Reference[],
): unknown {
  if (!references.some(({ stale }) => stale)) return value;
  const stale = new Set<unknown>(references.flatMap((one) => (one.stale ? one.entity : [])));
  const live = new Set(references.flatMap((one) => (one.stale ? [] : `${one.entity} ${one.path}`)));
  const change = (place: unknown, path?: string): unknown =>
    stale.has(place) && !live.has(`${place} ${path}`) ? UNSEEN : place;
  return mapEntities(value, shape, change, ROOT);
}
