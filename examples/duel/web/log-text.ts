import type { Reader } from 'knockon';
import type { PastEvent, Viewer } from 'knockon/client';
import { Undone } from 'knockon/server';
import { Health, type LogLine, Logged, Owner, type Subject, Winner, enemyOf } from '../state';
import type { NameOf } from './players';

/** A replica or a display. */
type View = Reader & { readonly viewer: Viewer; history(): readonly PastEvent[] };

export interface LogRow {
  readonly kind: LogLine['kind'] | 'undone';
  readonly text: string;
  /** It belongs to a move that was taken back. */
  isUndone?: boolean;
}

function wordsFor(view: View, name: NameOf = (player) => player) {
  const who = (player: string) => (player === view.viewer ? 'you' : name(player));
  const whose = (player: string) => (player === view.viewer ? 'your' : `${name(player)}’s`);
  const what = ({ player, card }: Subject) => (card ? `${whose(player)} ${card}` : who(player));
  const cause = (by: Subject | 'emptyDeck') => (by === 'emptyDeck' ? 'an empty deck' : what(by));
  return { who, whose, what, cause };
}

const sentence = (text: string) => text.replace(/^you(?=r? )/, 'You');

function describe(line: LogLine, { who, whose, what, cause }: ReturnType<typeof wordsFor>): string {
  const { player, card } = line.who;
  switch (line.kind) {
    case 'turn':
      return `${whose(player)} turn`;
    case 'timeUp':
      return `${who(player)} ran out of time`;
    case 'conceded':
      return `${who(player)} gave up`;
    case 'drew':
      return `${who(player)} drew a card`;
    case 'took':
      return `${who(player)} took a card from the deck`;
    case 'played':
      return `${who(player)} played ${card}${line.target ? ` on ${what(line.target)}` : ''}`;
    case 'attacked':
      return `${what(line.who)} attacked ${what(line.target!)}`;
    case 'hurt':
      return `${what(line.who)} took ${line.amount}${line.by ? ` from ${cause(line.by)}` : ''}`;
    case 'died':
      return `${what(line.who)} died`;
  }
}

export const lineText = (view: View, line: LogLine, nameOf?: NameOf) =>
  sentence(describe(line, wordsFor(view, nameOf)));

/** The log as the viewer reads it, oldest first. */
export function logRows(view: View, nameOf?: NameOf): LogRow[] {
  const rows: LogRow[] = [];
  /** The first row of each move that has not been taken back. */
  const moves: number[] = [];
  for (const { event, payload } of view.history()) {
    if (event === Logged) {
      const line = payload as LogLine;
      if (line.kind === 'played' || line.kind === 'attacked') moves.push(rows.length);
      rows.push({ kind: line.kind, text: lineText(view, line, nameOf) });
    } else if (event === Undone) {
      for (const row of rows.slice(moves.pop())) row.isUndone = row.kind !== 'undone';
      const { player } = payload as { player: string };
      rows.push({ kind: 'undone', text: sentence(`${wordsFor(view, nameOf).who(player)} took back a move`) });
    }
  }
  return rows;
}

/** Why a duel that has a winner ended. */
export function ending(view: View, nameOf?: NameOf): string {
  const { who, whose, cause } = wordsFor(view, nameOf);
  const hero = enemyOf(view, view.resource(Winner));
  const loser = view.get(hero, Owner)!;
  if (view.get(hero, Health)! > 0) return sentence(`${who(loser)} gave up.`);
  const hits = view.history().flatMap(({ event, payload }) => {
    const line = payload as LogLine;
    return event === Logged && line.kind === 'hurt' && line.who.player === loser && !line.who.card
      ? [line]
      : [];
  });
  const by = hits.at(-1)?.by;
  return sentence(`${whose(loser)} hero lost its last health${by ? ` to ${cause(by)}` : ''}.`);
}
