import { type Shape, mapEntities } from '../../common/entity-shape';
import type { Entity } from '../../index';

/** A sender's object may have no `toString` or `valueOf`, or data under those names, so converting it can throw. */
function toNumber(value: unknown): number {
  try {
    return Number(value);
  } catch {
    return NaN;
  }
}

/** Whether a system could take this for an id, if a loose schema let it through where an entity belongs. */
function couldBeId(value: unknown): boolean {
  return typeof value === 'number' || (typeof value !== 'boolean' && toNumber(value) > 0) || value === true;
}

/**
 * Turns the aliases in what a client sent into the world's own entities. An entity that is hidden, one that is dead
 * and one that never was all get the same answer.
 */
export function resolveEntities(
  given: unknown,
  shape: Shape | undefined,
  entityOf: (alias: unknown) => Entity | undefined,
):
  { readonly ok: true; readonly value: unknown } | { readonly ok: false; readonly reason: 'knockon:unseen' } {
  let unseen = false;
  const value = mapEntities(given, shape, (place) => {
    if (!couldBeId(place)) return place;
    const entity = entityOf(place);
    unseen ||= entity === undefined;
    return entity;
  });
  return unseen ? { ok: false, reason: 'knockon:unseen' } : { ok: true, value };
}
