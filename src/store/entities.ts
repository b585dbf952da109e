const FIRST_CAPACITY = 16;

/**
 * Finds the table and row of each live entity. Ids only ever rise, so they are hashed to slots that are
 * reused, and memory follows what is alive. Slot 0 stands for every dead id, and its table is 0.
 */
export class Entities {
  size = 0;
  tables = new Int32Array(FIRST_CAPACITY);
  rows = new Int32Array(FIRST_CAPACITY);
  #ids = new Float64Array(FIRST_CAPACITY);
  /** The first slot of each bucket. */
  #heads = new Int32Array(FIRST_CAPACITY);
  /** The next slot in the same bucket, or the next free slot. */
  #next = new Int32Array(FIRST_CAPACITY);
  #mask = FIRST_CAPACITY - 1;
  #free = 0;
  /** Random, so that no save can be made to collide. Slots never show, so this changes no result. */
  readonly #salt = (Math.random() * 2 ** 32) | 1;

  slotOf(entity: number): number {
    let slot = this.#heads[this.#bucketOf(entity)];
    while (slot !== 0 && this.#ids[slot] !== entity) slot = this.#next[slot];
    return slot;
  }

  add(entity: number): number {
    if (this.size === this.#mask) this.#resize((this.#mask + 1) * 2);
    this.size++;
    const slot = this.#free === 0 ? this.size : this.#free;
    const bucket = this.#bucketOf(entity);
    if (this.#free !== 0) this.#free = this.#next[slot];
    this.#ids[slot] = entity;
    this.#next[slot] = this.#heads[bucket];
    this.#heads[bucket] = slot;
    return slot;
  }

  delete(entity: number, slot: number): void {
    const next = this.#next;
    const bucket = this.#bucketOf(entity);
    let before = this.#heads[bucket];
    if (before === slot) {
      this.#heads[bucket] = next[slot];
    } else {
      while (next[before] !== slot) before = next[before];
      next[before] = next[slot];
    }
    this.tables[slot] = 0;
    next[slot] = this.#free;
    this.#free = slot;
    this.size--;
  }

  compact(): void {
    let capacity = FIRST_CAPACITY;
    while (capacity <= this.size) capacity *= 2;
    this.#resize(capacity);
  }

  /** Keeps each run of 256 ids side by side, for the cache, and scatters the runs, to break up strides. */
  #bucketOf(entity: number): number {
    return ((entity | 0) + (Math.imul(entity / 256, this.#salt) >>> Math.clz32(this.#mask))) & this.#mask;
  }

  #resize(capacity: number): void {
    const { tables, rows } = this;
    const ids = this.#ids;
    this.tables = new Int32Array(capacity);
    this.rows = new Int32Array(capacity);
    this.#ids = new Float64Array(capacity);
    this.#heads = new Int32Array(capacity);
    this.#next = new Int32Array(capacity);
    this.#mask = capacity - 1;
    this.#free = this.size = 0;
    for (let old = 1; old < tables.length; old++) {
      if (tables[old] === 0) continue;
      const slot = this.add(ids[old]);
      this.tables[slot] = tables[old];
      this.rows[slot] = rows[old];
    }
  }
}
