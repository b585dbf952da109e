export type {
  ChatLine,
  Identity,
  JoinLobbyOptions,
  LobbyClient,
  MatchListing,
  Member,
  PageOptions,
  Room,
  RoomListing,
  RoomMatch,
  RoomState,
} from './client-types';
export { joinLobby } from './client/join-lobby';
export { createLobby } from './server/create-lobby';
export type { LobbyLimits, LobbyOptions } from './server/options';
export type { Lobby } from './service';
