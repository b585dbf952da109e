import type { ChatLine, LobbyClient, RoomMatch } from '../../lobby/client-types';
import type { Connection } from '../../protocol/connection';
import type { Viewer } from '../../protocol/messages';

export interface PlaytestRoom {
  readonly match: RoomMatch;
  readonly options: unknown;
  /** By seat. */
  readonly bots: ReadonlyMap<string, string>;
  readonly chat: readonly ChatLine[];
}

/** What the playtest page gives the frame of one viewer. */
export interface FrameSeat {
  readonly viewer: Viewer;
  readonly game: LobbyClient['game'];
  room(): PlaytestRoom;
  /** The listener is also called when nothing in the room has changed. */
  onChange(listener: () => void): () => void;
  connection(): Connection;
  say(text: string): void;
  restart(): void;
}

/** The property of the frame's element that holds it. */
export const SEAT_PROPERTY = 'knockonSeat';
