import { UNSEEN } from '../../common/entity-shape';
import { getOrCreate } from '../../common/get-or-create';
import type { Entity } from '../../index';
import { NO_ALIAS_YET } from './describe-arrivals';
import { type PendingChanges, isForgottenBetween } from './pending-changes';
import type { AliasChange, ViewerState } from './viewer-state';
import type { VisibleState } from './visible-state';

/** The start of an alias that the viewer had before the commit. */
const BEFORE = -1;

interface EndedAlias {
  readonly alias: Entity;
  readonly start: number;
  readonly end: number;
}

/** How one viewer's aliases change during one commit. A time in it is the number of shared events that have come. */
export class AliasChanges {
  /** The aliases from before the commit that have ended. */
  readonly lost = new Map<Entity, Entity>();
  /** When each alias that is new, and has not ended, began. They are in order. */
  readonly #starts = new Map<Entity, number>();
  /** Every alias that has ended, oldest first. */
  #ended: Map<Entity, EndedAlias[]> | undefined;

  constructor(
    private readonly state: ViewerState,
    private readonly changes: PendingChanges,
  ) {}

  get arrived(): Entity[] {
    return [...this.#starts.keys()];
  }

  /** Whether the viewer saw an entity before the commit. */
  knew(entity: Entity): boolean {
    return this.lost.has(entity) || (this.state.aliases.has(entity) && !this.#starts.has(entity));
  }

  /** Ends the aliases of those of these entities that are out of sight or have been forgotten, and returns them. */
  end(candidates: Iterable<Entity>, visible: VisibleState, now: number): Map<Entity, Entity> {
    const ended = new Map<Entity, Entity>();
    for (const entity of candidates) {
      const alias = this.state.aliases.get(entity);
      if (alias === undefined) continue;
      const start = this.#starts.get(entity) ?? BEFORE;
      if (visible.sees(entity) && !isForgottenBetween(this.changes, entity, start, now)) continue;
      ended.set(entity, alias);
      if (!this.#starts.delete(entity)) this.lost.set(entity, alias);
      getOrCreate((this.#ended ??= new Map()), entity, () => []).push({ alias, start, end: now });
      this.state.changeAlias(entity, UNSEEN, this.changes.undo);
    }
    return ended;
  }

  begin(entity: Entity, now: number): void {
    this.#starts.set(entity, now);
    this.state.changeAlias(entity, (this.state.lastAlias + 1) as Entity, this.changes.undo);
  }

  /**
   * An entity's alias for the shared event `at`: the first that had not ended by then, or else the last. No event may
   * tie the alias that an entity had before it was forgotten to the one that it has after.
   */
  forEvent(entity: Entity, at: number, visible: VisibleState, now: number): Entity {
    const fits = (start: number): boolean =>
      !isForgottenBetween(this.changes, entity, Math.min(start, at), Math.max(start, at));
    let last = UNSEEN;
    for (const { alias, start, end } of this.#ended?.get(entity) ?? []) {
      if (!fits(start)) continue;
      if (at < end) return alias;
      last = alias;
    }
    const alias = this.state.aliases.get(entity);
    if (alias !== undefined && fits(this.#starts.get(entity) ?? BEFORE)) return alias;
    return visible.sees(entity) && fits(now) ? NO_ALIAS_YET : last;
  }

  /** The net changes, as they are stored. */
  records(): AliasChange[] {
    const { aliases } = this.state;
    const records: AliasChange[] = [];
    for (const entity of this.lost.keys()) if (!aliases.has(entity)) records.push([entity, UNSEEN]);
    for (const entity of this.#starts.keys()) records.push([entity, aliases.get(entity)!]);
    return records;
  }
}
