import type { Entity, World } from '../index';
import { checkPrompt, damaged } from './check-state';
import { isDeadEnd } from './dead-end';
import { isBlocked, listOptions, promptTask, updateOffers } from './offers';
import { answersToTry, checkPicks } from './picks';
import { attempt } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { PromptState, isOffered } from './state';
import type { PromptKind } from './step';
import { type Task, isOverdue, tasksIn } from './task';

/** The most prompts to answer in a row. */
const MAX_ANSWERS = 10_000;
/** The most answers to try in all, to get round a dead end. */
const MAX_SEARCH = 30_000;
/** With more changing prompts than this, a clock checks only its own flow, or many clocks would cost their square. */
const MAX_CHECKED = 100;

type Candidate = readonly [prompt: Entity, value: unknown];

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
function candidates(world: World, tasks: readonly Task<PromptKind>[]): Iterator<Candidate, undefined> {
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
  return (function* (): Generator<Candidate, undefined> {
    for (const { entity, offer, fallback } of preferred) {
      const checked = checkPicks(offer, fallback!);
      if (checked.ok) yield [entity, checked.value];
    }
    for (const { entity, offer } of new Set([...preferred, ...prompts])) {
      for (const picks of answersToTry(offer)) yield [entity, offer.kind === 'chooseMany' ? picks : picks[0]];
    }
  })();
}

/** The overdue prompts that have options now. */
function offeredPrompts(scheduler: Scheduler, flow: Entity): Task<PromptKind>[] {
  const overdue = overduePrompts(scheduler, flow);
  if (overdue.length === 0) return overdue;
  updateOffers(scheduler, flow, listOptions(scheduler, flow));
  scheduler.changing.mark(flow);
  const { world } = scheduler;
  return overdue.filter(({ wait }) => isOffered(checkPrompt(world.get(wait as Entity, PromptState))));
}

function isStuck(scheduler: Scheduler, flow: Entity): boolean {
  const { changing } = scheduler;
  try {
    return (changing.size > MAX_CHECKED ? [flow] : changing.all()).some((one) => isBlocked(scheduler, one));
  } catch {
    // The world may be half way through a change. An error that lasts is thrown at the end of the transaction.
    return false;
  }
}

/** One of the automatic answers in a row, and the others that could take its place. */
interface Decision {
  answer: Candidate | undefined;
  readonly others: Iterator<Candidate, undefined>;
}

/** A depth-first search for answers to a flow's overdue prompts that do not leave it stuck. */
class AnswerSearch {
  private readonly decisions: Decision[] = [];
  private tries = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly flow: Entity,
  ) {}

  /** Gives the first such answers, and says whether it found any. If not, nothing has changed. */
  find(): boolean {
    const { scheduler, flow, decisions } = this;
    const { world } = scheduler;
    const play = (): void => {
      if (this.answerAll() !== undefined || (decisions.length > 0 && isStuck(scheduler, flow)))
        world.run((ctx) => ctx.reject('knockon:dead-end'), { name: 'take back automatic answers' });
    };
    // Transactions cannot nest as deep as the answers, so each round gives the earlier ones again.
    for (let round = 0; ; round++) {
      try {
        if (attempt(world, play)) return true;
      } catch (error) {
        // An answer that is only tried in place of another must not add an error of its own.
        if (round === 0 && !isDeadEnd(error)) throw error;
      }
      while (decisions.length > 0 && !next(decisions.at(-1)!)) decisions.pop();
      if (decisions.length === 0 || this.tries > MAX_SEARCH) return false;
    }
  }

  /** Answers until no prompt is overdue. If it cannot, it gives the prompt for which no answer is accepted. */
  answerAll(): Task | undefined {
    const { scheduler, flow, decisions } = this;
    for (let at = 0; ; at++) {
      const overdue = offeredPrompts(scheduler, flow);
      const [first] = overdue;
      if (first === undefined) return undefined;
      if (at === MAX_ANSWERS)
        first.fail(
          'runaway',
          `${MAX_ANSWERS} automatic answers did not end the step. Give it a fallback that does.`,
        );
      if (at === decisions.length) {
        const others = candidates(scheduler.world, overdue);
        decisions.push({ answer: others.next().value, others });
      }
      const decision = decisions[at];
      while (decision.answer !== undefined && !this.isAccepted(decision.answer)) next(decision);
      if (decision.answer === undefined) return first;
    }
  }

  private isAccepted([prompt, value]: Candidate): boolean {
    const { scheduler, flow } = this;
    this.tries++;
    return attempt(scheduler.world, () =>
      scheduler.answering(() => scheduler.advance(flow, giveAnswer(prompt, value))),
    );
  }
}

function next(decision: Decision): boolean {
  return (decision.answer = decision.others.next().value) !== undefined;
}

/** Answers the prompts of a flow whose time is up, until it has none. */
export function answerAutomatically(scheduler: Scheduler, flow: Entity): void {
  if (scheduler.trying || overduePrompts(scheduler, flow).length === 0) return;
  if (new AnswerSearch(scheduler, flow).find()) return;
  // The first accepted answers will have to do. The rest of the transaction may still bring options.
  new AnswerSearch(scheduler, flow)
    .answerAll()
    ?.fail('flow/failed', 'Its time is up, and the rules accept no answer. Give it a fallback that they do.');
}
