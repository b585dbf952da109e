import type { Entity } from '../define/definition';
import { copy, isFlat } from '../define/value';
import { Column } from './column';
import { COLUMN, VALUE } from './journal';
import { eachPart, freeze, overwrite } from './values';

/** A column of any values. None is ever changed in place, so the journal need only keep a reference. */
export class PlainColumn extends Column {
  // Starting with a non-number keeps every column's array of one kind, whatever it goes on to hold.
  values: unknown[] = [undefined];

  stored(row: number): unknown {
    return this.values[row];
  }

  data(row: number): unknown {
    return this.values[row];
  }

  fill(row: number, data: unknown): void {
    this.values[row] = this.host.strict && !this.state.spec.opaque ? freeze(data) : data;
    this.touch(row);
  }

  remember(row: number): void {
    const { journal } = this.host;
    journal.add(VALUE, this.id, row, journal.keep(this.values[row]), 0);
    this.touch(row);
  }

  rememberAll(): void {
    const { journal } = this.host;
    if (!journal.paused)
      journal.add(COLUMN, this.id, journal.keep(this.values.slice(0, this.entities.length)), 0, 0);
    this.touchAll();
  }

  restoreAll(saved: unknown[]): void {
    for (let row = 0; row < saved.length; row++) this.values[row] = saved[row];
  }

  copyRow(source: this, from: number, to: number): void {
    this.values[to] = source.values[from];
  }

  swap(a: number, b: number): void {
    const { values } = this;
    const held = values[a];
    values[a] = values[b];
    values[b] = held;
  }

  vacate(row: number, last: number): void {
    const { values } = this;
    values[row] = values[last];
    values[last] = undefined;
  }

  reserve(): void {}

  compact(): void {
    this.values = this.values.slice(0, this.entities.length);
  }

  draft(row: number): object {
    return this.draftAt(row) ?? this.adopt(row, this.#loosen(this.state.drafter!(this.stored(row))));
  }

  set(row: number, data: unknown): void {
    if (this.state.watched) this.note(row);
    const draft = this.draftAt(row);
    if (
      draft !== undefined &&
      (data === ABSENT || !overwrite(draft, this.#loosen(copy(data, this.state.spec))))
    ) {
      this.drafts[row] = undefined;
      this.rows.splice(this.rows.indexOf(row), 1);
      if (--this.count === 0) this.host.drafts.close(this);
    }
    this.write(row, data);
  }

  storeDrafts(final: boolean): void {
    this.rememberDrafted();
    const { values, drafts, rows, count } = this;
    const { strict } = this.host;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const draft = drafts[row]!;
      // What a draft holds may be a caller's own object, so only a flat one is stored as it is.
      const value = final && isFlat(draft) ? draft : copy(draft, this.state.spec);
      values[row] = strict ? freeze(value) : value;
    }
  }

  /** Lists a draft's parts while they are all still ours, to freeze them when the step ends. */
  #loosen<T>(draft: T): T {
    if (this.host.strict) eachPart(draft, this.host.drafts.loosen);
    return draft;
  }
}

/** What a relation's column holds. `order` rises with each link made, and sorts a target's sources. */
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

  override remember(): void {}
}

/** What a resource holds until it is first written: its default applies. */
export const UNSET = Symbol('unset');
/** What a resource holds once it is removed, and what reading one without a value gives. */
export const ABSENT = Symbol('absent');

/** A resource is a column of one row, so it has drafts and rolls back as a component does. */
export class ResourceColumn extends PlainColumn {
  override values: unknown[] = [UNSET];
  fallback: unknown = ABSENT;
  /** Whether it holds its name in this world. */
  claimed = false;

  override stored(): unknown {
    return this.values[0] === UNSET ? this.fallback : this.values[0];
  }
}
