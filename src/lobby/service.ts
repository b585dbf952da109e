// What `serve` needs of a lobby. It imports nothing of the lobby, so a server without one does not load it.
import { checkArgument } from '../common/checks';
import type { Viewer } from '../protocol/messages';
import type { Host } from '../server/index';

/** The path that each route's name follows. */
export const ROUTES = '/knockon/lobby/';

/** The most bytes in the body of a request. */
export const MAX_BODY = 4096;

/** The rooms of one game. Make it with `createLobby`, and give it to `serve`. */
export interface Lobby {
  /** Drops the clients of its rooms, and waits for its reads and writes. Closing the server does this too. */
  close(): Promise<void>;
}

export interface RouteRequest {
  readonly route: string;
  readonly headers: Headers;
  /** It is `undefined` if it was too long. */
  readonly body: string | undefined;
  /** Where the connection comes from, which may be a proxy. */
  readonly address: string;
}

/** Says who a client is in a match or a room, or gives `undefined` if the lobby does not let them in. */
export type Admit = (request: {
  readonly token: string | undefined;
  readonly match: string;
  readonly headers: Headers;
}) => Promise<{ readonly viewer: Viewer } | undefined>;

export interface LobbyService {
  /** The host of the game. */
  readonly host: object;
  /** The host whose matches are the rooms. */
  readonly rooms: Pick<Host, 'connection' | 'limits' | 'close'> & {
    readonly game: { readonly name: string };
  };
  readonly admitToMatch: Admit;
  readonly admitToRoom: Admit;
  /** Gives JSON. It never rejects. */
  answer(request: RouteRequest): Promise<{ readonly status: number; readonly text: string }>;
}

const services = new WeakMap<Lobby, LobbyService>();

export function registerLobby(lobby: Lobby, service: LobbyService): void {
  services.set(lobby, service);
}

export function serviceOf(lobby: Lobby, host: object): LobbyService {
  const service = services.get(lobby);
  checkArgument(
    service !== undefined && service.host === host,
    'The lobby of serve must be made for the same host: serve(host, { lobby: createLobby(host, { secret }) }).',
  );
  return service;
}
