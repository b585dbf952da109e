import { type Grid, characters } from './grid';

/** About how wide a character is in a wide font, in ems. */
function emsOf(character: string): number {
  if (/\p{Emoji_Presentation}|\uFE0F/u.test(character)) return 1.3;
  if (/[^ -~]|[MWmw@%#]/.test(character)) return 1;
  return /[A-Z&+<=>^~]/.test(character) ? 0.8 : 0.65;
}

/** The width of the widest cell's text, in ems. */
export const widestText = ({ texts }: Grid): number =>
  Math.max(
    1,
    ...[...new Set(texts)].map((text) => characters(text).reduce((sum, one) => sum + emsOf(one), 0)),
  );

/** The places whose text has changed. It follows the cells, since a format may turn the board between moves. */
export function changedPlaces(before: Grid, after: Grid): Set<number> {
  if (before.texts.length !== after.texts.length) return new Set();
  const cellAt = ({ order }: Grid, place: number): number =>
    before.order && after.order ? order![place] : place;
  const old = new Map(before.texts.map((text, place) => [cellAt(before, place), text]));
  return new Set(
    [...after.texts.keys()].filter((place) => after.texts[place] !== old.get(cellAt(after, place))),
  );
}
