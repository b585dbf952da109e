import { FlowState } from '../flow/state';
import { type World, advance, nextDue } from '../index';

/** The most frames that one playout may run, or one match between two answers. */
export const MAX_FRAMES = 10_000;

/** The `dt` of a frame that no due time decides. */
const FRAME_TIME = 1 / 60;

/** Runs the next frame of a world in which nobody can answer. Says whether there was anything to wait for. */
export function passTime(world: World): boolean {
  const timers = world.timers().filter(({ entity }) => entity === undefined || world.isAlive(entity));
  if (timers.length === 0 && world.query(FlowState).size === 0) return false;
  const due = nextDue(world);
  // A timer that repeats never goes away, so it must not keep the clock from jumping.
  const countsFrames = timers.some(({ clock, every }) => clock === 'frames' && every === undefined);
  if (due === undefined || countsFrames) return world.tick(FRAME_TIME).ok;
  return advance(world, { to: Math.max(due, world.elapsed), singleFrame: true }).ok;
}
