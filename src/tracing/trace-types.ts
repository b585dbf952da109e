import type { Entity } from '../common/definition';
import type { AnyComponent } from '../define/component';
import type { Roll } from '../define/context';
import type { AnyEvent } from '../define/event';
import type { ComponentChange, DerivedChange, Outcome, ResourceChange } from '../define/outcome';
import type { Timer } from '../define/world';

/** One run of one system. */
export interface TracedRun {
  /** The name of the system, or `run` for a one-off. */
  readonly system: string;
  /** Where the event was at the time, which for one that bubbles may be an ancestor. */
  readonly entity: Entity | undefined;
  /** What it wrote at once. */
  readonly changes: readonly (ComponentChange | ResourceChange)[];
  readonly rolls: readonly Roll[];
  /** The timers that it set, and those that it stopped. */
  readonly scheduled: readonly Timer[];
  readonly unscheduled: readonly Timer[];
  /** The payload that it left for later systems, if it replaced that. */
  readonly replaced: { readonly payload: unknown } | undefined;
  readonly cancelled: boolean;
  /** The reason that it gave, if it rejected the transaction. */
  readonly rejected: string | undefined;
  readonly threw: boolean;
  /** How long it took by the `clock` given to `onTrace`, or 0. */
  readonly duration: number;
}

/** A step, or a built-in event within one that some system ran for. */
export interface TracedStep {
  /** The name of the event, or of a change such as `spawn`. */
  readonly name: string;
  readonly event: AnyEvent | undefined;
  readonly entity: Entity | undefined;
  /** The event's payload as it was sent. */
  readonly payload: unknown;
  /** The components that a spawn, insert, remove or push named. */
  readonly components: readonly AnyComponent[];
  /** The name of the system that queued it. */
  readonly sender: string | undefined;
  readonly runs: readonly TracedRun[];
  /**
   * The changes that were applied. A link made by `at` has the `position` that it took, counted from 0.
   * In a step named `derive`, each has its `causes`, and comes after the changes that are among them.
   */
  readonly changes: readonly (((ComponentChange & { readonly position?: number }) | ResourceChange) &
    Partial<Pick<DerivedChange, 'because' | 'causes'>>)[];
  readonly despawned: readonly Entity[];
  /** Whether it was dropped because its entity was dead. */
  readonly dropped: boolean;
  /** Whether it was rolled back while the rest of the call went on. */
  readonly undone: boolean;
  /** Whether it was simulated in the midst of a `transaction`. */
  readonly simulated: boolean;
  /** Its built-in events and then its consequences, in the order that they ran. */
  readonly children: readonly TracedStep[];
}

/** One call on a world, with the tree of all that it caused. */
export interface TracedCall {
  /** The name of the event that was sent, or of the method. */
  readonly name: string;
  /** One for most calls; one for each call inside a `transaction`. */
  readonly steps: readonly TracedStep[];
  /** There is none if it threw. */
  readonly outcome: Outcome<unknown> | undefined;
  readonly error: unknown;
  /** Whether it was made inside `simulate`. */
  readonly simulated: boolean;
  /** How many steps were left out, past the `limit` given to `onTrace`. */
  readonly omitted: number;
  /** In a hosted game with undo, why this move cannot be taken back, or why this undo was refused. */
  readonly cannotUndo?: string;
  /** The `Name` of each entity in the tree that has one. */
  readonly names: ReadonlyMap<Entity, string>;
}

/** What `trace` returns. */
export interface Trace<R = unknown> {
  /** What the function returned. */
  readonly value: R;
  /** The calls that it made, rejected ones included. */
  readonly calls: readonly TracedCall[];
}
