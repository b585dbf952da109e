import { withRoundingError } from '../../common/rounding';
import { KnockonError, type Outcome, type Timer, type World, advance } from '../../index';

/** Timers that stop a frame, and how they stop it. */
export interface TimerFailure {
  readonly timers: readonly Timer[];
  readonly error: unknown;
}

/** Each trial that ends in a runaway costs all of `maxEvents`. After this many, a group that runs away is not split. */
const MAX_RUNAWAYS = 40;

export const isRunaway = (error: unknown): boolean =>
  error instanceof KnockonError && error.code === 'runaway';

/** One frame, which sets the clock to exactly `time`. */
export const frameAt = (world: World, time: number): Outcome<unknown> =>
  advance(world, { to: time, singleFrame: true });

/** Runs a frame, and returns what stopped it, if anything did. */
export function errorOf(frame: () => Outcome<unknown>): unknown {
  try {
    const outcome = frame();
    if (outcome.ok) return undefined;
    return new KnockonError('rejected', `A frame was rejected: ${outcome.reason}.`, {
      system: outcome.system,
    });
  } catch (error) {
    return error;
  }
}

/**
 * Finds the timers without which a frame at `time` would succeed, by trying halves of those that are due. If the
 * frame fails with no timer in it, none is at fault. It changes nothing.
 */
export function findFailingTimers(world: World, time: number): TimerFailure[] {
  const when = ({ clock, due }: Timer): number => (clock === 'time' ? due : time);
  const due = world
    .timers()
    .filter((timer) => timer.due <= (timer.clock === 'time' ? withRoundingError(time) : world.frame + 1))
    .sort((a, b) => when(a) - when(b));
  const faults: TimerFailure[] = [];
  let runaways = 0;

  /** Tries the frame with the first `count` timers, less those found at fault. */
  const tryFirst = (count: number): unknown =>
    world.simulate(() => {
      for (const { id } of [...faults.flatMap(({ timers }) => timers), ...due.slice(count)])
        world.unschedule(id);
      return errorOf(() => frameAt(world, time));
    });

  function search(from: number, to: number): void {
    const error = tryFirst(to);
    if (error === undefined) return;
    if (to - from === 1 || (isRunaway(error) && ++runaways > MAX_RUNAWAYS))
      return void faults.push({ timers: due.slice(from, to), error });
    const middle = (from + to) >> 1;
    search(from, middle);
    search(middle, to);
  }

  if (due.length > 0 && tryFirst(0) === undefined) search(0, due.length);
  return faults;
}
