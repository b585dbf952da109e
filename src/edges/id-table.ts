import type { Entity } from '../common/definition';
import { EntityLocations } from '../store/entity-locations';

/** Stands for no number, and ends a list. */
export const NONE = -1;

/** Gives entities small numbers, which are used again once they are free. It is several times quicker than a `Map`. */
export class IdTable {
  /** By number. */
  readonly entities: Entity[] = [];
  readonly #slots = new EntityLocations();
  readonly #free: number[] = [];

  get size(): number {
    return this.#slots.size;
  }

  find(entity: Entity): number {
    const slot = this.#slots.slotOf(entity);
    return slot === 0 ? NONE : this.#slots.rows[slot];
  }

  add(entity: Entity): number {
    const slots = this.#slots;
    const number = this.#free.length > 0 ? this.#free.pop()! : slots.size;
    const slot = slots.add(entity);
    // Any table but 0 marks the slot as taken.
    slots.tables[slot] = 1;
    slots.rows[slot] = number;
    this.entities[number] = entity;
    return number;
  }

  delete(number: number): void {
    const entity = this.entities[number];
    this.#slots.delete(entity, this.#slots.slotOf(entity));
    if (this.#slots.size > 0) this.#free.push(number);
    // Numbers in a row are quicker to use than those that were freed in any order.
    else this.#free.length = 0;
  }
}
