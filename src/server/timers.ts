import { KnockonError, type Timer, type World } from '../index';

type Report = (error: unknown) => void;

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

/** What would stop that frame, were these timers not set. */
function tryWithout(world: World, timers: readonly Timer[], elapsed: number): unknown {
  return world.simulate(() => {
    for (const { id } of timers) world.unschedule(id);
    return tickTo(world, elapsed);
  });
}

/** Reports and drops each of these timers that stops the next frame, so that the others can fire. */
function dropFaulty(world: World, timers: readonly Timer[], elapsed: number, report: Report): void {
  timers.forEach((timer, at) => {
    const error = tryWithout(world, timers.slice(at + 1), elapsed);
    if (error === undefined) return;
    report(error);
    world.unschedule(timer.id);
  });
}

/**
 * Fires the timers that are due so many milliseconds into a match, and says whether the world changed. One that
 * throws is reported and dropped: left in place, it would undo every frame from then on, and so every command.
 */
export function fireTimers(world: World, time: number, report: Report): boolean {
  // On a clock with fractions, the difference of two times can fall a hair short.
  const due = timersByTime(world).filter((timer) => dueAt(timer) <= time + 1e-6);
  const elapsed = Math.max(time / 1000, due.at(-1)?.due ?? 0);
  if (due.length > 0 && tickTo(world, elapsed) === undefined) return true;

  // Those that count frames call for none, but fire in whichever comes next.
  const counted = world.timers().filter((timer) => timer.clock === 'frames' && timer.due <= world.frame + 1);
  const suspect = counted.length > 0 && tryWithout(world, due, elapsed) !== undefined;
  if (!suspect && due.length === 0) return false;

  // A frame that fails with no timer in it is not their fault, so they are kept.
  const error = tryWithout(world, [...counted, ...due], elapsed);
  if (error !== undefined) {
    if (due.length > 0) report(error);
    return false;
  }
  dropFaulty(world, suspect ? [...counted, ...due] : due, elapsed, report);
  if (due.length > 0) tickTo(world, elapsed);
  return true;
}
