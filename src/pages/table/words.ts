import type { CommandOutcome } from '../../client/index';

/** A name from code as a phrase: `PlayCard` and `play_card` both give "Play card". */
export function words(name: string): string {
  const spaced = name
    .replace(/^knockon[:/]/, '')
    .replace(/(\p{Ll}|\d)(\p{Lu})(?=\p{Ll})/gu, (_, last, first) => `${last} ${first.toLowerCase()}`)
    .replaceAll('_', ' ');
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

export const shorten = (text: string, most: number): string =>
  text.length > most ? `${text.slice(0, most)}…` : text;

const REASONS = new Map([
  ['knockon:cannot-undo', 'That move cannot be taken back.'],
  ['knockon:closed-prompt', 'That question is no longer open.'],
  ['knockon:dead-end', 'That would leave no way to go on.'],
  ['knockon:ended', 'The game is over.'],
  ['knockon:error', 'The rules failed on that move, so nothing has changed.'],
  ['knockon:invalid', 'That is not a valid answer.'],
  ['knockon:too-large', 'That is too long to send.'],
  ['knockon:unseen', 'That names something that you cannot see.'],
  ['knockon:wrong-count', 'That is too few or too many.'],
  ['knockon:wrong-pick', 'That is not one of the options.'],
]);

/** The reason of a rejection, for a player. A game's own reasons stay as they are. */
export const reasonText = (reason: string): string => REASONS.get(reason) ?? reason;

/** Waits for a move, and gives what to tell the player if it failed. */
export async function problemOf(move: () => Promise<CommandOutcome>): Promise<string | undefined> {
  try {
    const outcome = await move();
    return outcome.ok ? undefined : [reasonText(outcome.reason), ...(outcome.issues ?? [])].join(' ');
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}
