import { SortedList } from '../internal';
import { GROUP, type Nested, groupsOf } from './nested-list';
import type { StoredTask } from './state';
import type { Task } from './task';

/** An `all` with more branches than this keeps track of those that change, so that a step need not visit the others. */
export const MAX_NARROW = 100;

function replaced(
  parts: Nested<StoredTask>,
  span: number,
  at: number,
  branch: Nested<StoredTask>,
): Nested<StoredTask> {
  const result = parts.slice();
  const place = Math.floor(at / span);
  result[place] =
    span === 1 ? branch : replaced(parts[place] as Nested<StoredTask>, span / GROUP, at % span, branch);
  return result;
}

/** What is known of the branches of a wide `all`, as they were when the flow was last stored. */
export class WideAll {
  #stored: Nested<StoredTask>;
  /** How many branches each part of `#stored` holds. */
  #span = 1;
  readonly #changed: Set<Task>;
  /** The branches with overdue prompts, in the order that a clock answers them. */
  readonly #overdue = new SortedList<Task>((a, b) => this.#ranks.get(a)! - this.#ranks.get(b)!);
  readonly #ranks = new Map<Task, number>();

  constructor(private readonly branches: readonly Task[]) {
    this.#changed = new Set(branches);
    this.#stored = branches.map(() => []);
    for (; this.#stored.length > GROUP; this.#span *= GROUP) this.#stored = groupsOf(this.#stored);
  }

  /** The branches that have changed since, in order. */
  get changed(): Task[] {
    return [...this.#changed].sort((a, b) => a.index - b.index);
  }

  /** The branch that a clock answers first, if any. */
  get firstOverdue(): Task[] {
    const first = this.#overdue.at(0);
    return first === undefined ? [] : [first];
  }

  mark(branch: Task): void {
    this.#changed.add(branch);
  }

  /** Stores the branches that have changed, and gives the stored tasks of all. */
  store(
    storeBranch: (branch: Task) => Nested<StoredTask>,
    overdueIn: (branch: Task) => readonly Task[],
  ): Nested<StoredTask> {
    for (const branch of this.changed) {
      this.#stored = replaced(this.#stored, this.#span, branch.index, storeBranch(branch));
      if (this.#ranks.has(branch)) this.#overdue.delete(branch);
      this.#ranks.delete(branch);
      const overdue = overdueIn(branch);
      if (overdue.length === 0) continue;
      const hasFallback = overdue.some((task) => task.asks() && task.step.details.fallback !== undefined);
      this.#ranks.set(branch, branch.index + (hasFallback ? 0 : this.branches.length));
      this.#overdue.add(branch);
    }
    this.#changed.clear();
    return this.#stored;
  }
}
