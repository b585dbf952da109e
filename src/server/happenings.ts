import { AddSystem, type Definition, type Entity, type World, onPatch } from '../index';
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
  /** The definitions that a save may have come to name. */
  readonly written: Set<Definition>;
}

const none = (): Happenings => ({ events: [], forgotten: new Map(), patches: [], written: new Set() });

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
  onPatch(world, (patch) => soFar.patches.push(patch));
  world.on(AddSystem, (system) => soFar.written.add(system));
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
