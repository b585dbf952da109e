// Takes a seat over a WebSocket of its own, through each library's client.
import { Client } from '@colyseus/sdk';
import { type Replica, connect } from 'knockon/client';
import { colyseusConnection } from 'knockon/colyseus';
import type { Game } from 'knockon/server';
import { requirePeer } from './peer';

export function joinKnockon(url: string, game: Game<never>, match: string, player: string): Promise<Replica> {
  const client = new Client(url);
  client.auth.token = player;
  return connect(colyseusConnection(client, { game: game.name, match }), { definitions: game.shared });
}

/** Gives the client once it has the state. */
export async function joinBoardgame(url: string, game: object, matchID: string, playerID: string) {
  const multiplayer = requirePeer('boardgame.io/multiplayer').SocketIO({
    server: url,
    socketOpts: { transports: ['websocket'], forceNew: true },
  });
  const client = requirePeer('boardgame.io/client').Client({
    game,
    multiplayer,
    matchID,
    playerID,
    debug: false,
  });
  client.start();
  await new Promise<void>((resolve) => {
    const stop = client.subscribe((state: unknown) => state !== null && (stop(), resolve()));
  });
  return client;
}
