import { mapEntities } from '../../../common/entity-shape';
import { describeIssues } from '../../../common/schema-issues';
import { type Prompt, prompts } from '../../../flow/prompts';
import { Answer } from '../../../flow/state';
import type { Entity, Reader } from '../../../index';
import { type Game, Seated, Unseated } from '../../../server/index';
import type { Match } from '../../../server/match/match';
import { ACCEPTED, ENDED, type Move as HostMove, type MoveOutcome } from '../../../server/match/move';
import type { Receipt } from '../../../server/match/records';
import { commandOf } from './describe-move';
import { type AnswerMove, type Move, type SendMove, decode, eventNamed } from './moves';

const REASONS: Readonly<Record<string, string>> = {
  'knockon:ended': 'the match has ended',
  'knockon:wrong-pick': 'that is not one of the options',
  'knockon:wrong-count': 'the prompt takes another number of picks',
};

const refuse = (reason: string): MoveOutcome => ({ ok: false, reason });

/** No client has this session, and only a client's commands are looked up. The host keeps a move for undo if it has one. */
const receiptOf = (player: string): Receipt => [player, 'playtest', 1];

function explained(outcome: MoveOutcome): MoveOutcome {
  if (outcome.ok) return outcome;
  const { reason } = outcome;
  return refuse(Object.hasOwn(REASONS, reason) ? REASONS[reason] : `the rules reject it with "${reason}"`);
}

/** The open prompt that a move answers. */
export function promptFor(world: Reader, { player, choice, prompt }: AnswerMove): Prompt | undefined {
  const open = prompts(world, player);
  if (choice === undefined) return open.find(({ id }) => id === prompt);
  return open.filter((one) => one.choice.name === choice)[prompt];
}

function playAnswer(game: Game<unknown>, match: Match, move: AnswerMove, now: number): MoveOutcome {
  const { player, choice = 'that' } = move;
  // The move's frame may change the offer.
  match.updatePrompts(now);
  const prompt = promptFor(match.world, move);
  if (prompt === undefined) {
    const asked = prompts(match.world, player).map((one) => one.choice.name);
    return refuse(`${player} is not asked ${choice}${asked.length > 0 ? `, but ${asked.join(', ')}` : ''}`);
  }
  const payload = { player, prompt: prompt.id, picks: decode(game, move.picks) };
  return explained(match.send(Answer, payload, now, undefined, { receipt: receiptOf(player) }));
}

function playSend(game: Game<unknown>, match: Match, move: SendMove, now: number): MoveOutcome {
  const { player } = move;
  const entity = move.entity as Entity | undefined;
  const event = eventNamed(game, move.event);
  if (event === undefined) return refuse(`the game has no event ${move.event}`);
  let payload = decode(game, move.payload) as { readonly player: string };
  if (event === Seated || event === Unseated) {
    if (match.hasSeat(payload.player) === (event === Seated)) return refuse('the seats differ');
    return explained(
      event === Seated ? match.seat(payload.player, undefined, now) : match.unseat(payload.player, now),
    );
  }
  if (player === undefined) return explained(match.send(event, payload, now, entity));

  const command = commandOf(game, event);
  if (command === undefined) return refuse(`${event.name} is not one of the game's commands`);
  const { player: _, ...given } = payload;
  const checked = move.isInput && command.schema['~standard'].validate(given);
  if (checked && !('then' in checked)) {
    if (checked.issues) return refuse(`its schema refuses it: ${describeIssues(checked.issues).join(' ')}`);
    payload = { ...(checked.value as object), player };
  }
  const named: unknown[] = [entity];
  mapEntities(payload, command.entities, (one) => named.push(one));
  const unseen = named.find(
    (one) => typeof one === 'number' && !match.viewOf(player).aliases.has(one as Entity),
  );
  if (unseen !== undefined) return refuse(`${player} cannot see #${unseen}`);
  return explained(match.send(event, payload, now, entity, { receipt: receiptOf(player) }));
}

function playUndo(game: Game<unknown>, match: Match, move: Move, now: number): MoveOutcome {
  if (!game.undo) return refuse('the game has no undo');
  // A recording does not say who it was, but only one player can undo at a time.
  const player = move.player ?? match.players.find((one) => match.canUndo(one));
  if (player === undefined) return refuse('nobody has a move to take back');
  const why = match.whyNoUndo(player);
  return why ? refuse(`the undo is refused, since ${why}`) : explained(match.undo(receiptOf(player), now));
}

/** Plays a move again, as the host would take it from its player. The reason of a rejection is a phrase for the author. */
export function hostMoveOf(game: Game<unknown>, move: Move): HostMove {
  return (match) => (now) => {
    if (move.kind === 'wait') return ACCEPTED;
    if (move.player !== undefined) {
      if (match.ended) return explained(ENDED);
      if (!match.hasSeat(move.player)) return refuse(`${move.player} has no seat`);
    }
    if (move.kind === 'answer') return playAnswer(game, match, move, now);
    return move.kind === 'send' ? playSend(game, match, move, now) : playUndo(game, match, move, now);
  };
}
