import { checkArgument } from '../common/checks';

function isOrigin(text: unknown): boolean {
  if (typeof text !== 'string' || text.includes('*') || !URL.canParse(text)) return false;
  const { protocol, host } = new URL(text);
  return text === `${protocol}//${host}`;
}

export function checkOrigins(origins: unknown = []): void {
  checkArgument(
    Array.isArray(origins) && origins.every(isOrigin),
    'origins must be a list such as ["https://example.com"]: in lower case, with no path, default port or *.',
  );
}

/** The protocol that the client used, as the first proxy saw it. */
export function forwardedProtocol(header: string | null): 'http' | 'https' {
  return /^(https|wss)\s*(,|$)/i.test(header ?? '') ? 'https' : 'http';
}

/**
 * Whether a request comes from the server's own pages, from one of `origins`, or from no page at all. CORS cannot
 * do this job: it does not cover WebSockets, and Colyseus's client needs credentials allowed even to send a token.
 */
export function mayUseCookies(headers: Headers, origins: readonly string[] = []): boolean {
  const origin = headers.get('origin');
  if (origin === null || origins.includes(origin)) return true;
  // A page cannot set this header, and it stays right behind a proxy that changes Host.
  const site = headers.get('sec-fetch-site');
  if (site !== null) return site === 'same-origin';
  const host = headers.get('host')?.toLowerCase();
  // A proxy with TLS does not always say so.
  if (origin === `https://${host}`) return true;
  return origin === `http://${host}` && forwardedProtocol(headers.get('x-forwarded-proto')) === 'http';
}
