// The model of a viewer's state. It works out the full view after each command, and sends the `diff` of two views.
import {
  type Entity,
  type Reader,
  type Relation,
  type AnyComponent,
  type AnyResource,
  encodeValue,
} from 'knockon';
import { UNSEEN, mapEntities } from '../../../src/common/entity-shape';
import { getOrCreate } from '../../../src/common/get-or-create';
import type { EventMessage, Update, Viewer } from '../../../src/protocol/messages';
import { type WorldView, diff, emptyView } from '../../../src/protocol/view';
import type { Game } from '../../../src/server/game/game';
import { AliasOrder } from '../../../src/server/visibility/alias-order';
import {
  type AliasOf,
  NO_ALIAS_YET,
  type VisibleEvent,
} from '../../../src/server/visibility/describe-arrivals';
import type { PendingChanges } from '../../../src/server/visibility/pending-changes';
import type { StaleReferences } from '../../../src/server/visibility/stale-references';
import type { AliasChange } from '../../../src/server/visibility/viewer-state';
import { type VisibleValue, oneViewer, visibleValueOf } from '../../../src/server/visibility/audience';

/** What a viewer may see, by the world's own ids. The order of its entities and targets is a secret. */
interface VisibleState {
  readonly entities: Map<Entity, VisibleValue[]>;
  readonly links: Map<string, Map<Entity, readonly Entity[]>>;
  readonly resources: VisibleValue[];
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
function visibleStateOf(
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
        world.hasResource(resource) &&
        visibleValueOf(share, oneViewer(viewer), world, world.resource(resource));
      if (seen) visible.resources.push({ share, value: stale.hideStale(share, undefined, seen.value) });
      continue;
    }
    const component = share.definition as AnyComponent;
    const sources = kind === 'relation' ? new Set<Entity>() : undefined;
    for (const entity of world.query(component).entities()) {
      const seen =
        !isHidden(entity) &&
        visibleValueOf(share, oneViewer(viewer), world, world.get(entity, component), entity);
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

function translate({ share, value }: VisibleValue, aliasOf: (entity: Entity) => Entity): unknown {
  return mapEntities(value, share.entities, (place) =>
    typeof place === 'number' ? aliasOf(place as Entity) : place,
  );
}

/** Tells `aliasOrder` all that the viewer is about to learn of them. */
function describe(
  aliasOrder: AliasOrder,
  visible: VisibleState,
  events: readonly VisibleEvent[],
  aliasOf: AliasOf,
): void {
  const mention = (from: Entity | undefined, label: string, to: Entity): void => {
    if (from !== undefined && aliasOrder.has(from)) aliasOrder.join(from, label, to);
    else aliasOrder.describe(to, `in ${from && aliasOf(from)} ${label}`);
  };
  const scan = (seen: VisibleValue, from: Entity | undefined, label: string, at?: number): unknown => {
    let count = 0;
    return translate(seen, (entity) => {
      const alias = aliasOf(entity, at);
      if (alias === NO_ALIAS_YET) mention(from, `${label} ${count++}`, entity);
      return alias;
    });
  };
  for (const [entity, values] of visible.entities) {
    for (const seen of values) {
      const { name } = seen.share.definition;
      const value = scan(seen, entity, name);
      if (aliasOrder.has(entity)) aliasOrder.describe(entity, `has ${name} ${encodeValue(value)}`);
    }
  }
  for (const [name, lists] of visible.links) {
    for (const [target, sources] of lists) {
      sources.forEach((source, place) => {
        if (aliasOrder.has(target)) mention(source, `${name} ${place}`, target);
        else if (aliasOrder.has(source))
          aliasOrder.describe(source, `to ${aliasOf(target)} ${name} ${place}`);
      });
    }
  }
  for (const seen of visible.resources) scan(seen, undefined, `resource ${seen.share.definition.name}`);
  events.forEach((event, index) => {
    scan(event, undefined, `event ${index}`, event.at);
    if (event.entity && aliasOf(event.entity, event.at) === NO_ALIAS_YET)
      aliasOrder.describe(event.entity, `at ${index}`);
  });
}

export class WholeViewerState {
  view: WorldView = emptyView();
  lastAlias = 0;
  readonly aliases = new Map<Entity, Entity>();

  constructor(
    private readonly game: Game<never>,
    readonly viewer: Viewer,
  ) {}

  wholeView(): WorldView {
    return this.view;
  }

  entityOf(alias: unknown): Entity | undefined {
    return [...this.aliases].find(([, one]) => one === alias)?.[0];
  }

  setAlias(entity: Entity, alias: Entity): void {
    this.aliases.delete(entity);
    if (alias !== UNSEEN) this.aliases.set(entity, alias);
    this.lastAlias = Math.max(this.lastAlias, alias);
  }

  refresh(
    { world, parts },
    { events, forgotten }: PendingChanges,
  ): { update?: Update; aliases: AliasChange[] } {
    // Of the host's own visible state, it takes only the world and the stale references.
    const visible = visibleStateOf(this.game, world, this.viewer, parts[0].stale);
    const lost = new Map<Entity, Entity>();
    for (const [entity, alias] of this.aliases)
      if (!visible.entities.has(entity) || forgotten.has(entity)) lost.set(entity, alias);
    for (const entity of lost.keys()) this.setAlias(entity, UNSEEN);

    // No event may tie the alias that an entity had before it was forgotten to the one that it has after.
    const aliasOf: AliasOf = (entity, at) => {
      const times = forgotten.get(entity);
      const span = times && { first: times[0], last: times.at(-1)! };
      if (at !== undefined && (span === undefined ? lost.has(entity) : at < span.last))
        return (span === undefined || at < span.first ? lost.get(entity) : undefined) ?? UNSEEN;
      return this.aliases.get(entity) ?? (visible.entities.has(entity) ? NO_ALIAS_YET : UNSEEN);
    };
    const visibleEvents = events.flatMap(
      ({ share, payload, entity, staleTarget, hideStale }, at): VisibleEvent[] => {
        if (staleTarget || (entity !== undefined && aliasOf(entity, at) === UNSEEN)) return [];
        const seen = visibleValueOf(share, oneViewer(this.viewer), world, payload, entity);
        return seen ? [{ share, value: hideStale ? hideStale(seen.value) : seen.value, entity, at }] : [];
      },
    );

    let newlyVisible = [...visible.entities.keys()].filter((entity) => !this.aliases.has(entity));
    if (newlyVisible.length > 1) {
      const aliasOrder = new AliasOrder(newlyVisible);
      describe(aliasOrder, visible, visibleEvents, aliasOf);
      newlyVisible = aliasOrder.inOrder();
    }
    for (const entity of newlyVisible) this.setAlias(entity, (this.lastAlias + 1) as Entity);

    const before = this.view;
    this.view = this.#viewOf(visible, aliasOf);
    const patch = diff(before, this.view);
    const seenEvents = visibleEvents.map((event): EventMessage => {
      const payload = translate(event, (entity) => aliasOf(entity, event.at));
      return [event.share.definition.name, payload, event.entity && aliasOf(event.entity, event.at)];
    });
    const update = { patch, events: seenEvents };
    return {
      update: visibleEvents.length + Object.keys(patch).length > 0 ? update : undefined,
      aliases: [...new Set([...lost.keys(), ...newlyVisible])]
        .map((entity): AliasChange => [entity, aliasOf(entity)])
        .sort((a, b) => a[1] - b[1]),
    };
  }

  #viewOf(visible: VisibleState, aliasOf: AliasOf): WorldView {
    const byName = (list: readonly VisibleValue[]): Map<string, unknown> => {
      const values = new Map<string, unknown>();
      for (const seen of list) values.set(seen.share.definition.name, translate(seen, aliasOf));
      return values;
    };
    const view: WorldView = { entities: new Map(), links: new Map(), resources: byName(visible.resources) };
    for (const [entity, alias] of this.aliases)
      view.entities.set(alias, byName(visible.entities.get(entity)!));
    for (const [name, lists] of visible.links) {
      const named = Array.from(
        lists,
        ([target, all]) => [aliasOf(target), all.map((one) => aliasOf(one))] as const,
      );
      view.links.set(name, new Map(named.sort((a, b) => a[0] - b[0])));
    }
    return view;
  }
}
