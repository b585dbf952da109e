import { UNSEEN } from '../../common/entity-shape';
import { getOrCreate } from '../../common/get-or-create';
import type { AnyComponent, AnyResource, Entity, Reader, Relation } from '../../index';
import type { Viewer } from '../../protocol/messages';
import type { Game } from '../game/game';
import type { ShareSpec } from '../game/share';
import type { StaleReferences } from './stale-references';

/** A value after `redact`, with the world's own ids still in it. */
export interface VisibleValue {
  readonly share: ShareSpec;
  readonly value: unknown;
}

/** What a viewer may see, by the world's own ids. The order of its entities and targets is a secret. */
export interface VisibleState {
  readonly entities: Map<Entity, VisibleValue[]>;
  readonly links: Map<string, Map<Entity, readonly Entity[]>>;
  readonly resources: VisibleValue[];
}

export function visibleValueOf(
  share: ShareSpec,
  world: Reader,
  viewer: Viewer,
  value: unknown,
  entity?: Entity,
): VisibleValue | undefined {
  const sighting = { viewer, value, entity, world };
  // Only `true` will do: an async `to` gives a promise, which must not count as a yes.
  if (share.to !== undefined && share.to(sighting) !== true) return undefined;
  return { share, value: share.redact ? share.redact(sighting) : value };
}

/** A link shows only if its target does, and a link that shows makes its source visible. */
function followLinks(
  { entities, links }: VisibleState,
  world: Reader,
  offered: Map<Relation, Set<Entity>>,
): void {
  // The loop also visits the entities that it adds.
  for (const target of entities.keys()) {
    for (const [relation, allowed] of offered) {
      const sources = world.related(target, relation).filter((source) => allowed.has(source));
      if (sources.length > 0) links.get(relation.name)!.set(target, sources);
      for (const source of sources) if (!entities.has(source)) entities.set(source, []);
    }
  }
}

/** Asks about everything again, since what a viewer may see can change when the thing itself has not. */
export function visibleStateOf(
  { shares, hides }: Game<never>,
  world: Reader,
  viewer: Viewer,
  stale: StaleReferences,
): VisibleState {
  const visible: VisibleState = { entities: new Map(), links: new Map(), resources: [] };
  const offered = new Map<Relation, Set<Entity>>();
  const hidden = new Map<Entity, boolean>();
  const isHidden = (entity: Entity): boolean =>
    hides !== undefined && getOrCreate(hidden, entity, () => !!hides({ viewer, entity, world }));

  for (const share of shares) {
    const { kind, name } = share.definition;
    if (kind === 'event') continue;
    if (kind === 'resource') {
      const resource = share.definition as AnyResource;
      const seen =
        world.hasResource(resource) && visibleValueOf(share, world, viewer, world.resource(resource));
      if (seen) visible.resources.push({ share, value: stale.hideStale(share, undefined, seen.value) });
      continue;
    }
    const component = share.definition as AnyComponent;
    const sources = kind === 'relation' ? new Set<Entity>() : undefined;
    for (const entity of world.query(component).entities()) {
      const seen =
        !isHidden(entity) && visibleValueOf(share, world, viewer, world.get(entity, component), entity);
      if (!seen) continue;
      const value = stale.hideStale(share, entity, seen.value);
      if (sources) {
        if (value !== UNSEEN) sources.add(entity);
      } else if (visible.entities.has(entity)) visible.entities.get(entity)!.push({ share, value });
      else visible.entities.set(entity, [{ share, value }]);
    }
    if (sources) {
      offered.set(component as Relation, sources);
      visible.links.set(name, new Map());
    }
  }
  followLinks(visible, world, offered);
  return visible;
}
