import { getOrCreate } from '../../common/get-or-create';
import type { Definition, Entity, Write } from '../../index';
import type { OpenCommit } from '../../internal';
import type { ShareSpec } from '../game/share';
import { UndoLog } from './undo-log';

export interface SharedEvent {
  readonly kind: 'event';
  readonly share: ShareSpec;
  readonly payload: unknown;
  readonly entity: Entity | undefined;
  /** For the event of a timer: whether its entity has been forgotten since the timer was set. */
  staleTarget?: boolean;
  /** For the event of a timer: takes the stale references out of its payload. */
  hideStale?: (payload: unknown) => unknown;
}

/** A shared resource, or a shared component on one entity, that viewers must look at again. */
export interface ChangedValue {
  readonly share: ShareSpec;
  readonly entity: Entity | undefined;
  /** Otherwise, only its stale references may have changed. */
  readonly written: boolean;
}

/** An animated event, at whose start a viewer's update may be divided. */
export interface Division {
  /** Its place in the journal. */
  readonly at: number;
  /** Its place among the shared events. */
  readonly event: number;
  /** How many items of the timeline lead up to it, with the event itself. */
  readonly items: number;
  /** The shared values that were written since the division before. */
  readonly values: ChangedValue[];
}

/** One commit, as far as it concerns viewers. */
export interface PendingChanges {
  /** The writes, the shared events and the `forgetOn` events, in order. An animated event is before its own writes. */
  readonly timeline: (Write | SharedEvent | { readonly kind: 'forget'; readonly entity: Entity })[];
  /** The shared events alone. */
  readonly events: SharedEvent[];
  /** How many of those had come each time that an entity was forgotten. */
  readonly forgotten: Map<Entity, number[]>;
  readonly divisions: Division[];
  /** The shared values that were written after the last division. */
  readonly values: ChangedValue[];
  /** For what the views change as they follow it. */
  readonly undo: UndoLog;
}

/** Whether an entity was forgotten after the shared event `from`, and before the shared event `to`. */
export function isForgottenBetween(
  { forgotten }: PendingChanges,
  entity: Entity,
  from: number,
  to: number,
): boolean {
  const times = forgotten.get(entity);
  if (times === undefined) return false;
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] > from) high = middle;
    else low = middle + 1;
  }
  return times[low] <= to;
}

export function pendingChangesOf(
  commit: OpenCommit['timeline'],
  shares: ReadonlyMap<Definition, ShareSpec>,
  forgetOn: readonly Definition[],
): PendingChanges {
  const changes: PendingChanges = {
    timeline: [],
    events: [],
    forgotten: new Map(),
    divisions: [],
    values: [],
    undo: new UndoLog(),
  };
  const { timeline, events, forgotten, divisions, values } = changes;
  let start = { at: 0, items: 0, values: 0 };
  for (const item of commit) {
    if (item.kind === 'start') {
      start = { at: item.at, items: timeline.length, values: values.length };
    } else if (item.kind !== 'event') {
      timeline.push(item);
      const share = item.kind !== 'timer' && shares.get(item.definition);
      if (share) values.push({ share, entity: item.entity, written: true });
    } else {
      const { event, payload, entity } = item;
      const share = shares.get(event);
      const place = share ? events.push({ kind: 'event', share, payload, entity }) - 1 : -1;
      if (share?.animate) {
        timeline.splice(start.items, 0, events[place]);
        divisions.push({
          at: start.at,
          event: place,
          items: start.items + 1,
          values: values.splice(0, start.values),
        });
      } else if (share) timeline.push(events[place]);
      if (!forgetOn.includes(event)) continue;
      timeline.push({ kind: 'forget', entity: entity! });
      getOrCreate(forgotten, entity!, () => []).push(events.length);
    }
  }
  return changes;
}
