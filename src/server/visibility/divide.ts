import type { Entity, Reader } from '../../index';
import type { OpenCommit } from '../../internal';
import type { ChangedValue, PendingChanges } from './pending-changes';
import type { StaleFollower } from './stale-references';
import type { ViewerUpdate } from './viewer-update';
import type { VisibleStates } from './visible-state';

/** What following one commit works with. */
export interface Following {
  readonly world: Reader;
  readonly changes: PendingChanges;
  readonly viewers: readonly ViewerUpdate[];
  readonly references: StaleFollower;
  /** Finds what each viewer may see now, after these values have changed. */
  look(values: readonly ChangedValue[]): VisibleStates;
}

/** Takes the world back to the start of each animated event, and ends a part there for each viewer who gets it. */
export function divide(commit: Pick<OpenCommit, 'atEach'>, following: Following): void {
  const { world, changes, viewers, references, look } = following;
  for (const viewer of viewers) viewer.judgeEvents(world);
  const seenAtEnd = lookAtEnd(following);
  commit.atEach(changes.divisions, ({ event, items, values }) => {
    references.goTo(items, values);
    const visible = look(values);
    viewers.forEach((viewer, at) => viewer.divide(visible.of(viewer.state.viewer), event, seenAtEnd?.[at]));
  });
}

/** An event may be aimed at a card that it turns over. For each viewer, this gives those that show in the end. */
function lookAtEnd({ changes, viewers, look }: Following): Set<Entity>[] | undefined {
  const { divisions, events } = changes;
  const waiting = divisions.filter(({ event }) => viewers.some((viewer) => viewer.waitsForEntity(event)));
  if (waiting.length === 0) return undefined;
  const all = [...divisions.flatMap(({ values }) => values), ...changes.values];
  const visible = look(all);
  // The first look at an earlier moment must take all of this back.
  for (const value of all) divisions[0].values.push(value);
  const entities = waiting.map(({ event }) => events[event].entity!);
  return viewers.map(({ state }) => new Set(entities.filter((one) => visible.of(state.viewer).sees(one))));
}
