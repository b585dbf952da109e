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

/** One commit, as far as it concerns viewers. */
export interface PendingChanges {
  /** The writes, the shared events and the `forgetOn` events, in order. */
  readonly timeline: (Write | SharedEvent | { readonly kind: 'forget'; readonly entity: Entity })[];
  /** The shared events alone. */
  readonly events: SharedEvent[];
  /** How many of those had come when each entity was first forgotten, and when last. */
  readonly forgotten: Map<Entity, { readonly first: number; readonly last: number }>;
  readonly values: ChangedValue[];
  /** For what the views change as they follow it. */
  readonly undo: UndoLog;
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
    values: [],
    undo: new UndoLog(),
  };
  const { timeline, events, forgotten, values } = changes;
  for (const item of commit) {
    if (item.kind !== 'event') {
      timeline.push(item);
      const share = item.kind !== 'timer' && shares.get(item.definition);
      if (share) values.push({ share, entity: item.entity, written: true });
      continue;
    }
    const { event, payload, entity } = item;
    const share = shares.get(event);
    if (share) timeline.push(events[events.push({ kind: 'event', share, payload, entity }) - 1]);
    if (!forgetOn.includes(event)) continue;
    timeline.push({ kind: 'forget', entity: entity! });
    forgotten.set(entity!, { first: forgotten.get(entity!)?.first ?? events.length, last: events.length });
  }
  return changes;
}
