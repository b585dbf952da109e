import { getOrCreate } from '../common/get-or-create';
import { type Entity, equalValues, formatValue } from '../index';
import { damaged } from './check-state';
import { DEAD_END, isDeadEnd } from './dead-end';
import { answersToTry, checkPicks } from './picks';
import { attempt } from './rejection';
import type { Run } from './run';
import type { Scheduler } from './scheduler';
import { type GivenPicks, type StoredPrompt, isOffered } from './state';
import type { PromptKind } from './step';
import { type Task, tasksIn } from './task';
import { overdueIn } from './tree';
import { checkValue } from './values';

/** The most prompts to answer in a row. A flow with many branches may have a few for each instead. */
const MAX_ANSWERS = 10_000;
const ANSWERS_PER_TASK = 10;
/** The most answers to try in all, to get round a dead end. */
const MAX_SEARCH = 30_000;
/** After giving one question the same answer so many times, a clock takes it for a loop, and tries the others. */
const MAX_REPEATS = 1000;

/** All that is needed of an overdue prompt. A failed try spoils the tasks, so it is read from them beforehand. */
interface Overdue {
  readonly entity: Entity;
  readonly offer: StoredPrompt;
  readonly fallback: readonly unknown[] | undefined;
  /** It is the same each time that a loop asks this question, and differs between the branches of an `all`. */
  readonly question: string;
  /** Its index in each `all` that it is in, by the depth of that `all`. */
  readonly branches: readonly (readonly [depth: number, index: number])[];
}

type Candidate = readonly [prompt: Overdue, value: unknown, isFallback?: true];
type Candidates = Generator<Candidate, undefined>;

/** The work of giving a prompt an answer that `checkPicks` has accepted. */
export function giveAnswer(prompt: Entity, value: unknown, given?: GivenPicks): (run: Run) => void {
  return (run) => {
    const task = run.tree.find(prompt);
    if (task?.asks()) {
      const needsSchema = task.step.kind === 'chooseValue' && !given?.isChecked;
      run.answer(
        task,
        needsSchema ? checkValue(run, task, value, given?.aliased) : run.scheduler.protect(value),
      );
    } else if (run.world.isAlive(prompt)) {
      damaged(`it does not wait for its prompt #${prompt}`);
    }
  };
}

function describePrompt(task: Task<PromptKind>, offer: StoredPrompt): Overdue {
  const { kind, name, by, details } = task.step;
  const fallback =
    details.fallback === undefined || kind === 'chooseMany' ? details.fallback : [details.fallback];
  const branches: [number, number][] = [];
  for (let inner: Task = task; inner.parent !== undefined; inner = inner.parent)
    if (inner.parent.is('all')) branches.push([inner.parent.depth, inner.index]);
  const question = `${name} ${by} ${task.key} ${branches}`;
  return {
    entity: task.wait as Entity,
    offer,
    fallback: fallback as unknown[] | undefined,
    question,
    branches,
  };
}

function* everyCandidate(prompts: Iterable<Overdue>): Candidates {
  for (const prompt of prompts) {
    for (const picks of answersToTry(prompt.offer))
      yield [prompt, prompt.offer.kind === 'chooseMany' ? picks : picks[0]];
  }
}

/** Notices that a clock goes round a loop, and then has it take each answer of that question in turn. */
class Repeats {
  readonly #counts = new Map<string, number>();
  /** For each question that is in a loop, the answers that are left of its present round. */
  readonly #rounds = new Map<string, Candidates | undefined>();

  count([{ question }, value, isFallback]: Candidate): void {
    if (isFallback) return;
    const key = `${question} ${formatValue(value)}`;
    const count = (this.#counts.get(key) ?? 0) + 1;
    this.#counts.set(key, count);
    if (count === MAX_REPEATS && !this.#rounds.has(question)) this.#rounds.set(question, undefined);
  }

  /** What is left of the round of the first prompt that is in a loop. The other branches of its race take part. */
  *nextInTurn(prompts: readonly Overdue[]): Candidates {
    const looping = prompts.find(({ question }) => this.#rounds.has(question));
    if (looping === undefined) return;
    const rivals = prompts.filter(({ branches }) => equalValues(branches, looping.branches));
    const round = this.#rounds.get(looping.question) ?? everyCandidate(rivals);
    this.#rounds.set(looping.question, round);
    // The round began at an earlier prompt, which may have had other options.
    for (let next; (next = round.next().value) !== undefined;) {
      const [{ question, offer }, value] = next;
      const prompt = rivals.find((rival) => rival.question === question);
      const checked =
        prompt && checkPicks(prompt.offer, offer.kind === 'chooseMany' ? (value as unknown[]) : [value]);
      if (checked?.ok) yield [prompt!, checked.value];
    }
    this.#rounds.set(looping.question, undefined);
  }
}

/** The answers to try, in order: every fallback, and then the rest, first for the prompts that have a fallback. */
function* candidates(prompts: readonly Overdue[], repeats: Repeats): Candidates {
  const preferred = prompts.filter(({ fallback }) => fallback !== undefined);
  for (const prompt of preferred) {
    const checked = checkPicks(prompt.offer, prompt.fallback!);
    if (checked.ok) yield [prompt, checked.value, true];
  }
  yield* repeats.nextInTurn(prompts);
  yield* everyCandidate(new Set([...preferred, ...prompts]));
}

/** One of the automatic answers in a row, and the others that could take its place. */
interface Decision {
  answer: Candidate | undefined;
  others: Candidates;
  /** Whether it has looked at every branch of a wide `all`, and not only at the first. */
  every: boolean;
}

/** A depth-first search for answers to a flow's overdue prompts that do not leave it stuck. */
class AnswerSearch {
  private readonly decisions: Decision[] = [];
  private readonly repeats = new Repeats();
  private tries = 0;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly flow: Entity,
  ) {}

  /** Gives the first such answers, and says whether it found any. If not, nothing has changed. */
  find(): boolean {
    const { decisions } = this;
    const { world } = this.scheduler;
    const play = (): void => {
      if (this.answerAll() !== undefined || (decisions.length > 0 && this.isStuck()))
        world.run((ctx) => ctx.reject(DEAD_END), { name: 'take back automatic answers' });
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
    const { decisions, repeats } = this;
    for (let at = 0, limit = MAX_ANSWERS; ; at++) {
      let overdue = this.overdue(false);
      const every = overdue.length === 0 && this.root !== undefined && overdueIn(this.root).length > 0;
      if (every) overdue = this.overdue(true);
      if (overdue.length === 0) return undefined;
      const first = this.scheduler.treeOf(this.flow)!.find(overdue[0].entity)!;
      if (at === MAX_ANSWERS) limit = Math.max(limit, ANSWERS_PER_TASK * tasksIn(this.root!).length);
      if (at === limit)
        first.fail('runaway', `${at} automatic answers did not end the step. Give it a fallback that does.`);
      const isNew = at === decisions.length;
      if (isNew) {
        const others = candidates(overdue, repeats);
        decisions.push({ answer: others.next().value, others, every });
      }
      const decision = decisions[at];
      while (decision.answer === undefined || !this.isAccepted(decision.answer))
        if (!next(decision) && !this.widen(decision, overdue)) return first;
      if (isNew) repeats.count(decision.answer);
    }
  }

  private get root(): Task | undefined {
    return this.scheduler.treeOf(this.flow)?.root;
  }

  private isStuck(): boolean {
    const answered = new Map<number, Set<number>>();
    for (const { answer } of this.decisions)
      for (const [depth, index] of answer?.[0].branches ?? [])
        getOrCreate(answered, depth, () => new Set()).add(index);
    // Of a wide `all` it checks only the branches that it answered, or a clock in each would cost their square.
    const inside = ({ wide, depth, children }: Task): readonly Task[] =>
      wide ? [...(answered.get(depth) ?? [])].flatMap((index) => children[index] ?? []) : children;
    try {
      return this.scheduler.offers.isAnyBlocked(this.flow, inside);
    } catch {
      // The world may be half way through a change. An error that lasts is thrown at the end of the transaction.
      return false;
    }
  }

  /** The overdue prompts that have options now. */
  private overdue(every: boolean): Overdue[] {
    const { scheduler, flow, root } = this;
    return (root === undefined ? [] : overdueIn(root, every))
      .map((task) => describePrompt(task, scheduler.offers.refresh(flow, task)))
      .filter(({ offer }) => isOffered(offer));
  }

  /** Goes on to the other branches of a wide `all`, if the first accepts no answer. Says whether they have any. */
  private widen(decision: Decision, tried: readonly Overdue[]): boolean {
    if (decision.every || overdueIn(this.root!, true).length === overdueIn(this.root!).length) return false;
    decision.every = true;
    const others = this.overdue(true).filter(({ entity }) => !tried.some((one) => one.entity === entity));
    decision.others = candidates(others, this.repeats);
    return next(decision);
  }

  private isAccepted([{ entity }, value]: Candidate): boolean {
    const { scheduler, flow } = this;
    this.tries++;
    return attempt(scheduler.world, () =>
      scheduler.answering('clock', () => scheduler.advance(flow, giveAnswer(entity, value))),
    );
  }
}

function next(decision: Decision): boolean {
  return (decision.answer = decision.others.next().value) !== undefined;
}

/** Answers the prompts of a flow whose time is up, until it has none. */
export function answerAutomatically(scheduler: Scheduler, flow: Entity): void {
  const tree = scheduler.offers.isTrying ? undefined : scheduler.treeOf(flow);
  if (tree === undefined || overdueIn(tree.root).length === 0) return;
  if (new AnswerSearch(scheduler, flow).find()) return;
  // The first accepted answers will have to do. The rest of the transaction may still bring options.
  new AnswerSearch(scheduler, flow)
    .answerAll()
    ?.fail('flow/failed', 'Its time is up, and the rules accept no answer. Give it a fallback that they do.');
}
