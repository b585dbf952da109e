import { UNSEEN } from '../../common/entity-shape';
import type { Entity, Reader } from '../../index';
import type { EventMessage, Update, Viewer, WholeView } from '../../protocol/messages';
import { type ViewPatch, diff } from '../../protocol/view';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import { AliasOrder } from './alias-order';
import { type AliasOf, NO_ALIAS_YET, type VisibleEvent, describeArrivals } from './describe-arrivals';
import type { ForgottenAbout } from './forgotten-about';
import type { PendingChanges } from './pending-changes';
import { SentView, translate } from './sent-view';
import type { StaleReferences } from './stale-references';
import { UndoLog } from './undo-log';
import { type PromptRecord, ViewerPrompts } from './viewer-prompts';
import { VisibleState, visibleValueOf } from './visible-state';

/** An entity and its new alias, or `UNSEEN` if it has lost the one it had. */
export type AliasChange = readonly [entity: Entity, alias: Entity];

/** What one viewer knows of a match, and the aliases that they know it by. */
export class ViewerState {
  /** Aliases count up, and none is given twice. */
  lastAlias = 0;
  /** For each visible entity. */
  readonly aliases = new Map<Entity, Entity>();
  /** Only for a player of a game with flows. */
  readonly prompts: ViewerPrompts | undefined;
  readonly #entities = new Map<unknown, Entity>();
  /** Both are made at the first look. */
  #visible: VisibleState | undefined;
  #sent: SentView | undefined;
  /** How many of the pending changes' values `#visible` has taken in. */
  #taken = 0;

  constructor(
    private readonly game: Game<never>,
    readonly viewer: Viewer,
  ) {
    const hosting = hostingOf(game);
    this.prompts = hosting && viewer !== null ? new ViewerPrompts(hosting, viewer) : undefined;
  }

  /** What a client is sent when it joins. */
  wholeView(): WholeView {
    const view = this.#sent!.whole();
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

  /** Drops what it has worked out of the world, so that the next look starts from nothing. */
  lookAgain(): void {
    this.#visible?.stop();
    this.#visible = undefined;
  }

  /** Finds what the viewer may see now. It changes no alias, and may be called again before `refresh`. */
  look(world: Reader, { values }: PendingChanges, stale: StaleReferences): VisibleState {
    if (this.#visible === undefined) this.#visible = new VisibleState(this.game, world, this.viewer, stale);
    else this.#visible.update(values.slice(this.#taken));
    this.#taken = values.length;
    return this.#visible;
  }

  /** Catches up with the world. There is no update if the viewer has nothing to learn, not even an empty one. */
  refresh(
    world: Reader,
    pendingChanges: PendingChanges,
    stale: StaleReferences,
    forgottenAbout: ForgottenAbout,
  ): { update?: Update; changes: AliasChange[]; promptRecord?: PromptRecord } {
    const { events, forgotten, undo } = pendingChanges;
    const visible = this.look(world, pendingChanges, stale);
    const isFirstLook = this.#sent?.visible !== visible;
    // At first, the stored aliases may be those of other shares.
    const candidates = new Set(isFirstLook ? this.aliases.keys() : forgotten.keys());
    for (const { entity } of visible.changedEntities) candidates.add(entity);
    const lost = new Map<Entity, Entity>();
    for (const entity of candidates) {
      const alias = this.aliases.get(entity);
      if (alias === undefined || (visible.sees(entity) && !forgotten.has(entity))) continue;
      lost.set(entity, alias);
      this.setAlias(entity, UNSEEN);
    }
    const { lastAlias } = this;
    let newlyVisible: Entity[] = [];
    undo.add(() => {
      for (const entity of newlyVisible) this.setAlias(entity, UNSEEN);
      for (const [entity, alias] of lost) this.setAlias(entity, alias);
      this.lastAlias = lastAlias;
    });

    // No event may tie the alias that an entity had before it was forgotten to the one that it has after.
    const aliasOf: AliasOf = (entity, at) => {
      const span = forgotten.get(entity);
      if (at !== undefined && (span === undefined ? lost.has(entity) : at < span.last))
        return (span === undefined || at < span.first ? lost.get(entity) : undefined) ?? UNSEEN;
      return this.aliases.get(entity) ?? (visible.sees(entity) ? NO_ALIAS_YET : UNSEEN);
    };
    const visibleEvents: VisibleEvent[] = [];
    events.forEach(({ share, payload, entity, staleTarget, hideStale }, at) => {
      if (staleTarget || (entity !== undefined && aliasOf(entity, at) === UNSEEN)) return;
      const seen = visibleValueOf(share, world, this.viewer, payload, entity);
      if (seen)
        visibleEvents.push({ share, value: hideStale ? hideStale(seen.value) : seen.value, entity, at });
    });

    newlyVisible = [...candidates].filter((entity) => visible.sees(entity) && !this.aliases.has(entity));
    if (newlyVisible.length > 1) {
      const aliasOrder = new AliasOrder(newlyVisible);
      describeArrivals(aliasOrder, newlyVisible, visible, visibleEvents, aliasOf);
      this.prompts?.describe(world, aliasOrder, aliasOf, forgottenAbout);
      newlyVisible = aliasOrder.inOrder();
    }
    for (const entity of newlyVisible) this.setAlias(entity, (this.lastAlias + 1) as Entity);

    const patch = isFirstLook
      ? this.#sendAll(visible, aliasOf, undo)
      : this.#sent!.update(lost, newlyVisible, aliasOf, undo);
    visible.clearChanges();
    this.#taken = 0;
    const seenEvents = visibleEvents.map((event): EventMessage => {
      const payload = translate(event, (entity) => aliasOf(entity, event.at));
      return [event.share.definition.name, payload, event.entity && aliasOf(event.entity, event.at)];
    });
    const { text: prompts, record: promptRecord } =
      this.prompts?.refresh(world, aliasOf, this.lastAlias, forgottenAbout, undo) ?? {};
    const update =
      prompts === undefined ? { patch, events: seenEvents } : { patch, events: seenEvents, prompts };
    const changes: AliasChange[] = [];
    for (const entity of lost.keys()) if (!this.aliases.has(entity)) changes.push([entity, UNSEEN]);
    for (const entity of newlyVisible) changes.push([entity, aliasOf(entity)]);
    const hasNews = prompts !== undefined || visibleEvents.length + Object.keys(patch).length > 0;
    return { update: hasNews ? update : undefined, changes, promptRecord };
  }

  /** Works out the whole view, and gives how it differs from the last one. */
  #sendAll(visible: VisibleState, aliasOf: AliasOf, undo: UndoLog): ViewPatch {
    const last = this.#sent;
    undo.add(() => (this.#sent = last));
    this.#sent = new SentView(visible, this.game.shares);
    const all = [...this.aliases.keys()].sort((a, b) => aliasOf(a) - aliasOf(b));
    this.#sent.update(new Map(), all, aliasOf, new UndoLog());
    return last ? diff(last.whole(), this.#sent.whole()) : {};
  }
}
