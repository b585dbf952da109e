import { describe } from '../common/checks';
import { type Entity, isDefinition } from '../common/definition';
import { fail } from '../common/errors';
import { eachPart, freeze, seal } from '../common/freeze';
import { copy, isFlat, isRecord } from '../common/plain-data';
import { sizeOf } from './cascade-budget';
import { flatCodecOf } from './codec';
import { Column } from './column';
import { COLUMN, STRIDE, VALUE } from './journal';
import { overwrite } from './overwrite';

/** A column of any values. None is ever changed in place, so the journal need only keep a reference. */
export class PlainColumn extends Column {
  // Starting like this keeps every column's array of one kind, whatever it goes on to hold.
  values = new Array<unknown>(1).fill(undefined);
  /** Whether every value is known to fit the shape, so that making a draft need not check. */
  uniform = this.state.spec.kind === 'component' && !this.state.spec.opaque;

  stored(row: number): unknown {
    return this.values[row];
  }

  data(row: number): unknown {
    return this.values[row];
  }

  fill(row: number, data: unknown): void {
    this.values[row] = this.host.strict && !this.state.spec.opaque ? freeze(data) : data;
    if (this.uniform === true && !this.fits(data)) this.uniform = false;
    this.touch(row);
  }

  /** For a rollback. The value was in this column earlier in the transaction, so it is frozen, and its shape is known. */
  putBack(row: number, data: unknown): void {
    this.values[row] = data;
    this.touch(row);
  }

  journalRow(row: number): void {
    const { journal } = this.host;
    journal.add(VALUE, this.id, row, journal.keep(this.values[row]), 0);
    this.touch(row);
  }

  journalAll(): void {
    const { journal } = this.host;
    if (!journal.paused)
      journal.add(COLUMN, this.id, journal.keep(this.values.slice(0, this.entities.length)), 0, 0);
    this.touchAll();
  }

  restoreAll(saved: unknown[]): void {
    for (let row = 0; row < this.entities.length; row++) this.values[row] = saved[row];
    this.uniform = false;
  }

  copyRow(source: this, from: number, to: number): void {
    this.values[to] = source.values[from];
    this.uniform &&= source.uniform;
  }

  swap(a: number, b: number): void {
    const { values } = this;
    const held = values[a];
    values[a] = values[b];
    values[b] = held;
  }

  removeRow(row: number, last: number): void {
    const { values } = this;
    values[row] = values[last];
    values[last] = undefined;
  }

  moveRows(
    rows: readonly number[],
    count: number,
    size: number,
    targetColumn: this | undefined,
    first: number,
  ): void {
    for (let at = 0; at < count; at++) {
      targetColumn?.copyRow(this, rows[at], first + at);
      this.removeRow(rows[at], size - 1 - at);
    }
  }

  moveAll(count: number, target: this | undefined, first: number): void {
    if (target) for (let row = 0; row < count; row++) target.copyRow(this, row, first + row);
    this.values.fill(undefined, 0, count);
  }

  repeatRow(first: number, end: number): void {
    const { values } = this;
    for (let row = first + 1; row < end; row++) values[row] = values[first];
  }

  reserve(): void {}

  override compact(): void {
    super.compact();
    this.values = this.values.slice(0, this.entities.length);
  }

  draft(row: number): object {
    return this.draftAt(row) ?? this.adopt(row, this.newDraft(row));
  }

  newDraft(row: number): object {
    return this.uniform ? this.state.flatCodec!.clone(this.values[row]) : this.copyOf(this.stored(row));
  }

  set(row: number, data: unknown): void {
    if (this.state.watched) this.note(row);
    const draft = this.draftAt(row);
    if (
      draft !== undefined &&
      (data === ABSENT || !overwrite(draft, this.trackUnfrozen(copy(data, this.state.spec))))
    ) {
      if (this.host.strict) this.host.drafts.trackUnfrozen(draft);
      this.overlay.set(row, undefined);
    }
    this.write(row, data);
    if (this.host.budget.counting) this.count(data);
  }

  storeDrafts(final: boolean): void {
    const { drafts, rows, count, whole } = this.overlay;
    if (whole) return this.storeWhole(final);
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const draft = drafts[at];
      if (draft === undefined) continue;
      this.journalRow(row);
      if (final && this.fits(draft)) this.values[row] = this.host.strict ? Object.freeze(draft) : draft;
      else this.fill(row, this.valueToStore(draft, final));
      if (this.host.budget.counting) this.count(this.values[row]);
    }
  }

  /** Counts a value that was written. The journal will hold it when it is written over. */
  protected count(value: unknown): void {
    this.host.budget.spent += STRIDE + (this.state.spec.opaque ? 0 : sizeOf(value));
  }

  private fits(value: unknown): boolean {
    const { state } = this;
    if (state.flatCodec !== undefined) return state.flatCodec.fits(value) === true;
    if (!isRecord(value) || !isFlat(value)) return false;
    return (state.flatCodec = flatCodecOf(this.host.compiler, state.spec, value)).fits(value);
  }

  private copyOf(value: unknown): object {
    const { spec, flatCodec } = this.state;
    if (spec.opaque || typeof value !== 'object' || value === null || isDefinition(value)) {
      const setter = spec.kind === 'component' ? 'set' : 'setResource';
      const held = spec.opaque ? 'opaque' : describe(value);
      fail('no-draft', `${spec.name} is ${held}, so it has no draft. Use ctx.${setter} to replace it.`);
    }
    return flatCodec?.fits(value) ? flatCodec.clone(value) : this.trackUnfrozen(copy(value, spec));
  }

  /** The array of drafts becomes the column, and the old column goes to the journal as it is. */
  private storeWhole(final: boolean): void {
    const { journal, strict } = this.host;
    const { flatCodec } = this.state;
    const old = this.values;
    const values: unknown[] = final ? this.overlay.drafts : [...this.overlay.drafts];
    const uniform = final && flatCodec !== undefined && flatCodec.allFit(values);
    if (uniform && strict) for (const draft of values) Object.freeze(draft);
    for (let row = 0; !uniform && row < values.length; row++) {
      const draft = values[row] as object | undefined;
      values[row] = draft === undefined ? old[row] : this.valueToStore(draft, final);
      if (strict) freeze(values[row]);
    }
    journal.add(COLUMN, this.id, journal.keep(old), 0, 0);
    this.values = values;
    this.uniform = uniform;
    if (this.host.budget.counting) this.count(values);
    this.touchAll();
  }

  /** What a draft holds may be a caller's own object, so only a flat one is stored as it is. */
  private valueToStore(draft: object, final: boolean): object {
    if (final && isFlat(draft)) return draft;
    const value = copy(draft, this.state.spec);
    if (final && this.host.strict) seal(draft);
    return value;
  }

  /** Lists a draft's parts while they are all still ours, to freeze them when the step ends. */
  private trackUnfrozen<T>(draft: T): T {
    if (this.host.strict) eachPart(draft, this.host.drafts.trackUnfrozen);
    return draft;
  }
}

/** What a relation's column holds. `order` sorts a target's sources, and no two links of a relation share one. */
export interface Link {
  readonly target: Entity;
  readonly order: number;
}

export class LinkColumn extends PlainColumn {
  override stored(row: number): Entity {
    return (this.values[row] as Link).target;
  }
}

/** It holds nothing, and no row moves through it. */
export class TagColumn extends PlainColumn {
  override stored(): true {
    return true;
  }

  override data(): true {
    return true;
  }

  override fill(): void {}

  override journalRow(): void {}
}

/** What a resource holds until it is first written: its default applies. */
export const UNSET = Symbol('unset');
/** What a resource holds once it is removed, and what reading one without a value gives. */
export const ABSENT = Symbol('absent');

/** How many passing copies of a resource count as much as one that is kept. */
const COPIES = 4;

/** A resource is a column of one row, so it has drafts and rolls back as a component does. */
export class ResourceColumn extends PlainColumn {
  override values = new Array<unknown>(1).fill(UNSET);
  fallback: unknown = ABSENT;
  #savedAt = -1;

  /** Its row never moves, so a rollback needs only the first old value since the last savepoint. */
  override journalRow(): void {
    const { journal, budget } = this.host;
    const first = this.#savedAt !== journal.savepoints;
    this.#savedAt = journal.savepoints;
    if (first) super.journalRow(0);
    else this.touch(0);
    if (!budget.counting || journal.paused || this.state.spec.opaque) return;
    // A copy that is not kept still takes time, and a few are alive at once.
    const size = sizeOf(this.values[0]);
    budget.spent += 2 * COPIES * size > budget.limit ? Infinity : first ? size : size / COPIES;
  }

  protected override count(): void {}

  override stored(): unknown {
    return this.values[0] !== UNSET ? this.values[0] : this.defaultValue();
  }

  defaultValue(): unknown {
    // A created default is not state: it is made once, and a rollback does not take it back.
    if (this.fallback === ABSENT && this.state.spec.create) this.fallback = this.state.spec.create();
    return this.fallback;
  }
}
