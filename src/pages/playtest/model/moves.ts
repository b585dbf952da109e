import { type AnyEvent, type Definition, decodeValue, encodeValue } from '../../../index';
import { Connected, Disconnected, type Game, Seated, Unseated } from '../../../server/index';

/** How a playtest's match begins: by `setup`, or from the save at the start of a recording. */
export type Start = { readonly players: readonly string[] } & (
  { readonly seed: string | number; readonly options?: unknown } | { readonly save: string }
);

interface MoveFields {
  /** The seconds since the match began. */
  readonly time: number;
  readonly label: string;
  /** Who made it, if a player did. */
  readonly player?: string;
  /** Why its player could not take it back. */
  readonly cannotUndo?: string;
  /** What the world's checksum was after it, in the match that it was recorded from. */
  readonly checksum?: string;
}

export interface AnswerMove extends MoveFields {
  readonly kind: 'answer';
  readonly player: string;
  /** The name of the choice. A recording does not have it. */
  readonly choice?: string;
  /** The prompt's place among the player's prompts of that choice. With no `choice`, it is the prompt's id. */
  readonly prompt: number;
  readonly picks: string;
}

export interface SendMove extends MoveFields {
  readonly kind: 'send';
  readonly event: string;
  readonly entity?: number;
  readonly payload: string;
  /** The command's schema leaves the payload as it is, so a changed schema can check it again. */
  readonly isInput?: true;
  /** It changed nothing, so an undo passes over it. */
  readonly isIdle?: true;
}

/**
 * Something that a match accepted. It holds names and encoded values, and no definitions, so other rules can play it.
 * Its entities are the world's own. A `wait` lets time pass, so that timers fire.
 */
export type Move = AnswerMove | SendMove | (MoveFields & { readonly kind: 'undo' | 'wait' });

/** Timers that fire less than this many seconds apart are one move. */
const LEAST_WAIT = 1;

/** Adds a move to a list. A timer with no delay is part of the move that set it. */
export function addMove(moves: Move[], move: Move): void {
  const last = moves.at(-1);
  if (move.kind !== 'wait' || last === undefined) moves.push(move);
  else if (move.time <= last.time) moves[moves.length - 1] = { ...last, checksum: move.checksum };
  else if (last.kind === 'wait' && move.time - last.time < LEAST_WAIT) moves[moves.length - 1] = move;
  else moves.push(move);
}

/** The first whole millisecond at which a timer has fired, in seconds. */
export const timeAfter = (due: number): number => Math.ceil(due * 1000 - 1e-6) / 1000 + 0;

export const definitionsOf = (game: Game<unknown>): Definition[] => [
  ...game.shared,
  ...game.systems,
  ...(game.definitions ?? []),
];

export const decode = (game: Game<unknown>, text: string): unknown =>
  decodeValue(text, { definitions: definitionsOf(game) });

/** The event of this name, if the game shares or receives it. */
export function receivedEvent(game: Game<unknown>, name: string): AnyEvent | undefined {
  const known = [...game.shared, ...game.systems.flatMap(({ on }) => on)];
  return known.find((one) => one.kind === 'event' && one.name === name) as AnyEvent | undefined;
}

/** The same, or one of those that a host sends to any game. */
export const eventNamed = (game: Game<unknown>, name: string): AnyEvent | undefined =>
  receivedEvent(game, name) ?? [Connected, Disconnected, Seated, Unseated].find((one) => one.name === name);

/** One of the events that a host sends about a player. */
export function hostEventMove({ name }: AnyEvent, player: string, time: number, label = ''): Move {
  return { kind: 'send', time, label, event: name, payload: encodeValue({ player }) };
}

/** What comes between `setup` and the first move. A recording has these among its moves. */
export function arrivals(game: Game<unknown>, start: Start): Move[] {
  if ('save' in start || !receivedEvent(game, Connected.name)) return [];
  return start.players.map((player) => hostEventMove(Connected, player, 0, `${player} connects`));
}
