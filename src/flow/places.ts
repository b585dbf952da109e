import type { Entity } from '../index';
import type { Places } from './pool';
import type { Rank, StoredPlace } from './state';
import { NONE, type Task, listOf } from './task';

// The places that a call holds. Its `ranks` go with its `places` by index, and are left out while all are the usual one.

const USUAL: Rank = [0, 0];

export const poolOfPlace = (place: StoredPlace): string => (typeof place === 'string' ? place : place.pool);

export const entityOfPlace = (place: StoredPlace): Entity | undefined =>
  typeof place === 'string' ? undefined : place.of;

const isIn = (place: StoredPlace, { spec, of }: Places): boolean =>
  poolOfPlace(place) === spec.name && entityOfPlace(place) === of;

/** One of a call's places. */
export interface Held {
  readonly call: Task;
  readonly at: number;
  readonly rank: Rank;
}

export function addPlace(call: Task, { spec, of }: Places, priority: number, order: number): void {
  const { places, ranks } = call;
  const place = of === undefined ? spec.name : { pool: spec.name, of };
  call.places = places.length === 0 ? listOf(place) : [...places, place];
  if (priority === 0 && order === 0 && ranks.length === 0) return;
  call.ranks = [...(ranks.length > 0 ? ranks : places.map(() => USUAL)), [priority, order]];
}

export function removePlace({ call, at }: Held): void {
  const isOnly = call.places.length === 1;
  call.places = isOnly ? NONE : call.places.filter((_, other) => other !== at);
  call.ranks = isOnly ? NONE : call.ranks.filter((_, other) => other !== at);
}

/** The first of these places that the nearest call around a task holds. */
export function nearestPlace(task: Task, places: Places): Held | undefined {
  for (let call = task.parent; call !== undefined; call = call.parent)
    for (let at = 0; at < call.places.length; at++)
      if (isIn(call.places[at], places)) return { call, at, rank: call.ranks[at] ?? USUAL };
  return undefined;
}

/** Of these places that the calls around a task hold, the one to lose first: by lowest priority, and then the latest. */
export function weakestPlace(task: Task, places: Places): Held | undefined {
  let weakest: Held | undefined;
  for (let call = task.parent; call !== undefined; call = call.parent) {
    for (let at = 0; at < call.places.length; at++) {
      if (!isIn(call.places[at], places)) continue;
      const rank = call.ranks[at] ?? USUAL;
      if (weakest === undefined || (rank[0] - weakest.rank[0] || weakest.rank[1] - rank[1]) < 0)
        weakest = { call, at, rank };
    }
  }
  return weakest;
}

/** Fails a step that needs one of these places, and says what to do. */
export function refuseUnheld(task: Task, { spec }: Places): never {
  let fix = 'Use acquire first. A place that was lost to preempt needs no release.';
  for (let call = task.parent; call !== undefined; call = call.parent) {
    const other = call.places.find((place) => poolOfPlace(place) === spec.name);
    if (other === undefined) continue;
    const of = entityOfPlace(other);
    fix = `The place that it holds was acquired ${of === undefined ? 'without of' : `with of: #${of}`}. To mean that one, say the same here.`;
  }
  return task.fail('flow/bad-step', `It holds no place in that pool. ${fix}`);
}
