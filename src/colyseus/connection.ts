import type { Client } from '@colyseus/sdk';
import type { Connection } from '../client/index';
import { KnockonError } from '../index';
import { MESSAGE, PIECE } from './message-type';

/** The options of `colyseusConnection`. */
export interface ColyseusConnectionOptions {
  /** The name of the game. */
  readonly game: string;
  /** The id of the match. */
  readonly match: string;
}

// Proxies such as Cloudflare use Colyseus's statuses for failures that pass, so a refusal is known by its text too.
// The SDK keeps nothing else of the answer.
const NO_HANDLER = /^520 (provided room name ".*" not defined|invalid method ".*")$/;
const AUTH_FAILED = /^525 (onAuth failed|This seat is for another match\.)$/;

function explain(error: unknown, { game, match }: ColyseusConnectionOptions): unknown {
  const { code, message: text } = error as { code?: number; message?: string };
  const answer = `${code} ${text}`;
  if (AUTH_FAILED.test(answer)) {
    const message = `The server did not let this client into match "${match}". Check client.auth.token, and that id.`;
    return new KnockonError('colyseus/unauthorized', message, { cause: error });
  }
  if (!NO_HANDLER.test(answer)) return error;
  return new KnockonError('colyseus/no-game', `The server has no game "${game}". Check the name.`, {
    cause: error,
  });
}

/**
 * A way to a match through Colyseus, for `connect`. The server's `authenticate` gets the client's `auth.token`.
 * Given a client for each of several servers, it tries them in turn.
 *
 * @example
 * const client = new Client('http://127.0.0.1:2567');
 * client.auth.token = token;
 * const replica = await connect(colyseusConnection(client, { game: 'duel', match }), { definitions });
 */
export function colyseusConnection(
  client: Client | readonly Client[],
  options: ColyseusConnectionOptions,
): Connection {
  const clients = [client].flat();
  const { game, match } = options ?? {};
  if (
    typeof clients[0]?.joinOrCreate !== 'function' ||
    typeof game !== 'string' ||
    typeof match !== 'string'
  ) {
    const message = 'colyseusConnection takes a Client of @colyseus/sdk, and then { game, match }.';
    throw new KnockonError('bad-argument', message);
  }
  let tries = 0;
  return {
    async open(replica) {
      const room = await clients[tries++ % clients.length]
        .joinOrCreate(game, { match, pieces: true })
        .catch((error: unknown) => {
          throw explain(error, options);
        });
      // The SDK would go back to the same room, which may have died with its process, and lose what it missed.
      room.reconnection.enabled = false;
      const decoder = new TextDecoder();
      const pieces: string[] = [];
      room.onMessage(PIECE, (bytes: Uint8Array) => {
        pieces.push(decoder.decode(bytes, { stream: true }));
        replica.progress?.();
      });
      room.onMessage(MESSAGE, (text: string) => replica.send(pieces.splice(0).join('') + text));
      room.onDrop(() => replica.close());
      room.onLeave(() => replica.close());
      const encoder = new TextEncoder();
      return {
        send: (text) => room.sendBytes(MESSAGE, encoder.encode(text)),
        close: () => void (room.connection.isOpen && room.leave()),
      };
    },
  };
}
