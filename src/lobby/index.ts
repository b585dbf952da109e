export type {
  ChatLine,
  Identity,
  JoinLobbyOptions,
  LobbyClient,
  MatchListing,
  Member,
  Room,
  RoomListing,
  RoomMatch,
  RoomState,
} from './client-types';
