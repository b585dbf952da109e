import type { Entity } from '../define/definition';
import type { Action } from './action';

/** An item is an action, an entity and a payload, side by side, so that sending allocates nothing. */
export const ITEM = 3;

/** A queue that grew past this many slots is let go when its transaction ends. */
const KEPT_SIZE = 65_536 * ITEM;

/**
 * The events still to run. What one step sends forms a run of items above those of the steps that led to it,
 * so running the top run first is depth first, and nothing is ever shifted or reversed.
 */
export class Queue {
  items: unknown[] = [undefined];
  top = 0;
  /** For each step that led to the present one, where its item is and where that item's run ends. */
  path: number[] = [];
  /** Where the item of the present step is, or -1. */
  place = -1;
  /** The highest that `top` has been since the items were last cleared. */
  peak = 0;

  push(action: Action, entity: Entity, payload: unknown): void {
    const { items, top } = this;
    items[top] = action;
    items[top + 1] = entity;
    items[top + 2] = payload;
    this.top = top + ITEM;
  }

  /** The names of the present step and those that led to it, from the first down. */
  chain(): string[] {
    const places = [...this.path.filter((_, at) => at % 2 === 0), this.place];
    return places
      .filter((place) => place >= 0)
      .map((place) => {
        const { name, subjects } = this.items[place] as Action;
        const names = subjects?.(this.items[place + 2] as never).map((component) => component.name);
        return names?.length ? `${name}(${names.join(', ')})` : name;
      });
  }

  /** Lets go of the payloads of a queue that has drained. */
  clear(): void {
    const { items, peak } = this;
    if (peak > KEPT_SIZE) this.items = [undefined];
    else for (let at = ITEM - 1; at < peak; at += ITEM) items[at] = undefined;
    this.peak = 0;
  }
}
