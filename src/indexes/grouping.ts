import type { Entity } from '../common/definition';
import type { ColumnObserver, ComponentState } from '../store/column';
import type { GroupingObserver, Groups } from '../store/groups';
import type { Store } from '../store/store';
import { SortedList } from './sorted-list';

const NONE: readonly Entity[] = Object.freeze([]);
/** How far the list of stale entities may outgrow the grouping before starting again is cheaper. */
const SLACK = 1024;
/** A map this small keeps the keys that fall empty, since deleting and adding makes V8 rebuild it often. */
const FEW_KEYS = 256;

/** The entities that share a key, each with the number that it sorts by. */
interface Bucket {
  readonly ranks: Map<Entity, number>;
  /** Made when the order is first asked for, and kept up to date from then on. */
  list: SortedList<Entity> | undefined;
  /** What `all` gave, until the next change. */
  all: readonly Entity[] | undefined;
}

function listOf(bucket: Bucket): SortedList<Entity> {
  if (bucket.list !== undefined) return bucket.list;
  const { ranks } = bucket;
  // Two ranks may be equal for a moment, while stale entities are being put in their buckets.
  const list = new SortedList<Entity>((a, b) => ranks.get(a)! - ranks.get(b)! || a - b);
  for (const entity of ranks.keys()) list.add(entity);
  return (bucket.list = list);
}

/** Gives an entity a rank in a bucket or, with none, takes it out. */
function setRank(bucket: Bucket, entity: Entity, rank?: number): void {
  const { ranks, list } = bucket;
  if (ranks.get(entity) === rank) return;
  bucket.all = undefined;
  if (ranks.has(entity)) list?.delete(entity);
  if (rank === undefined) return void ranks.delete(entity);
  ranks.set(entity, rank);
  list?.add(entity);
}

/**
 * The entities that have one component, grouped by a key: what indexes and relations both need.
 * It is a cache of the stored values, brought up to date when it is read, so it needs no journal of its own.
 */
export class Grouping implements Groups, ColumnObserver {
  observer: GroupingObserver | undefined;
  #keys = new Map<Entity, unknown>();
  /** Most keys have one entity, which then represents its own bucket. */
  #buckets = new Map<unknown, Bucket | Entity | undefined>();
  /** The first `#staleCount` were written since the last read. Popping them would free the array each time. */
  #stale: Entity[] = [];
  /** It is -1 if all must be looked at. */
  #staleCount = -1;

  constructor(
    private readonly store: Store,
    private readonly state: ComponentState,
    private readonly keyOf: (value: unknown, entity: Entity) => unknown,
    private readonly rankOf: (entity: Entity) => number,
  ) {
    state.observers.push(this);
  }

  touch(entity: Entity): void {
    const count = this.#staleCount;
    if (count < 0 || (count > 0 && this.#stale[count - 1] === entity)) return;
    this.#stale[this.#staleCount++] = entity;
    if (count >= 2 * this.store.entities.size + SLACK) this.forget();
  }

  forget(): void {
    this.observer?.forget();
    this.#stale = [];
    this.#staleCount = -1;
    this.#keys = new Map();
    this.#buckets = new Map();
  }

  has(key: unknown): boolean {
    return this.#find(key) !== undefined;
  }

  all(key: unknown): readonly Entity[] {
    const bucket = this.#find(key);
    if (typeof bucket !== 'object') return bucket === undefined ? NONE : [bucket];
    return (bucket.all ??= Object.freeze(listOf(bucket).toArray()));
  }

  count(key: unknown): number {
    const bucket = this.#find(key);
    return typeof bucket === 'object' ? bucket.ranks.size : bucket === undefined ? 0 : 1;
  }

  at(key: unknown, index: number): Entity | undefined {
    const bucket = this.#find(key);
    if (typeof bucket === 'object') return listOf(bucket).at(index);
    return index === 0 || index === -1 ? bucket : undefined;
  }

  #find(key: unknown): Bucket | Entity | undefined {
    if (this.#staleCount !== 0) this.#catchUp();
    return this.#buckets.get(key);
  }

  #catchUp(): void {
    if (this.#staleCount < 0) this.#markAll();
    // Each stays listed until it is in its bucket, so a key function that throws does so on every read.
    for (; this.#staleCount > 0; this.#staleCount--) this.#placeInBucket(this.#stale[this.#staleCount - 1]);
    if (this.#stale.length > SLACK) this.#stale = [];
  }

  #markAll(): void {
    this.#stale = this.store.tables.flatMap((table) => (table.column(this.state) ? table.entities : []));
    this.#staleCount = this.#stale.length;
  }

  #placeInBucket(entity: Entity): void {
    const { store } = this;
    const slot = store.entities.slotOf(entity);
    const column = store.tableAt(slot).column(this.state);
    const key = column && this.keyOf(column.stored(store.entities.rows[slot]), entity);
    const oldKey = this.#keys.get(entity);
    this.observer?.refiled(entity, oldKey, key);
    if (oldKey !== undefined && !Object.is(oldKey, key)) {
      const bucket = this.#buckets.get(oldKey)!;
      if (typeof bucket === 'object' && bucket.ranks.size > 1) setRank(bucket, entity);
      else if (this.#buckets.size <= FEW_KEYS) this.#buckets.set(oldKey, undefined);
      else this.#buckets.delete(oldKey);
    }
    if (key === undefined) return void this.#keys.delete(entity);
    this.#keys.set(entity, key);
    const held = this.#buckets.get(key);
    if (held === undefined) this.#buckets.set(key, entity);
    else if (held !== entity)
      setRank(typeof held === 'object' ? held : this.#widen(key, held), entity, this.rankOf(entity));
  }

  #widen(key: unknown, only: Entity): Bucket {
    const bucket = { ranks: new Map([[only, this.rankOf(only)]]), list: undefined, all: undefined };
    this.#buckets.set(key, bucket);
    return bucket;
  }
}
