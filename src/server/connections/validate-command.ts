import type { StandardSchemaV1 } from '@standard-schema/spec';
import { mapEntities } from '../../common/entity-shape';
import { type AnyEvent, type DecodeOptions, type Entity, KnockonError, decodeValue } from '../../index';
import type { CommandOutcome } from '../../protocol/messages';
import type { CommandSpec } from '../game/command';
import { hostingOf } from '../game/flows';
import type { Game } from '../game/game';
import type { ViewerState } from '../visibility/viewer-state';

/** A command as it came off the wire. */
export interface CommandRequest {
  readonly id: number;
  readonly name: string;
  readonly entity?: Entity;
  readonly body: string;
}

/** A command that is fit to send to the world. */
export interface ValidCommand {
  readonly ok: true;
  readonly event: AnyEvent;
  readonly entity: Entity | undefined;
  readonly payload: object;
}

type RefusedCommand = CommandOutcome & { readonly ok: false };

const MAX_ISSUES = 10;

const invalid = (...issues: string[]): RefusedCommand => ({ ok: false, reason: 'knockon:invalid', issues });

/** A sender's object may have no `toString` or `valueOf`, or data under those names, so converting it can throw. */
function convert<T>(to: (value: unknown) => T, value: unknown, otherwise: T): T {
  try {
    return to(value);
  } catch {
    return otherwise;
  }
}

/** The key of a `Map`, and so a part of the path, can be any value. */
function describeIssue({ path = [], message }: StandardSchemaV1.Issue): string {
  const keys = path.map((part) =>
    convert(String, typeof part === 'object' && part !== null ? part.key : part, '[object]'),
  );
  return keys.length > 0 ? `${keys.join('.')}: ${message}` : message;
}

/** Whether a system could take this for an id, if a loose schema let it through where an entity belongs. */
function couldBeId(value: unknown): boolean {
  return (
    typeof value === 'number' ||
    (typeof value !== 'boolean' && convert(Number, value, NaN) > 0) ||
    value === true
  );
}

function decode(body: string, options: DecodeOptions): { ok: true; given: unknown } | RefusedCommand {
  try {
    return { ok: true, given: decodeValue(body, options) };
  } catch (error) {
    const tooLarge = error instanceof KnockonError && error.code === 'too-large';
    return tooLarge ? { ok: false, reason: 'knockon:too-large' } : invalid('The payload is not plain data.');
  }
}

function validateAnswer(
  event: AnyEvent,
  viewerState: ViewerState,
  { entity, body }: CommandRequest,
  options: DecodeOptions,
): ValidCommand | RefusedCommand {
  const decoded = decode(body, options);
  if (!decoded.ok) return decoded;
  const { prompt, picks } = (decoded.given ?? {}) as Record<string, unknown>;
  if (entity !== undefined || typeof prompt !== 'number' || !Array.isArray(picks))
    return invalid('An answer is the id of a prompt and a list of picks. Use answer from knockon/flow.');
  const resolved = viewerState.prompts!.resolve(prompt, picks);
  return resolved.ok ? { ...resolved, event, entity } : resolved;
}

/** Takes a command from a stranger's text to the world's terms. It throws only what the schema throws. */
export async function validateCommand(
  game: Game<never>,
  viewerState: ViewerState,
  request: CommandRequest,
  maxNesting: number,
): Promise<ValidCommand | RefusedCommand> {
  const { name, entity: alias, body } = request;
  const Answer = hostingOf(game)?.Answer;
  if (name === Answer?.name) {
    // An option may hold a definition.
    const definitions = [...game.shared, ...game.systems, ...(game.definitions ?? [])];
    return validateAnswer(Answer, viewerState, request, { maxNesting, definitions });
  }
  const command = game.commands.find(({ event }) => event.name === name) as CommandSpec | undefined;
  if (command === undefined) return { ok: false, reason: 'knockon:unknown-command' };
  const { event, schema, entities } = command;
  if (event.targeted !== (alias !== undefined))
    return invalid(`Send ${name} with ${event.targeted ? 'sendTo' : 'send'}.`);

  const decoded = decode(body, { maxNesting });
  if (!decoded.ok) return decoded;
  const result = await schema['~standard'].validate(decoded.given);
  if (result.issues) return invalid(...result.issues.slice(0, MAX_ISSUES).map(describeIssue));
  if (typeof result.value !== 'object' || result.value === null)
    return invalid('The payload must be an object.');

  // An entity that is hidden, one that is dead and one that never was all get the same answer.
  let unseen = false;
  const resolve = (place: unknown): unknown => {
    if (!couldBeId(place)) return place;
    const entity = viewerState.entityOf(place);
    unseen ||= entity === undefined;
    return entity;
  };
  const payload = { ...(mapEntities(result.value, entities, resolve) as object), player: viewerState.viewer };
  const entity = resolve(alias) as Entity | undefined;
  return unseen ? { ok: false, reason: 'knockon:unseen' } : { ok: true, event, entity, payload };
}
