import type { StandardSchemaV1 } from '@standard-schema/spec';
import { mapEntities } from '../../common/entity-shape';
import { type DecodeOptions, type Entity, KnockonError, decodeValue } from '../../index';
import type { CommandOutcome } from '../../protocol/messages';
import type { CommandSpec } from '../game/command';
import { hostingOf } from '../game/flows';
import type { HostContext } from '../host/context';
import type { Receipt } from '../match/records';
import type { Match } from '../match/match';
import { ACCEPTED, ENDED, type Move } from '../match/move';
import type { ViewerState } from '../visibility/viewer-state';
import type { Peer } from './peer';

/** A command as it came off the wire. */
export interface CommandRequest {
  readonly id: number;
  readonly name: string;
  readonly entity?: Entity;
  readonly body: string;
}

type RefusedCommand = CommandOutcome & { readonly ok: false };

/** Turns the aliases and prompt ids in a command into the world's own entities. */
type Resolve = (
  view: ViewerState,
) => { readonly ok: true; readonly payload: object; readonly entity?: Entity } | RefusedCommand;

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

function readAnswer({ entity, body }: CommandRequest, options: DecodeOptions): Resolve | RefusedCommand {
  const decoded = decode(body, options);
  if (!decoded.ok) return decoded;
  const { prompt, picks } = (decoded.given ?? {}) as Record<string, unknown>;
  if (entity !== undefined || typeof prompt !== 'number' || !Array.isArray(picks))
    return invalid('An answer is the id of a prompt and a list of picks. Use answer from knockon/flow.');
  return (view) => view.prompts!.resolve(prompt, picks);
}

async function readPayload(
  { event, schema, entities }: CommandSpec,
  { entity: alias, body }: CommandRequest,
  maxNesting: number,
): Promise<Resolve | RefusedCommand> {
  if (event.targeted !== (alias !== undefined))
    return invalid(`Send ${event.name} with ${event.targeted ? 'sendTo' : 'send'}.`);
  const decoded = decode(body, { maxNesting });
  if (!decoded.ok) return decoded;
  const result = await schema['~standard'].validate(decoded.given);
  if (result.issues) return invalid(...result.issues.slice(0, MAX_ISSUES).map(describeIssue));
  if (typeof result.value !== 'object' || result.value === null)
    return invalid('The payload must be an object.');

  return (view) => {
    // An entity that is hidden, one that is dead and one that never was all get the same answer.
    let unseen = false;
    const resolve = (place: unknown): unknown => {
      if (!couldBeId(place)) return place;
      const entity = view.entityOf(place);
      unseen ||= entity === undefined;
      return entity;
    };
    const payload = { ...(mapEntities(result.value, entities, resolve) as object), player: view.viewer };
    const entity = resolve(alias) as Entity | undefined;
    return unseen ? { ok: false, reason: 'knockon:unseen' } : { ok: true, entity, payload };
  };
}

/**
 * Turns a client's text into a move. It gives an outcome instead, if no timer and no other host could change that.
 * It throws only what the schema throws.
 */
export async function readCommand(
  { worlds, limits: { maxNesting } }: HostContext,
  match: Match,
  { viewer, session }: Peer,
  request: CommandRequest,
): Promise<Move | CommandOutcome> {
  if (viewer === null) return { ok: false, reason: 'knockon:spectator' };
  const receipt: Receipt = [viewer, session!, request.id];
  if (match.hasAccepted(receipt)) return ACCEPTED;
  if (match.ended) return ENDED;

  const { game, definitions } = worlds;
  const Answer = hostingOf(game)?.Answer;
  const command = game.commands.find(({ event }) => event.name === request.name) as CommandSpec | undefined;
  const event = request.name === Answer?.name ? Answer : command?.event;
  if (event === undefined) return { ok: false, reason: 'knockon:unknown-command' };
  // An option may hold a definition.
  const resolve =
    event === Answer
      ? readAnswer(request, { maxNesting, definitions })
      : await readPayload(command!, request, maxNesting);
  if (typeof resolve !== 'function') return resolve;

  return () => {
    if (match.ended) return ENDED;
    const resolved = resolve(match.viewOf(viewer));
    if (!resolved.ok) return resolved;
    return (now) => match.send(event, resolved.payload, now, resolved.entity, { receipt });
  };
}
