import { UNSEEN, mapEntities } from '../../common/entity-shape';
import { type Entity, type Reader, encodeValue } from '../../index';
import type { EventMessage, Update, Viewer, WholeView } from '../../protocol/messages';
import { type WorldView, diff, emptyView } from '../../protocol/view';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import { AliasOrder } from './alias-order';
import type { PendingChanges } from './pending-changes';
import type { StaleReferences } from './stale-references';
import { ViewerPrompts } from './viewer-prompts';
import { type VisibleState, type VisibleValue, visibleStateOf, visibleValueOf } from './visible-state';

/** An entity and its new alias, or `UNSEEN` if it has lost the one it had. */
export type AliasChange = readonly [entity: Entity, alias: Entity];

/** An event that a viewer is told of. `at` is its place among the pending changes. */
interface VisibleEvent extends VisibleValue {
  readonly entity: Entity | undefined;
  readonly at: number;
}

/** The alias of an entity as of a happening, or now. */
type AliasOf = (entity: Entity, at?: number) => Entity;

/** Represents an entity that is visible, and has yet to get its alias. */
const NO_ALIAS_YET = -1 as Entity;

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

/** What one viewer knows of a match, and the aliases that they know it by. */
export class ViewerState {
  view: WorldView = emptyView();
  /** Aliases count up, and none is given twice. */
  lastAlias = 0;
  /** For each visible entity, by ascending alias. */
  readonly aliases = new Map<Entity, Entity>();
  /** Only for a player of a game with flows. */
  readonly prompts: ViewerPrompts | undefined;
  readonly #entities = new Map<unknown, Entity>();

  constructor(
    private readonly game: Game<never>,
    readonly viewer: Viewer,
  ) {
    const hosting = hostingOf(game);
    this.prompts = hosting && viewer !== null ? new ViewerPrompts(hosting, viewer) : undefined;
  }

  /** What a client is sent when it joins. */
  wholeView(): WholeView {
    return this.prompts ? { ...this.view, prompts: this.prompts.text } : this.view;
  }

  entityOf(alias: unknown): Entity | undefined {
    return this.#entities.get(alias);
  }

  setAlias(entity: Entity, alias: Entity): void {
    this.#entities.delete(this.aliases.get(entity));
    this.aliases.delete(entity);
    if (alias === UNSEEN) return;
    this.aliases.set(entity, alias);
    this.#entities.set(alias, entity);
    this.lastAlias = Math.max(this.lastAlias, alias);
  }

  /** Catches up with the world. There is no update if the viewer has nothing to learn, not even an empty one. */
  refresh(
    world: Reader,
    { events, forgotten }: PendingChanges,
    stale: StaleReferences,
  ): { update?: Update; changes: AliasChange[] } {
    const visible = visibleStateOf(this.game, world, this.viewer, stale);
    const lost = new Map<Entity, Entity>();
    for (const [entity, alias] of this.aliases)
      if (!visible.entities.has(entity) || forgotten.has(entity)) lost.set(entity, alias);
    for (const entity of lost.keys()) this.setAlias(entity, UNSEEN);

    // No event may tie the alias that an entity had before it was forgotten to the one that it has after.
    const aliasOf: AliasOf = (entity, at) => {
      const span = forgotten.get(entity);
      if (at !== undefined && (span === undefined ? lost.has(entity) : at < span.last))
        return (span === undefined || at < span.first ? lost.get(entity) : undefined) ?? UNSEEN;
      return this.aliases.get(entity) ?? (visible.entities.has(entity) ? NO_ALIAS_YET : UNSEEN);
    };
    const visibleEvents = events.flatMap(
      ({ share, payload, entity, staleTarget, hideStale }, at): VisibleEvent[] => {
        if (staleTarget || (entity !== undefined && aliasOf(entity, at) === UNSEEN)) return [];
        const seen = visibleValueOf(share, world, this.viewer, payload, entity);
        return seen ? [{ share, value: hideStale ? hideStale(seen.value) : seen.value, entity, at }] : [];
      },
    );

    let newlyVisible = [...visible.entities.keys()].filter((entity) => !this.aliases.has(entity));
    if (newlyVisible.length > 1) {
      const aliasOrder = new AliasOrder(newlyVisible);
      describe(aliasOrder, visible, visibleEvents, aliasOf);
      this.prompts?.describe(world, aliasOrder, aliasOf);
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
    const prompts = this.prompts?.refresh(world, aliasOf, this.lastAlias);
    const update = { patch, events: seenEvents, ...(prompts !== undefined && { prompts }) };
    return {
      update:
        prompts !== undefined || visibleEvents.length + Object.keys(patch).length > 0 ? update : undefined,
      changes: [...new Set([...lost.keys(), ...newlyVisible])]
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
