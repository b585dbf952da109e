import { expectThat } from '../common/checks';
import { expectWorld } from '../common/wrong-world';
import type { Reader } from '../index';
import { stateOf } from './replica-state';

/**
 * The seconds until a deadline, which is a value of `elapsed`. It is never below 0. On a replica or a display it counts
 * the time since the host's last message, so call it whenever you draw. Only the host decides when the time is up.
 *
 * @example
 * setInterval(() => showClock(secondsLeft(display, prompt.deadline)), 250);
 */
export function secondsLeft(source: Reader, deadline: number): number;
/** The same, for a prompt that may have no deadline. */
export function secondsLeft(source: Reader, deadline: number | undefined): number | undefined;
export function secondsLeft(source: Reader, deadline: number | undefined): number | undefined {
  expectWorld(
    typeof source?.query === 'function',
    'The source of secondsLeft',
    'a replica, a display or a world',
    source,
  );
  if (deadline === undefined) return undefined;
  expectThat(
    typeof deadline === 'number' && !Number.isNaN(deadline),
    'A deadline',
    'a value of elapsed',
    deadline,
  );
  // The host's clock does not wait for a display's animations.
  const state = stateOf(source);
  if (state?.receivedAt === undefined) return Math.max(0, deadline - source.elapsed);
  return Math.max(0, deadline - state.moment.elapsed - (performance.now() - state.receivedAt) / 1000);
}
