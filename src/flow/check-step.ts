import {
  checkArgument,
  checkNotPromise,
  checkOptions,
  checkSynchronous,
  describe,
  expectThat,
} from '../common/checks';
import { isRecord } from '../common/plain-data';
import { KnockonError, isDefinition } from '../index';
import type { Scheduler } from './scheduler';
import { EmptyRange } from './dead-end';
import { type AcquireOptions, type AnyStep, type PromptKind, StepOf } from './step';
import type { Task } from './task';

const QUESTIONS: Record<PromptKind, string> = {
  choose: 'by, options, effect, fallback, about, showRefused, lookAhead',
  chooseMany: 'by, options, min, max, effect, fallback, about',
  chooseNumber: 'by, min, max, effect, fallback, about',
  chooseValue: 'by, schema, samples, effect, fallback, about',
};

const isFunction = (value: unknown): boolean => typeof value === 'function';
const isFlag = (value: unknown): boolean => value === undefined || typeof value === 'boolean';

function checkQuestion({ kind, details }: AnyStep<PromptKind>): void {
  checkOptions(kind, details, QUESTIONS[kind]);
  const { by, options, effect, fallback } = details;
  expectThat(typeof by === 'string', 'by', 'the name of a player', by);
  if (effect !== undefined) checkSynchronous(effect, 'effect');
  if (kind === 'chooseNumber') {
    const { min, max } = details;
    expectThat(Number.isSafeInteger(min), 'min', 'an integer', min);
    expectThat(Number.isSafeInteger(max), 'max', 'an integer', max);
    if (max! >= min!) return;
    const message = `There is no number from ${min} to ${max}. Check for that before the step.`;
    throw new EmptyRange('bad-argument', message);
  }
  if (kind === 'chooseValue') {
    const { schema, samples } = details;
    const isSchema = isFunction(schema?.['~standard']?.validate);
    expectThat(isSchema, 'schema', 'a Standard Schema, such as one from zod or valibot', schema);
    expectThat(Array.isArray(samples) || isFunction(samples), 'samples', 'an array or a function', samples);
    return;
  }
  expectThat(Array.isArray(options) || isFunction(options), 'options', 'an array or a function', options);
  if (kind === 'choose') {
    expectThat(isFlag(details.showRefused), 'showRefused', 'true or false', details.showRefused);
    expectThat(isFlag(details.lookAhead), 'lookAhead', 'true or false', details.lookAhead);
    return;
  }
  const { min = 0, max = Infinity } = details;
  const isCount = (value: number): boolean => (Number.isInteger(value) || value === Infinity) && value >= 0;
  expectThat(isCount(min), 'min', 'a whole number', min);
  expectThat(isCount(max) && max >= min, 'max', `a whole number from ${min} up`, max);
  expectThat(fallback === undefined || Array.isArray(fallback), 'fallback', 'an array of picks', fallback);
}

function checkBranch(branch: unknown): void {
  if (branch instanceof StepOf && branch.kind !== 'again') return;
  const found = branch instanceof StepOf ? 'again' : describe(branch);
  const fix = isFunction((branch as Generator | undefined)?.next) ? ' Define that generator with flow.' : '';
  throw new KnockonError(
    'flow/bad-step',
    `A branch must be a step or a call of a flow, but is ${found}.${fix}`,
  );
}

function checkDelay(delay: unknown): void {
  expectThat(typeof delay === 'object' && delay, 'A delay', '{ time } or { frames }', delay);
  for (const key in delay)
    if (key !== 'time' && key !== 'frames') checkOptions('A delay', delay, 'time, frames');
}

function checkUntil({ subject: event, details }: AnyStep<'until'>, caller: Task<'flow'>): void {
  expectThat(isDefinition(event) && event.kind === 'event', 'What until waits for', 'an event', event);
  checkOptions('until', details, 'entity, where');
  const { entity, where } = details;
  // An entity that is undefined by mistake would match every entity.
  expectThat(!('entity' in details) || typeof entity === 'number', 'entity', 'an entity', entity);
  expectThat(entity === undefined || event.targeted, 'An event with an entity', 'an entityEvent', event);
  expectThat(where === undefined || isFunction(where), 'where', 'a function', where);
  const { name, waitsFor } = caller.step.subject;
  if (!waitsFor.includes(event))
    throw new KnockonError('flow/not-listed', `Add ${event.name} to the waitsFor of the flow ${name}.`);
}

function checkPoolOptions(kind: string, options: AcquireOptions): void {
  checkOptions(kind, options, kind === 'acquire' ? 'priority, preempt, of' : 'of');
  const { priority = 0, preempt, of } = options;
  expectThat(typeof priority === 'number' && !Number.isNaN(priority), 'priority', 'a number', priority);
  expectThat(isFlag(preempt), 'preempt', 'true or false', preempt);
  // An entity that is undefined by mistake would share one pool with all the others.
  expectThat(!('of' in options) || typeof of === 'number', 'of', 'an entity', of);
}

function check({ step, caller }: Task, scheduler: Scheduler): void {
  switch (step.kind) {
    case 'flow':
      return scheduler.catalog.check('flow', step.subject);
    case 'act':
      return checkSynchronous(step.subject, 'The argument of act');
    case 'sleep':
      return checkDelay(step.subject);
    case 'until':
      return checkUntil(step, caller!);
    case 'all':
      expectThat(Array.isArray(step.subject), 'The argument of all', 'an array of steps', step.subject);
      for (const branch of step.subject) checkBranch(branch);
      return;
    case 'race': {
      expectThat(isRecord(step.subject), 'The argument of race', 'an object with some steps', step.subject);
      const keys = Object.keys(step.subject);
      checkArgument(keys.length > 0, 'A race with no steps would never end. Give it at least one.');
      for (const key of keys) checkBranch(step.subject[key]);
      return;
    }
    case 'autoAnswer': {
      const { delay, options } = step.details;
      checkDelay(delay);
      checkOptions('autoAnswer', options, 'by');
      expectThat(options.by === undefined || typeof options.by === 'string', 'by', 'a name', options.by);
      return checkBranch(step.subject);
    }
    case 'waitFor':
      return checkSynchronous(step.subject, 'The argument of waitFor');
    case 'acquire':
    case 'release':
    case 'preempted':
      checkPoolOptions(step.kind, step.details);
      return scheduler.catalog.check('pool', step.subject);
    case 'again':
      return;
    default:
      scheduler.catalog.check('choice', step.subject);
      return checkQuestion(step);
  }
}

/** What an effect returns is dropped, so it must not be work that is still to do. */
export function checkEffectResult(result: unknown): void {
  checkNotPromise(result, 'effect');
  if (result instanceof StepOf)
    throw new KnockonError(
      'flow/bad-step',
      'An effect cannot take a step. Take it after the prompt, or use followUp.',
    );
}

/** Checks the arguments of a step that is about to begin. */
export function checkStep(task: Task, scheduler: Scheduler): void {
  try {
    check(task, scheduler);
  } catch (error) {
    (task.is('flow') ? (task.caller ?? task) : task).rethrow(error);
  }
}
