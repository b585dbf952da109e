import { itemsOf } from '../common/append-list';
import { getOrCreate } from '../common/get-or-create';
import type { Entity, Reader } from '../index';
import { AskedBy, FlowState, type StoredFlow } from './state';
import { isPromptKind } from './step';

/** A host asks once for each player, and a stored state never changes. */
const known = new WeakMap<StoredFlow, Map<number, object>>();

/** For each prompt that is a direct branch of a race, the outermost task that ends when it is answered. */
function racesIn(state: StoredFlow): Map<number, object> {
  const races = new Map<number, object>();
  // By depth: that task, for the children of the latest task of that depth.
  const outermost: (object | undefined)[] = [];
  for (const task of itemsOf(state.tasks)) {
    const { depth, kind, wait } = task;
    const outer = depth > 0 ? outermost[depth - 1] : undefined;
    outermost[depth] = kind === 'race' ? (outer ?? task) : kind === 'autoAnswer' ? outer : undefined;
    if (outer !== undefined && wait !== undefined && isPromptKind(kind)) races.set(wait, outer);
  }
  return races;
}

/** Gives the same object for prompts that all close when any one of them is answered. It runs no flow's body. */
export function raceOf(world: Reader, prompt: Entity): object | undefined {
  const state = world.get(world.get(prompt, AskedBy)!, FlowState);
  return state && getOrCreate(known, state, () => racesIn(state)).get(prompt);
}
