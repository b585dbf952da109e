import type { Viewer } from '../../protocol/messages';
import type { ChangeRecord, Snapshot } from './records';

export type ViewerUpdate = readonly [viewer: Viewer, update: string];

/**
 * What hosts with no connection to a match have written, such as by `host.send`. Another host may have players
 * connected. It finds this in the store, takes the match back, and sends them the updates.
 */
export interface Unsent {
  /** The version that the last host with connections left. */
  readonly since: number;
  /** In a change, the updates to add. With `null`, they were not kept, and that host's clients must reconnect. */
  readonly updates: readonly ViewerUpdate[] | null;
}

/** Usually no other host is there to send them, so no more than this many characters are kept. */
const MAX_LENGTH = 32_768;

export function addUnsent({ since, updates }: Unsent, more: Unsent['updates']): Unsent {
  const all = updates && more && [...updates, ...more];
  const fits = all !== null && all.reduce((length, [, update]) => length + update.length, 0) <= MAX_LENGTH;
  return { since, updates: fits ? all : null };
}

export function readUnsent(version: number, snapshot: Snapshot, changes: readonly ChangeRecord[]): Unsent {
  // Nobody can be connected to a match that has only been created.
  const noneAt = (since: number): Unsent => ({ since, updates: since > 1 ? [] : null });
  const first = version - changes.length;
  return changes.reduce(
    (soFar, { unsent, waiting }, at) => {
      if (waiting) return soFar;
      if (unsent === undefined) return noneAt(first + at + 1);
      return unsent.since === soFar.since ? addUnsent(soFar, unsent.updates) : unsent;
    },
    snapshot.unsent ?? noneAt(first),
  );
}
