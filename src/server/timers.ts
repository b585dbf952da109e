import { KnockonError, type Timer, type World } from '../index';

/** The whole milliseconds into a match at which a timer is due. Sums of seconds can run a hair over. */
export const dueAt = ({ due }: Timer): number => Math.ceil(due * 1000 - 1e-6);

/** The timers that go by the clock, earliest first. */
export function timersByTime(world: World): Timer[] {
  return world
    .timers()
    .filter(({ clock }) => clock === 'time')
    .sort((a, b) => a.due - b.due);
}

/** Runs the frame that brings a world up to `elapsed` seconds, and returns what stopped it, if anything did. */
function tickTo(world: World, elapsed: number): unknown {
  try {
    const outcome = world.tick(Math.max(0, elapsed - world.elapsed));
    if (outcome.ok) return undefined;
    return new KnockonError('rejected', `A frame was rejected: ${outcome.reason}.`, {
      system: outcome.system,
    });
  } catch (error) {
    return error;
  }
}

/**
 * Fires the timers that are due so many milliseconds into a match, and says whether any were. One that throws
 * is reported and dropped: left in place, it would undo every frame from then on.
 */
export function fireTimers(world: World, time: number, report: (error: unknown) => void): boolean {
  const due = timersByTime(world).filter((timer) => dueAt(timer) <= time);
  if (due.length === 0) return false;
  const elapsed = Math.max(time / 1000, due.at(-1)!.due);
  if (tickTo(world, elapsed) === undefined) return true;
  due.forEach((timer, at) => {
    const error = world.simulate(() => {
      for (const later of due.slice(at + 1)) world.unschedule(later.id);
      return tickTo(world, elapsed);
    });
    if (error === undefined) return;
    report(error);
    world.unschedule(timer.id);
  });
  tickTo(world, elapsed);
  return true;
}
