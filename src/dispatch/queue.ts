import type { Entity } from '../common/definition';
import type { Action } from './action';
import type { OrderObserver } from './listeners';

/** An item is an action, an entity and a payload, side by side, so that sending allocates nothing. */
export const ITEM = 3;

const FIRST_SIZE = 8 * ITEM;
/** A queue that grew past this many slots is dropped when its transaction ends. */
const KEPT_SIZE = 65_536 * ITEM;

/**
 * The events still to run. What one step sends forms a run of items above those of the steps that led to it,
 * so running the top run first is depth first, and nothing is ever shifted or reversed.
 */
export class Queue {
  items = new Array<unknown>(FIRST_SIZE).fill(undefined);
  top = 0;
  /** Where the item of the present step is, or -1. */
  place = -1;
  /** Where the run that holds that item ends. Whatever is above this, the present step has sent. */
  end = 0;
  /** The first `depth` of these are the `place` and `end` of each step that led to the present one. */
  readonly path: number[] = [];
  depth = 0;
  /** The first id that `ctx.spawn` set aside since the queue was cleared. No lower one is still to come. */
  firstSpawn = 0;
  /** How many entities the bulk changes in the queue are for. After a rollback it may be too high. */
  inBulk = 0;
  /** The highest that `top` has been since the items were last cleared. */
  private peak = 0;
  /** The items below this were queued by the world, one for each entity, so they are no sign of a runaway. */
  exempt = 0;
  order: OrderObserver | undefined = undefined;

  /** `onLong` is called once in every 4,096 items. */
  constructor(private readonly onLong: () => void) {}

  push(action: Action, entity: Entity, payload: unknown): void {
    const { top } = this;
    const items = top < this.items.length ? this.items : this.grow();
    items[top] = action;
    items[top + 1] = entity;
    items[top + 2] = payload;
    if (this.order !== undefined) this.order.queued(top, entity);
    if (((this.top = top + ITEM) & 4095) === 0) this.onLong();
  }

  /** Begins a cascade with this item, inside the present step if there is one. Gives its floor. */
  enter(action: Action, entity: Entity, payload: unknown): number {
    const base = this.top;
    this.push(action, entity, payload);
    this.descend(base);
    return this.depth;
  }

  /** Moves on to the next item, and says whether the cascade has one. */
  advance(floor: number): boolean {
    if (this.top > this.end) {
      this.descend(this.end);
      return true;
    }
    while ((this.place += ITEM) === this.end) {
      if (this.depth === floor) return false;
      this.ascend(this.depth - 2);
      this.top = this.end;
    }
    return true;
  }

  /** Ends a cascade, whether or not it has drained. `base` is the `top` that it found. */
  leave(floor: number, base: number): void {
    if (this.top > this.peak) this.peak = this.top;
    this.ascend(floor - 2);
    this.top = base;
    if (this.exempt > base) this.exempt = base;
  }

  /** The names of the present step and those that led to it, from the first down. */
  chain(): string[] {
    const places = [...this.path.slice(0, this.depth).filter((_, at) => at % 2 === 0), this.place];
    return places
      .filter((place) => place >= 0)
      .map((place) => {
        const { name, subjects } = this.items[place] as Action;
        const names = subjects?.(this.items[place + 2] as never).map((component) => component.name);
        return names?.length ? `${name}(${names.join(', ')})` : name;
      });
  }

  /** Releases the payloads of a queue that has drained. */
  clear(): void {
    const { items, peak } = this;
    if (peak > KEPT_SIZE) this.release();
    else for (let at = ITEM - 1; at < peak; at += ITEM) items[at] = undefined;
    this.peak = this.firstSpawn = this.inBulk = 0;
  }

  /** Gives back the memory of a queue that has drained. */
  release(): void {
    this.items = this.items.slice(0, FIRST_SIZE).fill(undefined);
    this.path.length = 0;
  }

  private descend(place: number): void {
    const { path, depth, top } = this;
    path[depth] = this.place;
    path[depth + 1] = this.end;
    this.depth = depth + 2;
    this.place = place;
    this.end = top;
    if (top > this.peak) this.peak = top;
  }

  private ascend(depth: number): void {
    this.depth = depth;
    this.place = this.path[depth];
    this.end = this.path[depth + 1];
  }

  private grow(): unknown[] {
    return (this.items = this.items.concat(new Array(this.items.length).fill(undefined)));
  }
}
