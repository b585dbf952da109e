import { AppendList, type List, itemsOf } from '../common/append-list';
import type { Entity, Reader } from '../index';
import { replayLog } from './rebuild';
import type { Run } from './run';
import { FlowState, LOG_ENTRY, type SealedAnswer, type StoredFlow } from './state';
import { NONE, Task, branchesOf, tasksIn } from './task';
import { beginWait } from './waits';

// An answer with no effect is sealed until the flow acts. Open tasks keep a note of those, so that a bot can look
// ahead in a world where the other players have yet to give them.

/** Notes of steps that acted nest as the steps did, and stored values cannot nest without end. */
const MAX_DEPTH = 24;

/** An `act` may show the answers that came before it, but not those in other branches of an `all`. */
export function noteActed(task: Task): void {
  for (let outer: Task | undefined = task; outer !== undefined; outer = outer.parent) {
    if (!outer.is('all')) outer.sealed = NONE;
    if (outer.acted) return;
    outer.acted = true;
  }
}

/** Passes the notes of a finished task to its parent, and drops its log. */
export function passSealed(task: Task, parent: Task): void {
  const { sealed, args, version, log } = task;
  task.sealed = NONE;
  task.log = task.args = undefined;
  if (sealed.length === 0 || (task.acted && task.depth > MAX_DEPTH)) return;
  const step = parent.is('all') ? task.index : parent.finishedSteps;
  // A step that acted cannot be taken again from its start, so its first note says how to go back into it.
  let inside = !task.acted ? undefined : log ? { sealed, args, version, log } : { sealed };
  for (const { by, choice, value } of itemsOf(sealed)) {
    const note = inside ? { step, by, choice, value, inside } : { step, by, choice, value };
    // The next act mostly drops the first note, and an array costs less to make.
    parent.sealed = parent.sealed.length === 0 ? [note] : AppendList.after(parent.sealed, note);
    inside = undefined;
  }
}

/** The answers that the state of a flow holds under seal. */
export function sealedIn(state: StoredFlow): readonly SealedAnswer[] {
  return itemsOf(state.tasks).flatMap(({ sealed = NONE }) => itemsOf(sealed));
}

/** The answers that a flow holds under seal. */
export function sealedAnswers(world: Reader, flow: Entity): readonly SealedAnswer[] {
  const state = world.get(flow, FlowState);
  return state ? sealedIn(state) : NONE;
}

/** Takes a flow back to before the sealed answers of all players but one. */
class Reopening {
  /** That player's own answers that had to be taken back too. */
  readonly lost: SealedAnswer[] = [];

  constructor(
    private readonly run: Run,
    private readonly player: string,
  ) {}

  /** Reopens what is sealed in an open task, or in those inside it. */
  openTasks(root: Task): void {
    const left = [root];
    for (const task of left) {
      if (task.is('flow') && this.isSecret(task.sealed)) {
        this.rewind(task);
        continue;
      }
      left.push(...task.children);
      if (!task.is('all')) continue;
      task.finishedBranches = 0;
      const fresh = branchesOf(task);
      task.children = task.children.map((old, at) =>
        this.reopen(fresh[at], at, old.result?.[0]) ? fresh[at] : old,
      );
    }
  }

  private isSecret(notes: List<SealedAnswer>): boolean {
    return itemsOf(notes).some(({ by }) => by !== this.player);
  }

  private lose(notes: readonly SealedAnswer[]): void {
    for (const note of notes) if (note.by === this.player) this.lost.push(note);
  }

  /** Takes a call back to its first step that holds a secret. */
  private rewind(call: Task<'flow'>): void {
    const notes = itemsOf(call.sealed);
    const { step } = notes.find(({ by }) => by !== this.player)!;
    const undone = call.children.flatMap((child) => tasksIn(child));
    const later = [
      ...notes.filter((note) => note.step > step),
      ...undone.flatMap(({ sealed }) => itemsOf(sealed)),
    ];
    // These steps have never happened, so their `finally` blocks must not run.
    for (const task of undone) task.log = undefined;
    this.run.stop(call.children);

    const log = itemsOf(call.log!);
    const task = new Task(replayLog(call, log.slice(0, step * LOG_ENTRY))!, call);
    call.children = [task];
    call.sealed = notes.filter((note) => note.step <= step);
    this.reopen(task, step, log[(step + 1) * LOG_ENTRY - 1]);
    this.lose(later);
  }

  /** Has a new task take the place of a finished step of its parent, if that step holds a secret. */
  private reopen(task: Task, step: number, result: unknown): boolean {
    const parent = task.parent!;
    const notes = itemsOf(parent.sealed).filter((note) => note.step === step);
    if (!this.isSecret(notes)) return false;
    parent.sealed = itemsOf(parent.sealed).filter((note) => note.step !== step);
    const [{ inside }] = notes;
    if (inside === undefined) {
      this.lose(notes);
      this.run.next(() => this.run.begin(task));
      return true;
    }
    task.acted = true;
    task.sealed = inside.sealed;
    if (task.is('flow')) {
      task.args = inside.args;
      task.version = inside.version!;
      task.log = inside.log;
      this.rewind(task);
    } else {
      this.reopenBranches(task, result);
    }
    return true;
  }

  private reopenBranches(task: Task, result: unknown): void {
    const { run } = this;
    beginWait(run, task);
    task.children = branchesOf(task);
    task.children.forEach((branch, at) => {
      if (task.is('all')) {
        const value = (result as unknown[])[at];
        if (this.reopen(branch, at, value)) return;
        branch.closed = true;
        branch.result = [value];
      } else if (task.is('race')) {
        const { key, value } = result as { key: string; value: unknown };
        if (branch.key === key) this.reopen(branch, 0, value);
        else run.next(() => run.begin(branch));
      } else {
        this.reopen(branch, 0, result);
      }
    });
  }
}

/**
 * Opens again the prompts that players other than this one have answered under seal. Gives this player's own answers
 * that came later, and so were taken back with them.
 */
export function reopenSealed(run: Run, player: string): readonly SealedAnswer[] {
  const reopening = new Reopening(run, player);
  run.tree.forget(run.tree.root);
  reopening.openTasks(run.tree.root);
  return reopening.lost;
}
