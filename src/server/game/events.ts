import { type AnyEvent, type System, globalEvent } from '../../index';
import { markInternal } from '../../internal';
import type { Game } from './game';

interface AboutPlayer {
  readonly player: string;
}

/** Sent by the host when a player's first connection opens. */
export const Connected = /* @__PURE__ */ globalEvent<AboutPlayer>('knockon/Connected');

/** Sent by the host when a player's last connection ends. One follows each `Connected`, even after a crash. */
export const Disconnected = /* @__PURE__ */ globalEvent<AboutPlayer>('knockon/Disconnected');

/** Sent by `host.seat`. If the rules reject it, the player gets no seat. */
export const Seated = /* @__PURE__ */ globalEvent<AboutPlayer>('knockon/Seated');

/** Sent by `host.unseat`. If the rules reject it, the player keeps the seat. */
export const Unseated = /* @__PURE__ */ globalEvent<AboutPlayer>('knockon/Unseated');

/** Sent by the host when a player has taken back a move. Share it to tell the viewers. */
export const Undone = /* @__PURE__ */ globalEvent<AboutPlayer>('knockon/Undone');

const HOST_EVENTS = [Connected, Disconnected, Seated, Unseated, Undone];
markInternal(HOST_EVENTS);

export const isHostEvent = (event: unknown): boolean => HOST_EVENTS.some((one) => one === event);

export function hasSystemOn({ systems, definitions = [] }: Game<never>, event: AnyEvent): boolean {
  return [...systems, ...definitions].some(
    (one) => one.kind === 'system' && (one as System).on.includes(event),
  );
}

/** Whether a system or a share of the game could get this event. */
export function receives(game: Game<never>, event: AnyEvent): boolean {
  return hasSystemOn(game, event) || game.shares.some(({ definition }) => definition === event);
}
