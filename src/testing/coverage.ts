import { isBuiltIn } from '../common/definition';
import { type TracedStep, type World, onTrace } from '../index';
import { isInternal } from '../internal';

/** Counts what ran in any number of worlds. Rejected calls count; simulated ones do not. */
export interface RuleCoverage {
  /** Follows a world from now on, and returns it. */
  watch(world: World): World;
  /** The sorted names of the systems that never ran for an event. */
  readonly systemsNeverRun: readonly string[];
  /** The sorted names of your events that were sent, and never once reached a system. Listeners do not count. */
  readonly eventsNeverReceived: readonly string[];
}

const missing = (all: Set<string>, found: Set<string>): string[] =>
  [...all].filter((name) => !found.has(name)).sort();

/** These steps, and all that they caused. */
export function everyStep(steps: readonly TracedStep[]): TracedStep[] {
  const all = [...steps];
  for (const { children } of all) for (const child of children) all.push(child);
  return all;
}

/**
 * Finds the rules that your tests never reach.
 *
 * @example
 * const coverage = ruleCoverage();
 * const world = coverage.watch(given({ systems }));
 * // …and after the tests:
 * expect(coverage.systemsNeverRun).toEqual([]);
 */
export function ruleCoverage(): RuleCoverage {
  const systems = new Set<string>();
  const ran = new Set<string>();
  const sent = new Set<string>();
  const received = new Set<string>();

  function count({ name, event, runs }: TracedStep): void {
    // The other runs that have no event are `init`, `dispose` and one-offs.
    if (event || name === 'runSystem') for (const { system } of runs) ran.add(system);
    if (!event?.sendable || isBuiltIn(event) || isInternal(event)) return;
    sent.add(name);
    if (runs.length > 0) received.add(name);
  }

  return {
    watch(world) {
      const listSystems = (): void => {
        for (const system of world.systems()) if (!isInternal(system)) systems.add(system.name);
      };
      onTrace(world, ({ steps }) => {
        listSystems();
        everyStep(steps).forEach(count);
      });
      listSystems();
      return world;
    },
    get systemsNeverRun() {
      return missing(systems, ran);
    },
    get eventsNeverReceived() {
      return missing(sent, received);
    },
  };
}
