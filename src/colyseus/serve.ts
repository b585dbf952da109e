import type { IncomingMessage, RequestListener, Server as HttpServer, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Server, ServerOptions } from '@colyseus/core';
import { checkOptions } from '../server/check';
import { loadPeer } from './peers';
import { type AnyHost, type MatchRoomOptions, checkRoomOptions, defineMatchRoom } from './room';

/** The options of `serve`. */
export interface ServeOptions extends MatchRoomOptions {
  /** The default is 2567. With 0, a free port is picked. */
  readonly port?: number;
  /** The address to listen on. The default is `127.0.0.1`, which no other machine can reach. */
  readonly hostname?: string;
  /** Options for the Colyseus server, such as the `presence`, `driver` and `publicAddress` of a cluster. */
  readonly colyseus?: Omit<ServerOptions, 'transport'>;
  /** Gets each HTTP request that is not matchmaking, to serve a page or a lobby. `next` leaves it to Colyseus. */
  readonly onRequest?: (request: IncomingMessage, response: ServerResponse, next: () => void) => void;
}

/** A server that is listening. */
export interface Served {
  /** The Colyseus server, on which you can define rooms of your own. */
  readonly server: Server;
  /** The address that it listens on, such as `http://127.0.0.1:2567`. */
  readonly url: string;
  /** Stops the server, and closes the host. */
  close(): Promise<void>;
}

/** The most bytes in a matchmaking request. Colyseus would read one of any size. */
const MAX_REQUEST = 4096;

/** A server that cannot listen says so in an event, and would leave the promise hanging. */
function orFailure(http: HttpServer, listening: Promise<unknown>): Promise<unknown> {
  return Promise.race([listening, new Promise((_, reject) => http.once('error', reject))]);
}

/** Puts our checks and the user's routes ahead of the listeners that Colyseus has added. */
function route(
  http: HttpServer,
  onRequest: ServeOptions['onRequest'],
  report: (error: unknown) => void,
): void {
  const listeners = http.listeners('request') as RequestListener[];
  http.removeAllListeners('request').on('request', async (request, response) => {
    const { url = '', headers } = request;
    const next = async (): Promise<void> => {
      const small =
        headers['transfer-encoding'] === undefined && Number(headers['content-length'] ?? 0) <= MAX_REQUEST;
      if (!small && url.includes('/matchmake/')) response.writeHead(413, { connection: 'close' }).end();
      else for (const listener of listeners) await listener(request, response);
    };
    const fail = (error: unknown): void => {
      report(error);
      if (response.headersSent) response.destroy();
      else response.writeHead(500).end();
    };
    try {
      if (onRequest === undefined || url.startsWith('/matchmake/')) await next();
      else await onRequest(request, response, () => void next().catch(fail));
    } catch (error) {
      fail(error);
    }
  });
}

/**
 * Serves a host's matches over WebSockets. Colyseus allows one server in a process; for a second game, pass
 * `server` to `defineMatchRoom`.
 *
 * @example
 * await serve(host, { authenticate: ({ token }) => sessions.get(token) });
 */
export async function serve(host: AnyHost, options: ServeOptions): Promise<Served> {
  checkRoomOptions(host, options);
  checkOptions('serve', options, [
    'authenticate',
    'maxMessagesPerSecond',
    'port',
    'hostname',
    'colyseus',
    'onRequest',
  ]);
  const { port = 2567, colyseus, onRequest } = options;
  // An empty name, as from an unset variable, would mean every interface.
  const hostname = options.hostname || '127.0.0.1';
  const [core, { WebSocketTransport }] = await Promise.all([
    loadPeer('@colyseus/core'),
    loadPeer('@colyseus/ws-transport'),
  ]);

  // A character takes at most three bytes, and Colyseus puts two ahead of them.
  const transport = new WebSocketTransport({ maxPayload: Math.max(4096, 3 * host.limits.maxLength + 2) });
  const http = transport.server as HttpServer;
  // The port is tried before there is a Colyseus server, which would catch the error and exit with code 0.
  await orFailure(http, new Promise((resolve) => http.listen(port, hostname, () => http.close(resolve))));
  const server = new core.Server({ greet: false, ...colyseus, transport });
  server.onShutdown(() => host.close());
  await defineMatchRoom(server, host, options);
  await orFailure(http, server.listen(port, hostname));
  route(http, onRequest, (error) => core.logger.error(error));

  const { address, family, port: bound } = http.address() as AddressInfo;
  return {
    server,
    url: `http://${family === 'IPv6' ? `[${address}]` : address}:${bound}`,
    async close() {
      await server.gracefullyShutdown(false);
      await host.close();
      http.closeAllConnections();
    },
  };
}
