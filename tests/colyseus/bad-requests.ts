// Requests that a server must outlive. This imports only Node, so it can be used against an installed package too.
import { connect } from 'node:net';

type HeaderValues = Record<string, string | undefined>;

/** The text of a request. A header whose value is `undefined` is left out. */
export function requestText(line: string, headers: HeaderValues = {}, body = ''): string {
  const length = body === '' ? undefined : `${body.length}`;
  const all = { Host: 'localhost', Connection: 'close', 'Content-Length': length, ...headers };
  const lines = Object.entries(all).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${value}`,
  );
  return [`${line} HTTP/1.1`, ...lines, '', body].join('\r\n');
}

/** The headers that ask for a WebSocket. */
export const UPGRADE: HeaderValues = {
  Connection: 'Upgrade',
  Upgrade: 'websocket',
  'Sec-WebSocket-Version': '13',
  'Sec-WebSocket-Key': 'AAAAAAAAAAAAAAAAAAAAAA==',
};

const get = (headers: HeaderValues): string => requestText('GET /__healthcheck', headers);
const upgrade = (target: string, headers: HeaderValues = {}): string =>
  requestText(`GET ${target}`, { ...UPGRADE, ...headers });
const post = (target: string, body: string, headers: HeaderValues = {}): string =>
  requestText(`POST ${target}`, { 'Content-Type': 'application/json', ...headers }, body);
const large = JSON.stringify({ match: 'x'.repeat(5000) });

/** Each request, with the status that `serve` answers it with. */
export const BAD_REQUESTS: readonly { name: string; text: string; status: number }[] = (
  [
    ['the method TRACE', requestText('TRACE /'), 405],
    ['the method CONNECT', requestText('CONNECT localhost:1'), 405],
    ['an unknown method', requestText('TRACK /'), 400],
    ['a target that is no path', requestText('GET *:x'), 400],
    ['a whole URL as the target', requestText('GET http://localhost:x/'), 400],
    ['a space in Host', get({ Host: 'a b' }), 400],
    ['an empty Host', get({ Host: '' }), 400],
    ['a password in Host', get({ Host: 'a:b@localhost' }), 400],
    ['a port out of range in Host', get({ Host: 'localhost:99999' }), 400],
    ['an open bracket in Host', get({ Host: '[::1' }), 400],
    ['a path in Host', post('/', large, { Host: 'localhost/matchmake/joinOrCreate/g?' }), 400],
    ['the protocols of two proxies', get({ 'X-Forwarded-Proto': 'https, http' }), 200],
    ['a protocol that is none', get({ 'X-Forwarded-Proto': '1 %' }), 200],
    [
      'a path in X-Forwarded-Proto',
      post('/none', large, { 'X-Forwarded-Proto': 'http://localhost/matchmake/joinOrCreate/g?' }),
      404,
    ],
    ['a body that is not JSON', post('/matchmake/joinOrCreate/g', '{'), 400],
    ['a large body', post('/matchmake/joinOrCreate/g', large), 413],
    ['a large body and a backslash', post('/matchmake\\joinOrCreate/g', large), 413],
    ['a large body and a dot segment', post('/a/%2e%2e/matchmake\\joinOrCreate\\g', large), 413],
    [
      'a body of no stated length',
      post('/matchmake\\joinOrCreate/g', '', { 'Transfer-Encoding': 'chunked' }) + '2\r\n{}\r\n0\r\n\r\n',
      413,
    ],
    ['an upgrade to *:x', upgrade('*:x'), 400],
    ['an upgrade to a whole URL', upgrade('http://localhost:x/'), 400],
    ['an upgrade with a space in Host', upgrade('/', { Host: 'a b' }), 400],
    ['an upgrade with no key', upgrade('/', { 'Sec-WebSocket-Key': undefined }), 400],
    ['an upgrade to another protocol', upgrade('/', { Upgrade: 'h2c' }), 400],
    ['an upgrade to a room named __proto__', upgrade('/a/__proto__?sessionId=constructor'), 101],
  ] as const
).map(([name, text, status]) => ({ name, text, status }));

/**
 * Sends text to a port of this machine, one byte for each character. Gives the status of the answer, or `undefined`
 * if the connection ends without one or is silent for `timeout` milliseconds.
 */
export function sendRaw(port: number, text: string, timeout = 10_000): Promise<number | undefined> {
  return new Promise((resolve) => {
    let answer = '';
    const socket = connect(port, '127.0.0.1', () => socket.write(text, 'latin1'));
    socket.setTimeout(timeout, () => socket.destroy());
    socket.on('data', (bytes) => {
      answer += bytes.toString('latin1');
      if (answer.includes('\r\n')) socket.destroy();
    });
    socket.on('error', () => {});
    socket.on('close', () => resolve(Number(/^HTTP\/1\.1 (\d{3})/.exec(answer)?.[1]) || undefined));
  });
}
