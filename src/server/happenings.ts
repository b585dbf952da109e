import { type Definition, type Entity, type World, onPatch } from '../index';
import type { Game } from './game';
import type { ShareSpec } from './share';

/** What a world did between two looks at it. */
export interface Happenings {
  /** The shared events, in order. */
  readonly events: {
    readonly share: ShareSpec;
    readonly payload: unknown;
    readonly entity: Entity | undefined;
  }[];
  /** How many of those had come when each entity was first forgotten, and when last. */
  readonly forgotten: Map<Entity, { readonly first: number; readonly last: number }>;
  readonly patches: string[];
  /** The definitions that a save may have come to name, some of them by key. */
  readonly written: Set<Definition | string>;
}

const none = (): Happenings => ({ events: [], forgotten: new Map(), patches: [], written: new Set() });

/** The keys of what a patch names and a commit does not list: definitions in values, pushed events and systems. */
function keysIn(patch: string): string[] {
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
export function watch({ shares, forgetOn = [] }: Game<never>, world: World): () => Happenings {
  let soFar = none();
  for (const share of shares) {
    if (share.definition.kind === 'event')
      world.on(share.definition, (payload, entity) => soFar.events.push({ share, payload, entity }));
  }
  for (const event of forgetOn) {
    world.on(event, (_, entity) => {
      const last = soFar.events.length;
      soFar.forgotten.set(entity, { first: soFar.forgotten.get(entity)?.first ?? last, last });
    });
  }
  onPatch(world, (patch) => {
    soFar.patches.push(patch);
    for (const key of keysIn(patch)) soFar.written.add(key);
  });
  world.onCommit(({ components, resources }) => {
    for (const { component } of components) soFar.written.add(component);
    for (const { resource } of resources) soFar.written.add(resource);
  });
  return () => {
    const taken = soFar;
    soFar = none();
    return taken;
  };
}
