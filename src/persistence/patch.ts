import { NO_ENTITY } from '../common/definition';
import type { Engine } from '../dispatch/engine';
import { type ValueWrite, commitRecord } from '../store/commit-record';
import type { Store } from '../store/store';
import {
  captureHead,
  capturePush,
  captureResources,
  captureRows,
  captureSystems,
  captureTimer,
} from './capture';
import { changedRows } from './changed-rows';
import { type Resolve, revive } from './encoding';
import {
  type SavedArray,
  type SavedState,
  type SavedTable,
  checkParts,
  isCount,
  isTable,
  isText,
  listOf,
  maybe,
  partsOfState,
  shaped,
} from './saved-state';

/** Some rows of a saved table as they now are, with all of its columns or with one. */
export interface Slice {
  /** The components of the table. */
  names: string[];
  /** How many rows the table now has. */
  size: number;
  rows: readonly number[];
  content: SavedTable;
}

/** What one transaction made different in a `SavedState`. It speaks of rows, so it needs no rules to apply. */
export interface Patch extends Pick<SavedState, 'head' | 'resources' | 'timers' | 'pushes'> {
  slices: Slice[];
  /** The keys that were written. Those that the lists above lack are gone. */
  written: { resources: string[]; timers: number[]; pushes: number[] };
  systems: SavedState['systems'] | undefined;
}

export function readPatch(nodes: unknown, resolve: Resolve): Patch {
  return checkPatch(revive('patch', nodes, resolve));
}

export function checkPatch(data: unknown): Patch {
  const { tables: _, ...parts } = partsOfState();
  const isSlice = shaped({ names: listOf(isText), size: isCount, rows: listOf(isCount), content: isTable });
  return checkParts('patch', data, {
    ...parts,
    slices: listOf(isSlice),
    written: shaped({ resources: listOf(isText), timers: listOf(isCount), pushes: listOf(isCount) }),
    systems: maybe(parts.systems),
  });
}

/** The parts of a patch that are not in tables or resources. Most transactions change none of them. */
export function otherChanges(
  engine: Engine,
): Pick<Patch, 'timers' | 'pushes' | 'systems'> & { ids: [timers: number[], pushes: number[]] } {
  const { entries } = commitRecord(engine.store);
  const keysOf = (map: unknown): number[] => {
    const keys = entries.filter((write) => write.map === map).map(({ key }) => key as number);
    return keys.length > 1 ? [...new Set(keys.reverse())] : keys;
  };
  const [timers, pushes] = [engine.features.timers.byId, engine.features.frames.pushes];
  const [timerIds, pushIds] = [keysOf(timers), keysOf(pushes)];
  return {
    ids: [timerIds, pushIds],
    timers: timerIds.filter((id) => timers.get(id)).map((id) => captureTimer(timers.get(id)!)),
    pushes: pushIds.filter((id) => pushes.get(id)).map((id) => capturePush(id, pushes.get(id)!)),
    systems: keysOf(engine.systemRegistry.systemRecords).length > 0 ? captureSystems(engine) : undefined,
  };
}

/** The first write to each saved resource. */
export function resourceWrites(store: Store): ValueWrite[] {
  const found: ValueWrite[] = [];
  for (const [{ spec }, writes] of commitRecord(store).firstValues)
    if (writes.has(NO_ENTITY) && !spec.opaque) found.push(writes.get(NO_ENTITY)!);
  return found;
}

/** For a few ids, a plain array is much quicker to write than a typed one. */
const newIds = (size: number): SavedArray => (size > 16 ? new Float64Array(size) : []);

/** The patch of the transaction that is being committed. */
export function makePatch(engine: Engine): Patch {
  const { store } = engine;
  const { ids, ...others } = otherChanges(engine);
  const resources = resourceWrites(store).map(({ state }) => store.resources.get(state.spec)!);
  return {
    head: captureHead(engine),
    slices: changedRows(store).map(({ states, size, rows, parts, written }) => ({
      names: states.map(({ spec }) => spec.name),
      size,
      rows,
      content: captureRows(parts, written ? [written.state] : states, newIds),
    })),
    written: { resources: resources.map(({ state }) => state.spec.name), timers: ids[0], pushes: ids[1] },
    resources: captureResources(resources),
    ...others,
  };
}
