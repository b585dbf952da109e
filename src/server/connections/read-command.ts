import { describeIssues, isAboutAnswer } from '../../common/schema-issues';
import { type DecodeOptions, type Entity, KnockonError, decodeValue } from '../../index';
import { type CommandOutcome, UNDO } from '../../protocol/messages';
import type { CommandSpec } from '../game/command';
import { hostingOf } from '../game/flows';
import type { HostContext } from '../host/context';
import type { Receipt } from '../match/records';
import type { Match } from '../match/match';
import { ACCEPTED, ENDED, type Move } from '../match/move';
import type { ViewerState } from '../visibility/viewer-state';
import { resolveEntities } from './aliases';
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

const invalid = (...issues: string[]): RefusedCommand => ({ ok: false, reason: 'knockon:invalid', issues });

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
  return (view) => view.prompts!.resolve(prompt, picks, (alias) => view.entityOf(alias));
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
  if (result.issues) return invalid(...describeIssues(result.issues));
  if (typeof result.value !== 'object' || result.value === null)
    return invalid('The payload must be an object.');

  return (view) => {
    const resolved = resolveEntities(result.value, entities, (one) => view.entityOf(one));
    if (!resolved.ok) return resolved;
    const entity = view.entityOf(alias);
    if (alias !== undefined && entity === undefined) return { ok: false, reason: 'knockon:unseen' };
    return { ok: true, entity, payload: { ...(resolved.value as object), player: view.viewer } };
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
  const { game, definitions } = worlds;
  if (request.name === UNDO)
    return game.undo ? () => (now) => match.undo(receipt, now) : { ok: false, reason: 'knockon:unsupported' };
  if (match.ended) return ENDED;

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
    return (now) => {
      const outcome = match.send(event, resolved.payload, now, resolved.entity, { receipt });
      if (outcome.ok || event !== Answer) return outcome;
      // A rule's own details may hold secrets, whatever its reason is.
      const { issues } = (outcome.details ?? {}) as { issues?: unknown };
      return isAboutAnswer(issues) ? invalid(...issues) : outcome;
    };
  };
}
