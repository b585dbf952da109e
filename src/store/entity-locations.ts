const FIRST_BITS = 4;
/** A slot's id, table and row lie side by side, in this many words, so that finding them misses the cache once. */
export const WORDS = 4;

/**
 * Finds the table and row of each live entity. Ids only ever rise, so they are hashed to slots, and memory follows
 * what is alive. An id whose own slot is taken gets a spare one, chained from there. Slot 0 represents every dead
 * id, and its table is 0, as is that of every free slot. Slots go up in steps of `WORDS`.
 */
export class EntityLocations {
  size = 0;
  tables!: Int32Array;
  rows!: Int32Array;
  ids!: Float64Array;
  /** The next slot in the same chain, or the next free spare. */
  private next!: Int32Array;
  private bits = 0;
  private mask = 0;
  private free = 0;
  /** Random, so that no save can be made to collide. Slots never show, so this changes no result. */
  private readonly salt = (Math.random() * 2 ** 32) | 1;

  constructor() {
    this.allocate(FIRST_BITS);
  }

  slotOf(entity: number): number {
    const { ids } = this;
    let slot = this.firstSlotOf(entity);
    while (ids[slot >> 1] !== entity && slot !== 0) slot = this.next[slot >> 2];
    return slot;
  }

  /** The caller then gives the slot its table. */
  add(entity: number): number {
    const home = this.firstSlotOf(entity);
    let slot = home;
    if (this.tables[home] !== 0) {
      if (this.free === 0 || this.size > this.mask) return this.addAfterGrowing(entity);
      const { next } = this;
      slot = this.free;
      this.free = next[slot >> 2];
      next[slot >> 2] = next[home >> 2];
      next[home >> 2] = slot;
    }
    this.ids[slot >> 1] = entity;
    this.size++;
    return slot;
  }

  delete(entity: number, slot: number): void {
    this.tables[slot] = 0;
    this.ids[slot >> 1] = NaN;
    this.size--;
    if (slot >> 2 <= this.mask + 1) return;
    const { next } = this;
    let before = this.firstSlotOf(entity);
    while (next[before >> 2] !== slot) before = next[before >> 2];
    next[before >> 2] = next[slot >> 2];
    next[slot >> 2] = this.free;
    this.free = slot;
  }

  compact(): void {
    this.resize(Math.max(FIRST_BITS, 32 - Math.clz32(this.size)));
  }

  /** Ids in a row get slots in a row, with no collision. Each lap of the slots starts at a place of its own. */
  private firstSlotOf(entity: number): number {
    const { bits, mask } = this;
    // A shift is much quicker, but would not tell apart the ids past 32 bits.
    const round = (entity | 0) === entity ? entity >> bits : entity / (mask + 1);
    return ((((entity | 0) + (Math.imul(round, this.salt) >>> (32 - bits))) & mask) + 1) << 2;
  }

  private addAfterGrowing(entity: number): number {
    this.resize(this.bits + 1);
    return this.add(entity);
  }

  private allocate(bits: number): void {
    const firstSlots = 2 ** bits;
    const length = 1 + firstSlots + firstSlots / 2;
    this.ids = new Float64Array((length * WORDS) / 2);
    this.tables = new Int32Array(this.ids.buffer, 8);
    this.rows = new Int32Array(this.ids.buffer, 12);
    for (let at = 0; at < this.ids.length; at += 2) this.ids[at] = NaN;
    this.next = new Int32Array(length);
    for (let spare = firstSlots + 1; spare < length - 1; spare++) this.next[spare] = (spare + 1) * WORDS;
    this.free = ((firstSlots + 1) * WORDS) | 0;
    this.mask = (firstSlots - 1) | 0;
    this.bits = bits;
    this.size = 0;
  }

  private resize(bits: number): void {
    const { tables, rows, ids } = this;
    this.allocate(bits);
    for (let old = WORDS; old < tables.length; old += WORDS) {
      if (tables[old] === 0) continue;
      const slot = this.add(ids[old >> 1]);
      this.tables[slot] = tables[old];
      this.rows[slot] = rows[old];
    }
  }
}
