import type { SealedAnswer, StoredFlow, StoredTask } from './state';

// Format 1 noted a sealed answer as `[step, by]`, and left the notes of a finished step of an `all` on that step.

function notesOf({ sealed = [] }: StoredTask): SealedAnswer[] {
  const pairs = sealed as unknown as readonly (readonly [number, string])[];
  return Array.from(pairs, (pair) => ({ step: pair?.[0], by: pair?.[1], choice: '', value: undefined }));
}

function notesOfAll(tasks: readonly StoredTask[], at: number): SealedAnswer[] {
  const { depth } = tasks[at];
  const notes: SealedAnswer[] = [];
  for (let next = at + 1, step = 0; tasks[next]?.depth > depth; next++) {
    const branch = tasks[next];
    if (branch.depth > depth + 1) continue;
    const { result, args, version, log } = branch;
    const sealed = result ? notesOf(branch) : [];
    for (const note of sealed) notes.push({ ...note, step, inside: log && { sealed, args, version, log } });
    step++;
  }
  return notes;
}

/** A flow's state in today's format. What is damaged stays so, for `checkState` to find. */
export function upgradeState(state: StoredFlow): StoredFlow {
  if (state?.format !== 1 || !Array.isArray(state.tasks)) return state;
  const tasks = state.tasks.map((task: StoredTask, at) => {
    if (!Array.isArray(task?.sealed)) return task;
    if (task.result !== undefined) return { ...task, sealed: undefined };
    return { ...task, sealed: task.kind === 'all' ? notesOfAll(state.tasks, at) : notesOf(task) };
  });
  return { ...state, format: 2, tasks };
}
