import type { IncomingMessage, ServerResponse } from 'node:http';
import type { TokenSeats } from './tokens';

const USAGE = 'Send POST /api/matches?opponent=bot, opponent=friend or opponent=anyone.';

/** Answers a request to the token API. It gives `false` for any other address. */
export async function answerApi(
  seats: TokenSeats,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  if (!request.url!.startsWith('/api/')) return false;
  const { pathname, searchParams } = new URL(request.url!, 'http://localhost');
  const isPost = request.method === 'POST';
  const [, match, action] = /^\/api\/matches\/([\w-]{1,64})\/(join|rematch)$/.exec(pathname) ?? [];

  const send = (status: number, body: object) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  const refuse = (status: number, text: string) =>
    response.writeHead(status, { 'content-type': 'text/plain' }).end(`${text}\n`);

  if (pathname === '/api/matches') {
    const opponent = searchParams.get('opponent');
    const isKnown = opponent === 'bot' || opponent === 'friend' || opponent === 'anyone';
    if (isPost && isKnown) send(201, await seats.start(opponent));
    else refuse(400, USAGE);
  } else if (pathname === '/api/open' && request.method === 'GET') {
    send(200, await seats.listOpen());
  } else if (isPost && action === 'join') {
    const invitation = await seats.join(match);
    if (invitation) send(201, invitation);
    else refuse(409, 'That duel is no longer open.');
  } else if (isPost && action === 'rematch') {
    const invitation = await seats.rematch(
      match,
      request.headers.authorization?.replace(/^Bearer /, '') ?? '',
    );
    if (invitation) send(201, invitation);
    else refuse(409, 'Only a player of a finished duel can ask for a rematch.');
  } else return false;
  return true;
}
