import { type Scores, scoreOf } from '../../bots/scores';
import { formatValue } from '../../common/format-value';
import { words } from '../table/words';

/** `high-card` gives `High card`. */
export const titleOf = (name: string): string => words(name.replaceAll('-', ' '));

export const listOf = (names: readonly string[]): string => new Intl.ListFormat('en').format(names);

/** A blank line ends a paragraph. */
export const paragraphsOf = (text: string): string[] =>
  text
    .split(/\n\s*\n/)
    .map((paragraph) => paragraph.trim())
    .filter(Boolean);

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

export const valueText = (value: unknown): string =>
  typeof value === 'boolean'
    ? value
      ? 'yes'
      : 'no'
    : typeof value === 'string'
      ? value
      : formatValue(value);

/** The fields of a room's options. */
export const fieldsOf = (options: unknown): [string, unknown][] =>
  typeof options === 'object' && options !== null ? Object.entries(options) : [];

export function optionsText(options: unknown): string {
  if (typeof options !== 'object') return options === undefined ? '' : valueText(options);
  return fieldsOf(options)
    .map(([field, value]) => `${titleOf(field)}: ${valueText(value)}`)
    .join(', ');
}

/** How a match ended for one seat. */
export function outcomeText(scores: Scores | undefined, seat: string, players: readonly string[]): string {
  if (scores === undefined) return 'Ended';
  const all = players.map((player) => scoreOf(scores, player));
  const own = scoreOf(scores, seat);
  if (own === 0 || own < Math.max(...all)) return 'Lost';
  if (players.length === 1) return own === 1 ? 'Won' : 'Ended';
  return own > Math.min(...all) ? 'Won' : 'Draw';
}
