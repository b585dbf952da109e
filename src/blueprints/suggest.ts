import { quote } from './json-text';

// These keep a suggestion cheap, whatever the file holds.
const MAX_LETTERS = 64;
const MAX_CHOICES = 10_000;
const MAX_LISTED = 12;

/** How many letters must be added, dropped, changed or swapped with a neighbour. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        row[j - 1] + 1,
        rows[i - 1][j] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}

/** A sentence that offers the choice nearest to a misspelled word or, if none is near, lists some. */
export function suggest(word: string, choices: readonly string[]): string {
  const fold = (text: string): string => text.slice(0, MAX_LETTERS).toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(1, fold(word).length / 3) + 0.5;
  for (const choice of choices.slice(0, MAX_CHOICES)) {
    const found = distance(fold(word), fold(choice));
    if (found < least) [nearest, least] = [choice, found];
  }
  if (nearest !== undefined) return `Did you mean ${quote(nearest)}?`;
  const listed = choices.slice(0, MAX_LISTED).map(quote).join(', ') || 'none';
  return `The choices are: ${listed}${choices.length > MAX_LISTED ? ' and more' : ''}.`;
}
