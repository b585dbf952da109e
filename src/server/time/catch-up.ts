import { nextTurn } from './timeouts';
import type { LoadedMatch } from '../match/loaded-match';
import type { MatchChanges } from '../match/match-state';

/** A catch-up is stored after this many frames, or once its updates hold this many characters. */
const SLICE_FRAMES = 100;
const SLICE_LENGTH = 1_000_000;

/** Within a slice too, other matches get a turn after this many milliseconds. */
const LONGEST_TURN = 10;

/** Fires the timers that are due, stores what they did in slices, and says whether there was anything. */
export async function catchUp(
  match: LoadedMatch,
  now: number,
  store: (slice: readonly MatchChanges[]) => Promise<void>,
  shouldStop: () => boolean,
): Promise<boolean> {
  if (match.ended) return false;
  let slice: MatchChanges[] = [];
  let length = 0;
  let frames = 0;
  let turnBegan = performance.now();
  for (const _ of match.state.timers.catchUp(now)) {
    // Viewers look after each frame, so their aliases do not depend on where a slice ends.
    const changes = match.takeOwnChanges('its timers');
    frames++;
    slice.push(changes);
    if (match.ended) break;
    for (const update of changes.updates.values()) length += update.length;
    if (slice.length === SLICE_FRAMES || length > SLICE_LENGTH) {
      await store(slice);
      [slice, length] = [[], 0];
    } else if (frames === 1 || performance.now() - turnBegan < LONGEST_TURN) continue;
    await nextTurn();
    if (shouldStop()) break;
    turnBegan = performance.now();
  }
  if (slice.length > 0) await store(slice);
  return frames > 0;
}
