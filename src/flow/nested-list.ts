import { SharedValue } from '../common/plain-data';

/** Arrays inside arrays, with items at the bottom. */
export type Nested<T> = readonly (T | Nested<T>)[];

/** The most parts in one of the nested arrays. */
export const GROUP = 16;

/** A long list, kept as nested arrays so that a change copies only those on the way to it. */
export class NestedList<T> extends SharedValue {
  /** `height` is how many levels of arrays lie between `parts` and the items. */
  constructor(
    readonly parts: Nested<T>,
    readonly height: number,
  ) {
    super();
  }

  toJSON(): T[] {
    return (this.parts as readonly unknown[]).flat(this.height) as T[];
  }
}

/** Divides parts into groups of about the same size. */
export function groupsOf<T>(parts: readonly T[], size = GROUP): T[][] {
  return Array.from({ length: Math.ceil(parts.length / size) }, (_, at) =>
    parts.slice(at * size, (at + 1) * size),
  );
}
