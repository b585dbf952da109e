import type { Entity, World } from '../index';
import { checkPrompt, damaged } from './check-state';
import { listOptions, promptTask, updateOffer } from './offers';
import { checkPicks, everyAnswer } from './picks';
import { attempt } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { PromptState, isOffered } from './state';
import type { PromptKind } from './step';
import { type Task, isOverdue, tasksIn } from './task';

/** The most answers to try for one prompt, and the most prompts to answer in a row. */
const MAX_TRIES = 10_000;
const MAX_ANSWERS = 10_000;

/** The work of giving a checked answer to a prompt. */
export function giveAnswer(prompt: Entity, value: unknown): (run: Run) => void {
  return (run) => {
    const task = promptTask(run.tree.root, prompt);
    if (task !== undefined) run.answer(task, run.scheduler.protect(value));
    else if (run.world.isAlive(prompt)) damaged(`it does not wait for its prompt #${prompt}`);
  };
}

function overduePrompts(scheduler: Scheduler, flow: Entity): Task<PromptKind>[] {
  const tree = scheduler.treeOf(flow);
  return (tree === undefined ? [] : tasksIn(tree.root)).filter(
    (task): task is Task<PromptKind> => task.asks() && isOverdue(task),
  );
}

/** The answers to try, in order: every fallback, and then the rest, first for the prompts that have a fallback. */
function candidates(world: World, tasks: readonly Task<PromptKind>[]): Iterable<[Entity, unknown]> {
  // A failed try spoils the tasks, so all that is needed of them is read now.
  const prompts = tasks.map(({ wait, step }) => {
    const { fallback } = step.details;
    const picks = step.kind === 'chooseMany' ? (fallback as unknown[]) : [fallback];
    const entity = wait as Entity;
    return {
      entity,
      offer: world.get(entity, PromptState)!,
      fallback: fallback === undefined ? undefined : picks,
    };
  });
  const preferred = prompts.filter(({ fallback }) => fallback !== undefined);
  return (function* (): Generator<[Entity, unknown]> {
    for (const { entity, offer, fallback } of preferred) {
      const checked = checkPicks(offer, fallback!);
      if (checked.ok) yield [entity, checked.value];
    }
    for (const { entity, offer } of new Set([...preferred, ...prompts])) {
      let tries = 0;
      for (const picks of everyAnswer(offer)) {
        if (++tries > MAX_TRIES) break;
        yield [entity, offer.kind === 'chooseMany' ? picks : picks[0]];
      }
    }
  })();
}

/** Answers the prompts of a flow whose time is up, until it has none. */
export function answerAutomatically(scheduler: Scheduler, flow: Entity): void {
  const { world } = scheduler;
  const isAccepted = ([prompt, value]: [Entity, unknown]): boolean =>
    attempt(world, () => scheduler.answering(() => scheduler.advance(flow, giveAnswer(prompt, value))));

  for (let answers = 0; !scheduler.trying; answers++) {
    let overdue = overduePrompts(scheduler, flow);
    if (overdue.length === 0) return;
    for (const offer of listOptions(scheduler, flow)) updateOffer(scheduler, flow, offer);
    scheduler.changing.mark(flow);
    overdue = overdue.filter(({ wait }) => isOffered(checkPrompt(world.get(wait as Entity, PromptState))));
    if (overdue.length === 0) return;
    const [first] = overdue;
    if (answers === MAX_ANSWERS)
      first.fail(
        'runaway',
        `${MAX_ANSWERS} automatic answers did not end the step. Give it a fallback that does.`,
      );

    let answered = false;
    for (const candidate of candidates(world, overdue)) if ((answered = isAccepted(candidate))) break;
    if (!answered)
      first.fail(
        'flow/failed',
        'Its time is up, and the rules accept no answer. Give it a fallback that they do.',
      );
  }
}
