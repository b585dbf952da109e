import type { IncomingMessage, ServerResponse } from 'node:http';
import { type LobbyService, MAX_BODY } from '../lobby/service';
import { mayUseCookies } from './origins';

interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly headers: Headers;
  readonly origins: readonly string[] | undefined;
}

/** Gives `undefined` as soon as the body is known to be too long, or if the client goes away. */
function readBody(request: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve) => {
    if (Number(request.headers['content-length']) > MAX_BODY) return resolve(undefined);
    const chunks: Buffer[] = [];
    let length = 0;
    request.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length > MAX_BODY) resolve(undefined);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('close', () => resolve(undefined));
  });
}

/** Answers a request to one of the lobby's routes. */
export async function answerLobby(
  lobby: LobbyService,
  route: string,
  { request, response, headers, origins }: Exchange,
): Promise<void> {
  // As in matchmaking, any page may call, and the cookies of one that `origins` does not allow are ignored.
  const common = {
    'access-control-allow-origin': headers.get('origin') ?? '*',
    'access-control-allow-credentials': 'true',
    'cache-control': 'no-store',
    vary: 'origin',
  };
  if (request.method === 'OPTIONS') {
    const allowed = { 'access-control-allow-headers': 'authorization, content-type' };
    return void response.writeHead(204, { ...common, ...allowed, 'access-control-max-age': '7200' }).end();
  }
  if (request.method !== 'POST')
    return void response.writeHead(405, { ...common, allow: 'OPTIONS, POST', connection: 'close' }).end();

  if (!mayUseCookies(headers, origins)) headers.delete('cookie');
  const body = await readBody(request);
  const { status, text } = await lobby.answer({
    route,
    headers,
    body,
    address: request.socket.remoteAddress ?? '',
  });
  response
    .writeHead(status, {
      ...common,
      'content-type': 'application/json',
      'x-content-type-options': 'nosniff',
      // The rest of a long body is never read.
      ...(body === undefined && { connection: 'close' }),
    })
    .end(text);
}
