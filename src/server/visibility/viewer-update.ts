import { UNSEEN } from '../../common/entity-shape';
import type { Entity, Reader } from '../../index';
import type { EventMessage, Update, UpdatePart } from '../../protocol/messages';
import { type ViewPatch, type WorldView, diff } from '../../protocol/view';
import type { ShareSpec } from '../game/share';
import { AliasChanges } from './alias-changes';
import { AliasOrder } from './alias-order';
import { type VisibleValue, oneViewer, visibleValueOf } from './audience';
import { type AliasOf, NO_ALIAS_YET, type VisibleEvent, describeArrivals } from './describe-arrivals';
import type { ForgottenAbout } from './forgotten-about';
import { type PendingChanges, isForgottenBetween } from './pending-changes';
import { type SentView, translate } from './sent-view';
import { UndoLog } from './undo-log';
import type { PromptRecord } from './viewer-prompts';
import type { AliasChange, ViewerState } from './viewer-state';
import type { VisibleState } from './visible-state';

/** Past this many, a viewer's update is not divided further. */
const MAX_PARTS = 1000;

/** What one commit means to one viewer. There is no update if they have nothing to learn, not even an empty one. */
export interface ViewerChanges {
  readonly update: Update | undefined;
  readonly aliases: readonly AliasChange[];
  readonly prompts: PromptRecord | undefined;
}

/** Is told of each patch that a viewer will get, while their aliases and visible state are those that it leads to. */
export type PatchObserver = (viewer: ViewerUpdate, patch: ViewPatch) => void;

/** Makes one viewer's update for one commit. It catches up once at each division that they see, and once at the end. */
export class ViewerUpdate {
  readonly aliases: AliasChanges;
  /** As they were before the commit. */
  readonly #sent: SentView | undefined;
  readonly #lastAlias: number;
  /** Only if the visible state was made anew, and so does not know what was sent. */
  #firstView: WorldView | undefined;
  /** What `to` and `redact` gave for each event. */
  readonly #judged: (VisibleValue | null | undefined)[] = [];
  /** Each with the first shared event in it. */
  readonly #parts: { readonly patch: ViewPatch; readonly from: number }[] = [];
  /** Takes the links back to where the commit began, for the patch of the whole update. */
  readonly #linksOfParts = new UndoLog();
  /** Where the viewer has caught up to: a shared event, and a turn of the visible state. */
  #from = 0;
  #turn = 0;

  constructor(
    readonly state: ViewerState,
    private readonly changes: PendingChanges,
    private readonly observer: PatchObserver | undefined,
  ) {
    this.aliases = new AliasChanges(state, changes);
    this.#sent = state.sent;
    this.#lastAlias = state.lastAlias;
  }

  get isDivided(): boolean {
    return this.#parts.length > 0;
  }

  /** Whether any alias has begun, even if it has ended too. */
  get hasNewAliases(): boolean {
    return this.state.lastAlias > this.#lastAlias;
  }

  /** What the viewer saw of a value before the commit, by the world's own ids. */
  saw(share: ShareSpec, entity: Entity | undefined): VisibleValue | undefined {
    const { aliases } = this;
    const slot = this.#sent?.visible.slotsOf(entity).find((one) => one.share === share);
    if (slot === undefined || (entity !== undefined && !aliases.knew(entity))) return undefined;
    const changed = slot.owner.changedSince(0);
    const seen = changed.has(slot) ? changed.get(slot) : slot.seen;
    return share.definition.kind !== 'relation' || aliases.knew(seen?.value as Entity) ? seen : undefined;
  }

  /** The `to` and `redact` of an event see the world as the whole command left it, so they run before it goes back. */
  judgeEvents(world: Reader): void {
    for (let at = 0; at < this.changes.events.length; at++) {
      try {
        this.#judge(world, at);
      } catch {
        // It is asked again, and throws, only if the viewer sees its entity.
      }
    }
  }

  /** Whether the viewer can get this event only if they come to see its entity. */
  waitsForEntity(at: number): boolean {
    const { entity } = this.changes.events[at];
    if (entity === undefined || !this.#judged[at]) return false;
    return !this.state.aliases.has(entity) || isForgottenBetween(this.changes, entity, -1, at);
  }

  /** Ends a part before the animated event `at`, if the viewer gets that. `seenAtEnd` has the entities it waited for. */
  divide(visible: VisibleState, at: number, seenAtEnd: ReadonlySet<Entity> | undefined): void {
    const { changes } = this;
    const { entity, staleTarget } = changes.events[at];
    if (!this.#judged[at] || staleTarget || this.#parts.length >= MAX_PARTS) return;
    if (entity !== undefined && this.aliases.forEvent(entity, at, visible, at) === UNSEEN) {
      if (!seenAtEnd?.has(entity) || isForgottenBetween(changes, entity, at, changes.events.length)) return;
    }
    if (!this.isDivided) changes.undo.add(() => this.#linksOfParts.undo());
    const from = this.#from;
    this.#parts.push({ patch: this.#catchUp(visible, at, this.#linksOfParts), from });
  }

  /** Catches up with the end of the commit. */
  finish(visible: VisibleState, about: ForgottenAbout): ViewerChanges {
    const { state, changes, aliases } = this;
    const { world } = visible;
    const [from, end] = [this.#from, changes.events.length];
    const { isDivided } = this;
    let patch = this.#catchUp(visible, end, isDivided ? this.#linksOfParts : changes.undo, about);
    const aliasOf = this.#aliasOf(visible, end);
    if (isDivided) {
      this.#parts.push({ patch, from });
      patch = this.#wholePatch(visible, aliasOf);
    }
    const seen = this.#visibleEvents(0, end, aliasOf, world);
    const all = seen.map((event): EventMessage => {
      const payload = translate(event, (entity) => aliasOf(entity, event.at));
      return [event.share.definition.name, payload, event.entity && aliasOf(event.entity, event.at)];
    });
    const events = isDivided ? all.filter(([, , alias]) => !this.#cameAndWent(alias)) : all;
    const parts = isDivided ? this.#withEvents(seen, all) : undefined;
    const { text, record } =
      state.prompts?.refresh(world, aliasOf, state.lastAlias, about, changes.undo) ?? {};
    const hasNews = parts || text !== undefined || events.length + Object.keys(patch).length > 0;
    const update = hasNews ? { patch, events, prompts: text, parts } : undefined;
    return { update, aliases: aliases.records(), prompts: record };
  }

  /** Gives the patch up to the shared event `now`. At the end of the commit, it has `about`. */
  #catchUp(visible: VisibleState, now: number, links: UndoLog, about?: ForgottenAbout): ViewPatch {
    const { state, changes, aliases } = this;
    const isAnew = state.sent?.visible !== visible;
    if (isAnew) this.#firstView = state.sent?.whole(state.aliases);
    const candidates = new Set(isAnew ? state.aliases.keys() : changes.forgotten.keys());
    for (const entity of visible.takeChangedEntities()) candidates.add(entity);
    const lost = aliases.end(candidates, visible, now);

    const aliasOf = this.#aliasOf(visible, now);
    let arrived = [...candidates].filter((entity) => visible.sees(entity) && !state.aliases.has(entity));
    if (arrived.length > 1) {
      const order = new AliasOrder(arrived);
      const events = this.#visibleEvents(this.#from, now, aliasOf, about && visible.world);
      describeArrivals(order, arrived, visible, events, aliasOf);
      if (about) state.prompts?.describe(visible.world, order, aliasOf, about);
      arrived = order.inOrder();
    }
    for (const entity of arrived) aliases.begin(entity, now);

    if (isAnew) state.restart(visible, changes.undo);
    const patch = isAnew
      ? this.#compareViews(visible)
      : state.sent!.update(this.#turn, lost, arrived, aliasOf, links);
    [this.#from, this.#turn] = [now, visible.turn];
    this.observer?.(this, patch);
    return patch;
  }

  #wholePatch(visible: VisibleState, aliasOf: AliasOf): ViewPatch {
    const { state, aliases } = this;
    if (state.sent !== this.#sent) return this.#compareViews(visible);
    this.#linksOfParts.undo();
    return state.sent!.update(0, aliases.lost, aliases.arrived, aliasOf, this.changes.undo);
  }

  #compareViews({ turn }: VisibleState): ViewPatch {
    const { sent, aliases } = this.state;
    return this.#firstView ? diff(this.#firstView, sent!.whole(aliases, turn)) : {};
  }

  #aliasOf(visible: VisibleState, now: number): AliasOf {
    return (entity, at) =>
      at === undefined
        ? (this.state.aliases.get(entity) ?? (visible.sees(entity) ? NO_ALIAS_YET : UNSEEN))
        : this.aliases.forEvent(entity, at, visible, now);
  }

  #cameAndWent(alias: Entity | undefined): boolean {
    return alias! > this.#lastAlias && this.state.entityOf(alias) === undefined;
  }

  #judge(world: Reader, at: number): VisibleValue | null {
    const { share, payload, entity } = this.changes.events[at];
    const known = this.#judged[at];
    if (known !== undefined) return known;
    return (this.#judged[at] =
      visibleValueOf(share, oneViewer(this.state.viewer), world, payload, entity) ?? null);
  }

  /** With no `world`, it leaves out the events that have not been judged. */
  #visibleEvents(from: number, to: number, aliasOf: AliasOf, world: Reader | undefined): VisibleEvent[] {
    const visible: VisibleEvent[] = [];
    for (let at = from; at < to; at++) {
      const { share, entity, staleTarget, hideStale } = this.changes.events[at];
      if (staleTarget || (entity !== undefined && aliasOf(entity, at) === UNSEEN)) continue;
      const seen = world ? this.#judge(world, at) : this.#judged[at];
      if (seen) visible.push({ share, value: hideStale ? hideStale(seen.value) : seen.value, entity, at });
    }
    return visible;
  }

  /** There are no parts if an entity that one waited for did not come into sight after all, since a link went stale. */
  #withEvents(seen: readonly VisibleEvent[], messages: readonly EventMessage[]): UpdatePart[] | undefined {
    const parts: UpdatePart[] = [];
    let next = 0;
    for (const [index, { patch, from }] of this.#parts.entries()) {
      const first = next;
      if (index > 0 && seen[first]?.at !== from) return undefined;
      const to = this.#parts[index + 1]?.from ?? Infinity;
      while (seen[next]?.at < to) next++;
      parts.push({ patch, events: messages.slice(first, next) });
    }
    return parts;
  }
}
