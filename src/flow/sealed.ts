import { replayLog } from './rebuild';
import type { Run } from './run';
import { NONE, Task } from './task';

// An answer with no effect is sealed until the flow acts. Tasks keep a note of those, so that a bot can look ahead
// in a world where the other players have yet to give them.

/** An `act` may show the answers that came before it, but not those in other branches of an `all`. */
export function noteActed(task: Task): void {
  for (let outer: Task | undefined = task; outer !== undefined; outer = outer.parent) {
    outer.sealed = NONE;
    if (outer.acted) return;
    outer.acted = true;
  }
}

/** Passes the notes of a finished task to its parent. */
export function passSealed(task: Task, parent: Task): void {
  // A call drops its log when it returns, unless it may have to go back to a sealed answer.
  if (task.sealed.length === 0) return void (task.log = task.args = undefined);
  // A step that acted cannot be taken again, so to a call its result is like any other in the log.
  if (parent.is('flow') && task.acted) return;
  const step = parent.finishedSteps;
  const sealed = parent.sealed.slice();
  for (const [, by] of task.sealed) sealed.push([step, by]);
  parent.sealed = sealed;
}

/** Takes a call back to just before one of its steps. */
function rewind(run: Run, call: Task<'flow'>, step: number): void {
  run.stop(call.children);
  const task = new Task(replayLog(call, call.log!, step)!, call);
  call.sealed = call.sealed.filter(([at]) => at < step);
  call.children = [task];
  run.next(() => run.begin(task));
}

/** Opens again the prompts that players other than this one have answered under seal. Says whether there were any. */
export function reopenSealed(run: Run, player: string): boolean {
  const left = [run.tree.root];
  let reopened = false;
  for (const task of left) {
    const first = task.sealed.find(([, by]) => by !== player);
    if (first === undefined || !(task.closed || task.is('flow'))) {
      if (task.is('all')) task.sealed = task.sealed.filter(([, by]) => by === player);
      left.push(...task.children);
      continue;
    }
    reopened = true;
    if (task.is('flow')) {
      task.closed = false;
      task.result = undefined;
      rewind(run, task, first[0]);
    } else {
      const fresh = new Task(task.step, task.parent);
      task.parent!.children = task.parent!.children.map((branch) => (branch === task ? fresh : branch));
      run.next(() => run.begin(fresh));
    }
  }
  return reopened;
}
