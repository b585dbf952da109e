import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type Shape, mapEntities } from '../common/entity-shape';
import { copy } from '../common/plain-data';
import { describeIssues, markAboutAnswer } from '../common/schema-issues';
import { KnockonError } from '../index';
import { accepted } from './rejection';
import type { Run } from './run';
import type { PromptKind } from './step';
import type { Task } from './task';

// Checks an answer to a `chooseValue`, which may come from anyone.

const VALUE = { name: 'The value' };

function validate(task: Task<PromptKind>, given: unknown): StandardSchemaV1.Result<unknown> {
  try {
    // A schema may change its input in place.
    const result = task.step.details.schema!['~standard'].validate(copy(given, VALUE));
    if (!('then' in result)) return result;
    result.then(undefined, () => undefined);
    const message =
      'Its schema is async, but an answer is checked inside a transaction. Use a synchronous schema.';
    throw new KnockonError('async', message);
  } catch (error) {
    return task.rethrow(error);
  }
}

function entitiesIn(value: unknown, shape: Shape | undefined): Set<unknown> {
  const found = new Set<unknown>();
  mapEntities(value, shape, (place) => (typeof place === 'number' && found.add(place), place));
  return found;
}

function rejectInvalid({ world }: Run, issues: readonly string[]): never {
  return accepted(
    world.run((ctx) => ctx.reject('knockon:invalid', { issues: markAboutAnswer(issues) }), {
      name: 'check value',
    }),
  ) as never;
}

/**
 * Gives what the schema makes of an answer, or rejects the transaction. `aliased` is the answer as a client sent it.
 * The issues then describe that, since a schema's message may quote the world's own ids.
 */
export function checkValue(run: Run, task: Task<PromptKind>, given: unknown, aliased?: unknown): unknown {
  const result = validate(task, given);
  if (result.issues) {
    const { issues } = aliased === undefined ? result : validate(task, aliased);
    return rejectInvalid(run, issues ? describeIssues(issues) : ['An entity in the value is not allowed.']);
  }
  const value = run.keep(task, 'value', result.value);
  // A host has checked only the entities of the answer. Any other number could be the id of a hidden one.
  const { entities: shape } = task.step.subject;
  const checked = entitiesIn(given, shape);
  if ([...entitiesIn(value, shape)].every((entity) => checked.has(entity))) return value;
  return rejectInvalid(run, ['The schema gave an entity that was not an entity in the answer.']);
}
