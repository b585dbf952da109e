import { expectThat } from '../common/checks';
import { copy } from '../common/plain-data';
import type { Reader } from '../index';
import type { PromptKind, Question } from './step';
import type { Task } from './task';

// The options that a step lists, before any trial, and what it means for a flow if there are none.

const OPTIONS = { name: 'options' };
const SAMPLES = { name: 'samples' };

/** What the step calls its list. */
export const listNameOf = ({ step }: Task<PromptKind>): { readonly name: string } =>
  step.kind === 'chooseValue' ? SAMPLES : OPTIONS;

export const givenListOf = ({ step: { details } }: Task<PromptKind>): Question['options'] =>
  details.options ?? details.samples;

/** A checked copy of what a step lists now. */
export function optionsOf(world: Reader, task: Task<PromptKind>): readonly unknown[] {
  const given = givenListOf(task);
  const owner = listNameOf(task);
  try {
    const listed = typeof given === 'function' ? given(world) : given;
    if (!Array.isArray(listed)) expectThat(false, `What ${owner.name} returns`, 'an array', listed);
    return copy(listed, owner);
  } catch (error) {
    return task.rethrow(error);
  }
}

const endsWithAnyChild = (task: Task): boolean => task.is('race') || task.is('autoAnswer');

function waitsOnlyFor(task: Task, test: (task: Task) => boolean): boolean {
  return endsWithAnyChild(task) ? task.children.every((child) => waitsOnlyFor(child, test)) : test(task);
}

/**
 * Of a flow's prompts, the first that has no options and is not in a race with something else to wait for. Without
 * `isEmpty`, none of them has options. That test may be costly, so it is made only where it decides.
 */
export function blockedAmong<T extends Task>(
  tasks: readonly T[],
  isEmpty?: (task: T) => boolean,
): T | undefined {
  if (tasks.length === 0) return undefined;
  const given = new Set<Task>(tasks);
  // The branches of one race have the same result.
  const seen = new Set<Task>();
  return tasks.find((task) => {
    let top: Task = task;
    while (top.parent !== undefined && endsWithAnyChild(top.parent)) top = top.parent;
    if (seen.has(top)) return false;
    seen.add(top);
    if (!waitsOnlyFor(top, (one) => given.has(one))) return false;
    return isEmpty === undefined || waitsOnlyFor(top, (one) => isEmpty(one as T));
  });
}
