import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { type LobbyService, ROUTES } from '../lobby/service';
import { answerLobby } from './lobby-routes';
import { forwardedProtocol, mayUseCookies } from './origins';
import type { RedisWatch } from './redis-watch';

export interface RouteOptions {
  readonly onRequest?: (request: IncomingMessage, response: ServerResponse, next: () => void) => void;
  readonly lobby: LobbyService | undefined;
  readonly origins?: readonly string[];
  /** Whether a room of this name applies `origins` of its own. */
  readonly isMatchRoom: (name: string) => boolean;
  readonly redis: RedisWatch | undefined;
  readonly report: (error: unknown) => void;
}

type UpgradeListener = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** The most bytes in a matchmaking request. Colyseus would read one of any size. */
const MAX_REQUEST = 4096;

/** The path as Colyseus parses it, in which a backslash is a slash and `..` is resolved. */
function pathOf({ url = '' }: IncomingMessage): string | undefined {
  return url.startsWith('/') ? new URL(`http://host${url}`).pathname : undefined;
}

/**
 * Colyseus joins the protocol, the host and the target into a `Request`, where nothing catches a failure. This gives
 * the headers of that `Request`, or `undefined` if it could not be made or would have another path than the target.
 */
function headersOf(request: IncomingMessage): Headers | undefined {
  const { method, url, headers } = request;
  const { host = 'host' } = headers;
  if (pathOf(request) === undefined || !/^[^\s/\\?#@]+$/.test(host)) return undefined;
  try {
    return new Request(`http://${host}${url}`, { method, headers: headers as Record<string, string> })
      .headers;
  } catch {
    return undefined;
  }
}

const isMatchmaking = (request: IncomingMessage): boolean =>
  pathOf(request)?.includes('/matchmake/') === true;

function isSmall({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] === undefined && Number(headers['content-length'] ?? 0) <= MAX_REQUEST;
}

/** Makes a request safe to pass to Colyseus, or gives the status to refuse it with. */
function prepare(request: IncomingMessage, options: RouteOptions): number | undefined {
  if (request.method === 'TRACE') return 405;
  // Colyseus answers this one without parsing the target.
  if (request.method === 'OPTIONS' && request.url === '*') return undefined;
  const headers = headersOf(request);
  if (headers === undefined) return 400;
  if (isMatchmaking(request) && !isSmall(request)) return 413;
  const protocol = headers.get('x-forwarded-proto');
  if (protocol !== null) request.headers['x-forwarded-proto'] = forwardedProtocol(protocol);
  const room = request.method === 'POST' && /^\/matchmake\/joinOrCreate\/([^/]+)$/.exec(request.url!)?.[1];
  if (!(room && options.isMatchRoom(room)) && !mayUseCookies(headers, options.origins))
    delete request.headers.cookie;
  return undefined;
}

/** Answers on a socket that Node no longer looks after, so its errors are ours to catch. */
function refuse(socket: Duplex, status: number): void {
  socket.on('error', () => socket.destroy());
  socket.end(`HTTP/1.1 ${status} Refused\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`, () =>
    socket.destroy(),
  );
}

/** Gives 503 if a request needs Redis and that is away. Otherwise each try of each client would wait in memory. */
function checkRedis(
  request: IncomingMessage,
  response: ServerResponse,
  redis?: RedisWatch,
): number | undefined {
  if (redis === undefined || request.method !== 'POST' || !isMatchmaking(request)) return undefined;
  if (redis.isAway) return 503;
  // Colyseus still has the response, and will write to it when Redis is back. So this answers on the socket.
  const stopListening = redis.onAway(() => {
    stopListening();
    if (!response.headersSent) refuse(request.socket, 503);
  });
  response.once('close', stopListening);
  return undefined;
}

function routeRequests(http: Server, options: RouteOptions): void {
  const { onRequest, lobby, origins, report } = options;
  const listeners = http.listeners('request') as RequestListener[];
  http.removeAllListeners('request').on('request', async (request, response) => {
    const next = async (): Promise<void> => {
      const status = prepare(request, options) ?? checkRedis(request, response, options.redis);
      if (status !== undefined) response.writeHead(status, { connection: 'close' }).end();
      else for (const listener of listeners) await listener(request, response);
    };
    const fail = (error: unknown): void => {
      report(error);
      if (response.headersSent) response.destroy();
      else response.writeHead(500).end();
    };
    try {
      const path = pathOf(request);
      const headers = lobby && path?.startsWith(ROUTES) ? headersOf(request) : undefined;
      if (headers)
        await answerLobby(lobby!, path!.slice(ROUTES.length), { request, response, headers, origins });
      else if (onRequest === undefined || path?.startsWith('/matchmake/')) await next();
      else await onRequest(request, response, () => void next().catch(fail));
    } catch (error) {
      fail(error);
    }
  });
}

function routeUpgrades(http: Server, options: RouteOptions): void {
  const listeners = http.listeners('upgrade') as UpgradeListener[];
  http.removeAllListeners('upgrade').on('upgrade', (request, socket, head) => {
    try {
      const status = request.method === 'GET' ? prepare(request, options) : 405;
      if (status !== undefined) refuse(socket, status);
      else for (const listener of listeners) listener(request, socket, head);
    } catch (error) {
      options.report(error);
      socket.destroy();
    }
  });
}

/** Puts our checks and the user's routes ahead of the listeners that Colyseus has added. */
export function routeHttp(http: Server, options: RouteOptions): void {
  routeRequests(http, options);
  routeUpgrades(http, options);
  http.on('connect', (_, socket) => refuse(socket, 405));
}
