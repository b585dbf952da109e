import { mapEntities } from '../../common/entity-shape';
import type { AnyComponent, AnyResource, Definition, Entity, Reader } from '../../index';
import type { Viewer } from '../../protocol/messages';
import type { ShareSpec } from '../../server/game/share';
import type { HostedMatch } from './hosted-match';

/** One shared resource, or one shared component on one entity. Its entities are the world's own. */
interface SharedValue {
  readonly entity: Entity | undefined;
  readonly whole: unknown;
  /** What each viewer holds of it. One who was not sent it has no entry. */
  readonly held: ReadonlyMap<Viewer, unknown>;
}

/** A value in a list, which is empty if there is none. */
function read(reader: Reader, definition: Definition, entity: Entity | undefined): unknown[] {
  if (definition.kind === 'resource')
    return reader.hasResource(definition as AnyResource) ? [reader.resource(definition as AnyResource)] : [];
  const component = definition as AnyComponent;
  return entity !== undefined && reader.has(entity, component) ? [reader.get(entity, component)] : [];
}

/** The values of one share, as the replicas of a match have them now. An event has none. */
export function sharedValues(
  { live, replicas }: HostedMatch,
  { definition, entities }: ShareSpec,
): SharedValue[] {
  if (definition.kind === 'event') return [];
  const { world } = live;
  const shape = definition.kind === 'relation' || entities;
  const holders =
    definition.kind === 'resource'
      ? [undefined]
      : world
          .query(definition as AnyComponent)
          .entities()
          .sort((a, b) => a - b);
  return holders.map((entity) => {
    const held = new Map<Viewer, unknown>();
    for (const [viewer, replica] of replicas) {
      const view = live.viewOf(viewer);
      for (const value of read(replica, definition, entity && view.aliases.get(entity)))
        held.set(
          viewer,
          mapEntities(value, shape, (alias) => view.entityOf(alias) ?? alias),
        );
    }
    return { entity, whole: read(world, definition, entity)[0], held };
  });
}
