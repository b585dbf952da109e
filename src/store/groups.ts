import type { Entity } from '../common/definition';

/** Is told how a grouping changes, at the time that it catches up. */
export interface GroupingObserver {
  /** The keys may be the same, and `undefined` represents none. */
  refiled(entity: Entity, oldKey: unknown, key: unknown): void;
  forget(): void;
}

/** Entities by key, in order. It is a cache of stored values, which is brought up to date when it is read. */
export interface Groups {
  observer: GroupingObserver | undefined;
  forget(): void;
  has(key: unknown): boolean;
  all(key: unknown): readonly Entity[];
  count(key: unknown): number;
  /** A negative index counts from the end. */
  at(key: unknown, index: number): Entity | undefined;
}
