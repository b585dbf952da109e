import { SortedList } from '../internal';
import { GROUP, type Nested, groupsOf } from './nested-list';
import type { StoredTask } from './state';
import type { Task } from './task';

/** An `all` with more branches than this keeps track of those that change, so that a step need not visit the others. */
export const MAX_NARROW = 100;

type Parts = Nested<StoredTask>;

function replaced(parts: Parts, span: number, at: number, branch: Parts): Parts {
  const result = parts.slice();
  const place = Math.floor(at / span);
  result[place] = span === 1 ? branch : replaced(parts[place] as Parts, span / GROUP, at % span, branch);
  return result;
}

/** What is known of the branches of a wide `all`, as they were when the flow was last stored. */
export class WideAll {
  #stored: Parts;
  /** How many branches each part of `#stored` holds. */
  #span = 1;
  readonly #changed: Set<number>;
  /** A rank for each branch with overdue prompts. It is the index, but those with no fallback come after all others. */
  readonly #ranks = new Map<number, number>();
  readonly #overdue = new SortedList<number>((a, b) => a - b);

  constructor(private readonly branches: readonly Task[]) {
    this.#changed = new Set(branches.keys());
    this.#stored = branches.map(() => []);
    for (; this.#stored.length > GROUP; this.#span *= GROUP) this.#stored = groupsOf(this.#stored);
  }

  /** The branches that have changed since, in order. */
  get changed(): Task[] {
    return [...this.#changed].sort((a, b) => a - b).map((index) => this.branches[index]);
  }

  /** The branch that a clock answers first, if any. */
  get firstOverdue(): Task[] {
    const rank = this.#overdue.at(0);
    return rank === undefined ? [] : [this.branches[rank % this.branches.length]];
  }

  mark({ index }: Task): void {
    this.#changed.add(index);
  }

  /** The tasks of a branch, as they were stored. */
  storedTasksOf({ index }: Task): StoredTask[] {
    let parts = this.#stored;
    for (let span = this.#span; span >= 1; span /= GROUP)
      parts = parts[Math.floor(index / span) % GROUP] as Parts;
    return (parts as readonly unknown[]).flat(Infinity) as StoredTask[];
  }

  /** Stores the branches that have changed, and gives the stored tasks of all. */
  store(storeBranch: (branch: Task) => Parts, overdueIn: (branch: Task) => readonly Task[]): Parts {
    for (const branch of this.changed) {
      const { index } = branch;
      this.#stored = replaced(this.#stored, this.#span, index, storeBranch(branch));
      if (this.#ranks.has(index)) this.#overdue.delete(this.#ranks.get(index)!);
      this.#ranks.delete(index);
      const overdue = overdueIn(branch);
      if (overdue.length === 0) continue;
      const hasFallback = overdue.some((task) => task.asks() && task.step.details.fallback !== undefined);
      this.#ranks.set(index, hasFallback ? index : index + this.branches.length);
      this.#overdue.add(this.#ranks.get(index)!);
    }
    this.#changed.clear();
    return this.#stored;
  }
}
