// What the lobby's routes take and give, as JSON.
import type { Identity, LobbyClient, MatchListing, PageOptions, RoomListing } from './client-types';

/** The way into a room. The keys are signed tokens. */
export interface Entrance {
  readonly room: string;
  /** Only a member is given it. */
  readonly invite?: string;
  readonly watch: string;
}

export interface Visit {
  readonly me: Identity;
  /** A guest's new token. An account has its own. */
  readonly token?: string;
}

/** JSON cannot hold all plain data, so these fields are text from `encodeValue`. */
type Encoded<T, Field extends keyof T> = Omit<T, Field> & { readonly [F in Field]: string };

export type EncodedRoom = Encoded<RoomListing, 'options'>;
export type EncodedMatch = Encoded<MatchListing, 'result'>;

export interface Routes {
  /** `stored` is a token that may be bad. The visitor is then a new guest. */
  hello(body: { name?: string; stored?: string }): Visit & {
    readonly game: LobbyClient['game'];
    /** The name under which the rooms are served. */
    readonly rooms: string;
  };
  rename(body: { name: string }): Visit;
  'create-room'(body: { public?: boolean; options?: unknown }): Entrance;
  'quick-play'(body: { options?: unknown }): Entrance;
  open(body: Partial<Entrance>): Entrance;
  'list-rooms'(body: PageOptions & { options?: unknown }): EncodedRoom[];
  'list-matches'(body: PageOptions): EncodedMatch[];
}
