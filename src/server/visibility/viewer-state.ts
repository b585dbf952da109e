import { UNSEEN } from '../../common/entity-shape';
import type { Entity, Reader } from '../../index';
import type { EventMessage, Update, Viewer, WholeView } from '../../protocol/messages';
import { type ViewPatch, type WorldView, diff } from '../../protocol/view';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import { AliasOrder } from './alias-order';
import { oneViewer, visibleValueOf } from './audience';
import { type AliasOf, NO_ALIAS_YET, type VisibleEvent, describeArrivals } from './describe-arrivals';
import type { ForgottenAbout } from './forgotten-about';
import type { PendingChanges } from './pending-changes';
import { SentView, translate } from './sent-view';
import type { UndoLog } from './undo-log';
import { type PromptRecord, ViewerPrompts } from './viewer-prompts';
import type { VisibleState } from './visible-state';

/** An entity and its new alias, or `UNSEEN` if it has lost the one it had. */
export type AliasChange = readonly [entity: Entity, alias: Entity];

/** What one commit means to one viewer. There is no update if they have nothing to learn, not even an empty one. */
export interface ViewerChanges {
  readonly update: Update | undefined;
  readonly aliases: readonly AliasChange[];
  readonly prompts: PromptRecord | undefined;
}

/** What one viewer knows of a match, and the aliases that they know it by. */
export class ViewerState {
  /** Aliases count up, and none is given twice. */
  lastAlias = 0;
  /** For each visible entity. */
  readonly aliases = new Map<Entity, Entity>();
  /** Only for a player of a game with flows. */
  readonly prompts: ViewerPrompts | undefined;
  readonly #entities = new Map<unknown, Entity>();
  /** It is made at the first refresh. */
  #sent: SentView | undefined;

  constructor(
    private readonly game: Game<never>,
    readonly viewer: Viewer,
  ) {
    const hosting = hostingOf(game);
    this.prompts = hosting && viewer !== null ? new ViewerPrompts(hosting, viewer) : undefined;
  }

  /** What a client is sent when it joins. */
  wholeView(): WholeView {
    const view = this.#sent!.whole(this.aliases);
    return this.prompts ? { ...view, prompts: this.prompts.text } : view;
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

  /** Catches up with what the viewer may now see. */
  refresh(visible: VisibleState, changes: PendingChanges, forgottenAbout: ForgottenAbout): ViewerChanges {
    const { world } = visible;
    const { forgotten, undo } = changes;
    // A visible state that was made anew does not know what was sent, so whole views are compared.
    const isAnew = this.#sent?.visible !== visible;
    const lastView = isAnew ? this.#sent?.whole(this.aliases) : undefined;
    const candidates = new Set(isAnew ? this.aliases.keys() : forgotten.keys());
    for (const entity of visible.changedEntities) candidates.add(entity);
    const lost = new Map<Entity, Entity>();
    for (const entity of candidates) {
      const alias = this.aliases.get(entity);
      if (alias === undefined || (visible.sees(entity) && !forgotten.has(entity))) continue;
      lost.set(entity, alias);
      this.#changeAlias(entity, UNSEEN, undo);
    }

    // No event may tie the alias that an entity had before it was forgotten to the one that it has after.
    const aliasOf: AliasOf = (entity, at) => {
      const span = forgotten.get(entity);
      if (at !== undefined && (span === undefined ? lost.has(entity) : at < span.last))
        return (span === undefined || at < span.first ? lost.get(entity) : undefined) ?? UNSEEN;
      return this.aliases.get(entity) ?? (visible.sees(entity) ? NO_ALIAS_YET : UNSEEN);
    };
    const visibleEvents = this.#visibleEvents(world, changes, aliasOf);

    let arrived = [...candidates].filter((entity) => visible.sees(entity) && !this.aliases.has(entity));
    if (arrived.length > 1) {
      const aliasOrder = new AliasOrder(arrived);
      describeArrivals(aliasOrder, arrived, visible, visibleEvents, aliasOf);
      this.prompts?.describe(world, aliasOrder, aliasOf, forgottenAbout);
      arrived = aliasOrder.inOrder();
    }
    for (const entity of arrived) this.#changeAlias(entity, (this.lastAlias + 1) as Entity, undo);

    const patch = isAnew
      ? this.#sendAnew(visible, lastView, aliasOf, undo)
      : this.#sent!.update(lost, arrived, aliasOf, undo);
    const events = visibleEvents.map((event): EventMessage => {
      const payload = translate(event, (entity) => aliasOf(entity, event.at));
      return [event.share.definition.name, payload, event.entity && aliasOf(event.entity, event.at)];
    });
    const { text, record } =
      this.prompts?.refresh(world, aliasOf, this.lastAlias, forgottenAbout, undo) ?? {};
    const aliases: AliasChange[] = [];
    for (const entity of lost.keys()) if (!this.aliases.has(entity)) aliases.push([entity, UNSEEN]);
    for (const entity of arrived) aliases.push([entity, aliasOf(entity)]);
    const hasNews = text !== undefined || events.length + Object.keys(patch).length > 0;
    return { update: hasNews ? { patch, events, prompts: text } : undefined, aliases, prompts: record };
  }

  #changeAlias(entity: Entity, alias: Entity, undo: UndoLog): void {
    const [old, lastAlias] = [this.aliases.get(entity) ?? UNSEEN, this.lastAlias];
    undo.add(() => {
      this.setAlias(entity, old);
      this.lastAlias = lastAlias;
    });
    this.setAlias(entity, alias);
  }

  #visibleEvents(world: Reader, { events }: PendingChanges, aliasOf: AliasOf): VisibleEvent[] {
    const visible: VisibleEvent[] = [];
    const audience = oneViewer(this.viewer);
    events.forEach(({ share, payload, entity, staleTarget, hideStale }, at) => {
      if (staleTarget || (entity !== undefined && aliasOf(entity, at) === UNSEEN)) return;
      const seen = visibleValueOf(share, audience, world, payload, entity);
      if (seen) visible.push({ share, value: hideStale ? hideStale(seen.value) : seen.value, entity, at });
    });
    return visible;
  }

  #sendAnew(
    visible: VisibleState,
    lastView: WorldView | undefined,
    aliasOf: AliasOf,
    undo: UndoLog,
  ): ViewPatch {
    const last = this.#sent;
    undo.add(() => (this.#sent = last));
    this.#sent = new SentView(visible, this.game.shares);
    this.#sent.begin(aliasOf);
    return lastView ? diff(lastView, this.#sent.whole(this.aliases, true)) : {};
  }
}
