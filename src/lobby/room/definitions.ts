// A room is a match of a small game. This is what its host and its clients both know. It is also a stored format.
import { component, globalEvent, resource } from '../../index';
import type { ChatLine, Identity, RoomMatch } from '../client-types';

/** What never changes. */
export interface RoomSettings {
  readonly id: string;
  /** A `quick` room is one that `quickPlay` fills. */
  readonly kind: 'private' | 'public' | 'quick';
  readonly options: unknown;
  /** By the host's clock. */
  readonly created: number;
}

/** A member, as stored. */
export interface Place {
  id: string;
  name: string;
  bot?: string;
  ready: boolean;
  left: boolean;
  seat?: string;
  /** Set from when they take the place until they first connect. */
  isComing?: true;
  /** Among strangers, when a member who is away loses their place. */
  keptUntil?: number;
}

/** A match that has been agreed on, and may not exist yet. */
export interface PlannedMatch {
  id: string;
  /** In the order that `setup` gets them. */
  seats: { member: string; seat: string; bot?: string }[];
  /** Until then, one process is creating it. */
  claimedUntil?: number;
}

/** Times are those of `roomTime`. */
export interface RoomData {
  members: Place[];
  /** The ids of those who are connected. */
  online: string[];
  planned?: PlannedMatch;
  match?: RoomMatch;
  /** How many matches have been planned, and how many of them have begun. */
  plans: number;
  matches: number;
  botsAdded: number;
  rematch: string[];
  rematchUntil?: number;
  declinedBy?: string;
  problem?: string;
  emptyUntil?: number;
  closed?: true;
}

/** What a member may ask for. */
export type Action =
  | { readonly type: 'setReady'; readonly value: boolean }
  | { readonly type: 'addBot' | 'removeBot' | 'say' | 'rename'; readonly value: string }
  | { readonly type: 'askRematch' | 'declineRematch' | 'leave'; readonly value?: undefined };

/** Someone who opens a room, and what lets them take a free place. */
export interface Arrival extends Identity {
  readonly by: 'id' | 'invitation' | 'spectator-link' | 'quick-play';
}

export const Settings = /* @__PURE__ */ resource<RoomSettings>('knockon/Room settings');
export const Data = /* @__PURE__ */ resource<RoomData>('knockon/Room');
/** Each line is an entity, so that a new one is all that is stored and sent. */
export const Line = /* @__PURE__ */ component<ChatLine>('knockon/Chat line');
export const Act = /* @__PURE__ */ globalEvent<{ player: string; action: Action }>('knockon/Act');

/** This refusal has a code of its own. */
export const TOO_MANY_LINES = 'You are sending messages too quickly. Wait a minute.';

/** The whole milliseconds since a room was made, so that no deadline is missed by a rounding error. */
export const roomTime = ({ elapsed }: { readonly elapsed: number }): number => Math.round(elapsed * 1000);

export const peopleOf = <P extends Readonly<Place>>(data: { readonly members: readonly P[] }): P[] =>
  data.members.filter(({ bot }) => bot === undefined);

/** The person who came first, of those who are still there. */
export const ownerOf = (data: { readonly members: readonly Readonly<Place>[] }): string | undefined =>
  peopleOf(data).find(({ left }) => !left)?.id;
