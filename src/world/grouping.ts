import type { Entity } from '../define/definition';
import type { Column, ComponentState, Follower } from '../store/column';
import type { Store } from '../store/store';
import { Heap } from './heap';

const NONE: readonly Entity[] = Object.freeze([]);
/** How far the list of stale entities may outgrow the grouping before starting afresh is cheaper. */
const SLACK = 1024;

/** The entities that share a key, each with the number that it sorts by. */
interface Bucket {
  readonly ranks: Map<Entity, number>;
  /** In order, unless it is longer than `ranks`: then some have left. */
  sorted: readonly Entity[] | undefined;
  /** By id, once the first has been asked for. It may still list some that have left. */
  lowest: Heap<Entity> | undefined;
}

/**
 * The entities that have one component, grouped by a key: what indexes and relations both need.
 * It is a cache of the stored values, brought up to date when it is read, so it needs no journal of its own.
 */
export class Grouping implements Follower {
  #keys = new Map<Entity, unknown>();
  #buckets = new Map<unknown, Bucket>();
  /** The entities written since the last read, or `undefined` if all must be looked at. */
  #stale: Entity[] | undefined = undefined;

  constructor(
    private readonly store: Store,
    private readonly state: ComponentState,
    private readonly keyOf: (value: unknown) => unknown,
    private readonly rankOf: (column: Column, row: number) => number,
  ) {
    state.followers.push(this);
  }

  touch(entity: Entity): void {
    const stale = this.#stale;
    if (stale === undefined || stale[stale.length - 1] === entity) return;
    if (stale.push(entity) <= 2 * this.store.entities.size + SLACK) return;
    this.#stale = undefined;
    this.#keys = new Map();
    this.#buckets = new Map();
  }

  all(key: unknown): readonly Entity[] {
    const bucket = this.#bucket(key);
    if (bucket === undefined) return NONE;
    const { ranks } = bucket;
    if (bucket.sorted?.length === ranks.size) return bucket.sorted;
    return (bucket.sorted = Object.freeze([...ranks.keys()].sort((a, b) => ranks.get(a)! - ranks.get(b)!)));
  }

  isEmpty(key: unknown): boolean {
    return this.#bucket(key) === undefined;
  }

  /** The entity of lowest id. */
  first(key: unknown): Entity | undefined {
    const bucket = this.#bucket(key);
    if (bucket === undefined) return undefined;
    if (bucket.lowest === undefined) {
      bucket.lowest = new Heap(Number);
      for (const entity of bucket.ranks.keys()) bucket.lowest.add(entity);
    }
    while (!bucket.ranks.has(bucket.lowest.items[0])) bucket.lowest.take();
    return bucket.lowest.items[0];
  }

  #bucket(key: unknown): Bucket | undefined {
    const stale = (this.#stale ??= this.store.tables.flatMap((table) =>
      table.column(this.state) ? table.entities : [],
    ));
    // Each stays listed until it is filed, so a key function that throws does so on every read.
    for (; stale.length > 0; stale.pop()) this.#file(stale[stale.length - 1]);
    return this.#buckets.get(key);
  }

  #file(entity: Entity): void {
    const { store } = this;
    const slot = store.entities.slotOf(entity);
    const column = store.tableAt(slot).column(this.state);
    const row = store.entities.rows[slot];
    const key = column && this.keyOf(column.stored(row));
    const oldKey = this.#keys.get(entity);
    if (oldKey !== undefined && !Object.is(oldKey, key)) {
      const { ranks } = this.#buckets.get(oldKey)!;
      if (ranks.size === 1) this.#buckets.delete(oldKey);
      else ranks.delete(entity);
    }
    if (key === undefined) return void this.#keys.delete(entity);
    this.#keys.set(entity, key);
    let bucket = this.#buckets.get(key);
    if (bucket === undefined)
      this.#buckets.set(key, (bucket = { ranks: new Map(), sorted: undefined, lowest: undefined }));
    const rank = this.rankOf(column!, row);
    if (bucket.ranks.get(entity) === rank) return;
    bucket.ranks.set(entity, rank);
    bucket.sorted = undefined;
    if (bucket.lowest && bucket.lowest.items.length > 2 * bucket.ranks.size + SLACK)
      bucket.lowest = undefined;
    bucket.lowest?.add(entity);
  }
}
