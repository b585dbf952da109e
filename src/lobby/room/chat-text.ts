import { cleanText } from './names';

const MAX_LINE = 500;

export const TOO_LONG_LINE = `A message can have at most ${MAX_LINE} characters.`;
export const ONLY_WATCHING = 'You are only watching this room.';

/** The text of a chat line as it is kept, or why it is refused. */
export function chatText(given: string): { readonly text: string; readonly refusal?: string } {
  const text = cleanText(given);
  if (text === '') return { text, refusal: 'Type a message first.' };
  return [...text].length > MAX_LINE ? { text, refusal: TOO_LONG_LINE } : { text };
}
