import {
  type AnyComponent,
  type Definition,
  type Entity,
  type World,
  type Write,
  onPatch,
  onWrite,
} from '../../index';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';

export interface SharedEvent {
  readonly kind: 'event';
  readonly share: ShareSpec;
  readonly payload: unknown;
  readonly entity: Entity | undefined;
  /** For the event of a timer: whether its entity has been forgotten since the timer was set. */
  staleTarget?: boolean;
  /** For the event of a timer: takes the stale references out of its payload. */
  hideStale?: (payload: unknown) => unknown;
}

/** A shared resource, or a shared component on one entity, that viewers must look at again. */
export interface ChangedValue {
  readonly share: ShareSpec;
  readonly entity: Entity | undefined;
  /** Otherwise, only its stale references may have changed. */
  readonly written: boolean;
}

/** What a world did between two looks at it. */
export interface PendingChanges {
  /** The writes, the shared events and the `forgetOn` events, in order. */
  readonly timeline: (Write | SharedEvent | { readonly kind: 'forget'; readonly entity: Entity })[];
  /** The shared events alone. */
  readonly events: SharedEvent[];
  /** How many of those had come when each entity was first forgotten, and when last. */
  readonly forgotten: Map<Entity, { readonly first: number; readonly last: number }>;
  readonly values: ChangedValue[];
  readonly patches: string[];
  /** The definitions that a save may have come to name, some of them by key. */
  readonly written: Set<Definition | string>;
}

const none = (): PendingChanges => ({
  events: [],
  forgotten: new Map(),
  timeline: [],
  values: [],
  patches: [],
  written: new Set(),
});

/** What a patch's text has if it holds a definition, a pushed event or a system. Most have none, and need no parsing. */
const MAY_NAME = /\["Definition",|"name":\d+,"(entity|status)":/;

/** The keys of what a patch names and no write reports: definitions in values, pushed events and systems. */
function keysIn(patch: string): string[] {
  if (!MAY_NAME.test(patch)) return [];
  // This is devalue's flat list, in which each part is the place of another node.
  const { changes: nodes } = JSON.parse(patch) as { changes: unknown[] };
  const field = (place: number, key: string): unknown => nodes[(nodes[place] as Record<string, number>)[key]];
  const names = (list: string): unknown[] =>
    (field(0, list) as number[] | undefined)?.map((place) => field(place, 'name')) ?? [];
  const keys = [
    ...names('pushes').map((name) => `component ${name}`),
    ...names('systems').map((name) => `system ${name}`),
  ];
  for (const node of nodes)
    if (Array.isArray(node) && node[0] === 'Definition') keys.push(nodes[node[1]] as string);
  return keys;
}

/** Listens to a world. The function that it returns takes all that has happened since its last call. */
export function collectChanges({ shares, forgetOn = [] }: Game<never>, world: World): () => PendingChanges {
  // It is made at the first change. Made earlier, it would grow old, and as garbage keep all the changes alive.
  let pending: PendingChanges | undefined;
  const soFar = (): PendingChanges => (pending ??= none());
  for (const share of shares) {
    if (share.definition.kind !== 'event') continue;
    world.on(share.definition, (payload, entity) => {
      const event: SharedEvent = { kind: 'event', share, payload, entity };
      soFar().events.push(event);
      soFar().timeline.push(event);
    });
  }
  for (const event of new Set(forgetOn)) {
    world.on(event, (_, entity) => {
      const { timeline, events, forgotten } = soFar();
      timeline.push({ kind: 'forget', entity });
      const last = events.length;
      forgotten.set(entity, { first: forgotten.get(entity)?.first ?? last, last });
    });
  }
  const shareOf = new Map<Definition, ShareSpec>(shares.map((share) => [share.definition, share]));
  onWrite(world, (write) => {
    soFar().timeline.push(write);
    if (write.kind === 'timer') {
      if (write.timer) soFar().written.add(write.timer.event);
      return;
    }
    const { definition, entity } = write;
    const share = shareOf.get(definition);
    if (share) soFar().values.push({ share, entity, written: true });
    else if (entity === undefined || world.has(entity, definition as AnyComponent))
      soFar().written.add(definition);
  });
  onPatch(world, (patch) => {
    soFar().patches.push(patch);
    for (const key of keysIn(patch)) soFar().written.add(key);
  });
  return () => {
    const taken = soFar();
    pending = undefined;
    return taken;
  };
}
