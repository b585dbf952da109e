import { checkArgument, checkOptions, expectThat } from '../../common/checks';
import { KnockonError, decodeValue } from '../../index';
import type { JoinLobbyOptions, LobbyClient, Room } from '../client-types';
import type { Entrance } from '../messages';
import { linksOf, readLink } from './links';
import { type OpenRoom, openRoom } from './open-room';
import { ServerLink } from './server-link';

/** In a browser, an address may be relative to the page. */
function addressOf(url: unknown): string {
  let parsed;
  try {
    if (typeof url === 'string') parsed = new URL(url, globalThis.location?.href);
  } catch {
    // It is refused below.
  }
  checkArgument(
    parsed && /^(http|ws)s?:$/.test(parsed.protocol),
    "joinLobby takes the server's address, such as http://127.0.0.1:2567, or a list of them.",
  );
  return (parsed.origin + parsed.pathname).replace(/^ws/, 'http').replace(/\/$/, '');
}

function checkJoinOptions(options: JoinLobbyOptions): void {
  checkOptions('joinLobby', options, 'token, name, storage, page');
  const { token = '', name = '', page = '', storage } = options;
  checkArgument(
    typeof token === 'string' && /^[ -~]*$/.test(token),
    'The token of joinLobby must be ASCII text.',
  );
  expectThat(typeof name === 'string', 'The name of joinLobby', 'text', name);
  expectThat(typeof page === 'string', 'The page of joinLobby', 'an address', page);
  checkArgument(
    storage === undefined ||
      (typeof storage?.getItem === 'function' && typeof storage.setItem === 'function'),
    'The storage of joinLobby must have getItem and setItem, as localStorage has.',
  );
}

/** A browser may forbid storage, or have no room in it. The guest then lasts for one visit. */
function useStorage<T>(
  { token, storage }: JoinLobbyOptions,
  use: (storage: NonNullable<JoinLobbyOptions['storage']>) => T,
): T | undefined {
  try {
    // A token that was passed must not replace the browser's own guest.
    const kept = storage ?? (!token && globalThis.document ? localStorage : undefined);
    return kept && use(kept);
  } catch {
    return undefined;
  }
}

/**
 * Visits the lobby of a server, as the guest of the last visit or as a new one. Given the addresses of several
 * servers of a cluster, it tries them in turn. It needs `@colyseus/sdk`.
 *
 * @example
 * const lobby = await joinLobby('http://127.0.0.1:2567', { name: 'Ann' });
 * const room = await lobby.createRoom();
 * console.log(room.links.invitation);
 */
export async function joinLobby(
  url: string | readonly string[],
  options: JoinLobbyOptions = {},
): Promise<LobbyClient> {
  const urls = (Array.isArray(url) && url.length > 0 ? url : [url]).map(addressOf);
  checkJoinOptions(options);
  const server = await ServerLink.to(urls);
  const storageKey = `knockon-lobby ${urls[0]}`;
  // Other text could make the request too long.
  const stored = useStorage(
    options,
    (storage) => storage.getItem(storageKey)?.match(/^[\w.-]{1,2000}$/)?.[0],
  );
  const { game, rooms, ...visit } = await server.call('hello', options.token, { name: options.name, stored });
  const opened = new Set<OpenRoom>();
  let { me } = visit;
  let token = options.token;
  let isClosed = false;

  function keep(renewed: string | undefined): void {
    if (renewed === undefined) return;
    token = renewed;
    useStorage(options, (storage) => storage.setItem(storageKey, renewed));
  }
  keep(visit.token);

  function checkOpen(): void {
    if (isClosed)
      throw new KnockonError('client/closed', 'This visit to the lobby is over. Call joinLobby again.');
  }

  async function enter(route: 'create-room' | 'quick-play' | 'open', body: object): Promise<Room> {
    checkOpen();
    const entrance: Entrance = await server.call(route, token, body);
    const key = (): string | undefined => (entrance.invite ? token : entrance.watch);
    const open: OpenRoom = await openRoom({
      id: entrance.room,
      links: linksOf(options.page ?? globalThis.location?.href ?? `${urls[0]}/`, entrance),
      bots: game.bots,
      toRoom: server.connection(rooms, entrance.room, key),
      toMatch: (match) => server.connection(game.name, match, key),
      onClosed: () => opened.delete(open),
    });
    opened.add(open);
    if (isClosed) open.room.close();
    checkOpen();
    return open.room;
  }

  return {
    game,
    get me() {
      return me;
    },
    get token() {
      return token ?? '';
    },
    async setName(name) {
      const renamed = await server.call('rename', token, { name });
      me = renamed.me;
      keep(renamed.token);
      const followed = [...opened].filter(({ room }) => room.me);
      // A room that closes meanwhile gets the name when it is next opened.
      await Promise.allSettled(followed.map(({ rename }) => rename(me.name)));
    },
    async createRoom(given = {}) {
      checkOptions('createRoom', given, 'public, options');
      return enter('create-room', given);
    },
    async quickPlay(given = {}) {
      checkOptions('quickPlay', given, 'options');
      return enter('quick-play', given);
    },
    async open(link) {
      expectThat(typeof link === 'string', 'The argument of open', 'a link or the id of a room', link);
      return enter('open', readLink(link));
    },
    async listRooms(filter = {}) {
      checkOptions('listRooms', filter, 'options, after, limit');
      const listed = await server.call('list-rooms', token, filter);
      return listed.map((room) => ({ ...room, options: decodeValue(room.options) }));
    },
    async listMatches(page = {}) {
      checkOptions('listMatches', page, 'after, limit');
      const listed = await server.call('list-matches', token, page);
      return listed.map((match) => ({ ...match, result: decodeValue(match.result) }));
    },
    close() {
      isClosed = true;
      for (const { room } of [...opened]) room.close();
    },
  };
}
