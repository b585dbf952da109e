export const MAX_NAME = 32;

/** One line of text, without the characters that could disturb a terminal or the text around it. */
export function cleanText(text: string): string {
  const line = text.replace(/\s+/g, ' ').replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, '');
  return visiblePart(line) === '' ? '' : line.replace(/ +/g, ' ').trim().normalize();
}

/** Names that look alike have the same visible part. The last character is the blank of Braille. */
function visiblePart(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\s\p{Default_Ignorable_Code_Point}\u2800]/gu, '')
    .toLowerCase();
}

export const isValidName = (name: string): boolean => name !== '' && [...name].length <= MAX_NAME;

export const BAD_NAME = `A name must have 1 to ${MAX_NAME} characters.`;

/** Adds a number to a name that is taken, or that rules could not use as the key of an object. */
export function uniqueName(name: string, taken: readonly string[]): string {
  const used = new Set(taken.map(visiblePart));
  let unique = name in Object.prototype || name === 'prototype' ? `${name} 1` : name;
  for (let count = 2; used.has(visiblePart(unique)); count++) unique = `${name} ${count}`;
  return unique;
}
