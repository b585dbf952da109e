import type { Entity } from '../index';

/** Some entities, kept as ranges of ids, since a system that changes very many mostly changes neighbours. */
export class EntitySet {
  /** The first and the last id of each range, in order. */
  #bounds: number[] = [];

  get bytes(): number {
    return this.#bounds.length * 4;
  }

  addAll(entities: readonly number[]): void {
    const added = Float64Array.from(entities).sort();
    const [old, bounds] = [this.#bounds, [] as number[]];
    const add = (first: number, last: number): void => {
      if (first <= bounds.at(-1)! + 1) bounds[bounds.length - 1] = Math.max(last, bounds.at(-1)!);
      else bounds.push(first, last);
    };
    let at = 0;
    for (const entity of added) {
      for (; old[at] <= entity; at += 2) add(old[at], old[at + 1]);
      add(entity, entity);
    }
    for (; at < old.length; at += 2) add(old[at], old[at + 1]);
    this.#bounds = bounds;
  }

  has(entity: Entity): boolean {
    const bounds = this.#bounds;
    let at = 0;
    while (bounds[at + 1] < entity) at += 2;
    return bounds[at] <= entity;
  }
}
