import type { Viewer } from '../../protocol/messages';
import type { Updates } from './match';
import type { Snapshot, StoredChange } from './records';

/** With `null`, this viewer's updates were not kept, and their clients must reconnect. */
type UnsentUpdate = readonly [viewer: Viewer, update: string | null];

/**
 * What hosts with no connection to a match have written, such as by `host.send`. Another host may have players
 * connected. It finds this in the store, takes the match back, and sends them the updates.
 */
export interface Unsent {
  /** The version that the last host with connections left, or 0 if no host can have any. */
  readonly since: number;
  /** In a change, the updates to add. */
  readonly updates: readonly UnsentUpdate[];
}

export const UNWATCHED: Unsent = { since: 0, updates: [] };

/** The most characters that are kept. It is for each viewer, or a reconnect would tell of what others were sent. */
const MAX_LENGTH = 16_384;

/** What a change must hold of `more`, after the updates that are stored already. */
export function unsentOf({ since, updates }: Unsent, more: readonly Updates[]): Unsent {
  if (since === 0) return UNWATCHED;
  const lengths = new Map<Viewer, number>();
  const kept = [...updates, ...more.flatMap((one) => [...one])].flatMap(
    ([viewer, update]): UnsentUpdate[] => {
      const before = lengths.get(viewer) ?? 0;
      const after = before + (update?.length ?? Infinity);
      lengths.set(viewer, after);
      return before > MAX_LENGTH ? [] : [[viewer, after > MAX_LENGTH ? null : update]];
    },
  );
  return { since, updates: kept.slice(updates.length) };
}

export function readUnsent(version: number, snapshot: Snapshot, changes: readonly StoredChange[]): Unsent {
  // Nobody can be connected to a match that has only been created.
  const noneAt = (since: number): Unsent => (since > 1 ? { since, updates: [] } : UNWATCHED);
  const first = version - changes.length;
  return changes.reduce(
    (soFar, { unsent, waiting }, at) => {
      if (waiting) return soFar;
      if (unsent === undefined) return noneAt(first + at + 1);
      return unsent.since === soFar.since
        ? { ...unsent, updates: [...soFar.updates, ...unsent.updates] }
        : unsent;
    },
    snapshot.unsent ?? noneAt(first),
  );
}
