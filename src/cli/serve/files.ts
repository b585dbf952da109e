import { createHash } from 'node:crypto';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';

/** A file of a page. */
export interface PageFile {
  /** Its address, with no slash in front. */
  readonly path: string;
  readonly content: string | Uint8Array;
  /** Whether its name changes with its content, so that a browser may keep it for ever. */
  readonly isHashed?: boolean;
}

export interface Page {
  readonly files: readonly PageFile[];
  /** For each response. */
  readonly headers?: OutgoingHttpHeaders;
}

const typesOf = (kind: string, names: string): [string, string][] =>
  names.split(' ').map((name) => [`.${name}`, `${kind}/${name}`]);

const TYPES = new Map([
  ...typesOf('text', 'html css csv'),
  ...typesOf('image', 'png jpeg gif webp avif'),
  ...typesOf('font', 'woff woff2 ttf otf'),
  ...typesOf('audio', 'ogg wav flac'),
  ...typesOf('video', 'mp4 webm'),
  ...typesOf('application', 'json wasm xml pdf'),
  ...Object.entries({
    '.js': 'text/javascript',
    '.mjs': 'text/javascript',
    '.txt': 'text/plain',
    '.jpg': 'image/jpeg',
    '.svg': 'image/svg+xml',
    '.ico': 'image/x-icon',
    '.mp3': 'audio/mpeg',
    '.m4a': 'audio/mp4',
    '.glb': 'model/gltf-binary',
    '.gltf': 'model/gltf+json',
    '.webmanifest': 'application/manifest+json',
  }),
]);

/** The media type of a file, if it is of a kind that pages use. */
export const typeOf = (path: string): string | undefined => TYPES.get(extname(path).toLowerCase());

function prepare({ path, content, isHashed }: PageFile, common: Page['headers']) {
  const body = typeof content === 'string' ? Buffer.from(content) : content;
  const type = typeOf(path) ?? 'application/octet-stream';
  const headers = {
    ...common,
    'content-type': type.startsWith('text/') ? `${type}; charset=utf-8` : type,
    'cache-control': isHashed ? 'public, max-age=31536000, immutable' : 'no-cache',
    etag: `W/"${createHash('sha256').update(body).digest('base64url')}"`,
    vary: 'accept-encoding',
    'x-content-type-options': 'nosniff',
  };
  return { body, headers, gzipped: /^text|json|xml|wasm/.test(type) ? gzipSync(body) : undefined };
}

function pathOf({ url = '' }: IncomingMessage): string {
  try {
    return decodeURIComponent(url.split('?')[0]).replace(/\/$/, '/index.html');
  } catch {
    return '';
  }
}

/** The bytes that a request asks for, if it asks for one range that exists. Safari plays no sound without this. */
function rangeOf({ headers }: IncomingMessage, size: number): { first: number; last: number } | undefined {
  const found = headers['if-range'] ? null : /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? '');
  if (found === null) return undefined;
  const [first, last] = [Number(found[1]), Math.min(Number(found[2] || size), size - 1)];
  return first <= last ? { first, last } : undefined;
}

/** Answers requests from memory. No request makes it read the disk, so none can reach another file. */
export function servePage(page: Page): (request: IncomingMessage, response: ServerResponse) => void {
  const files = new Map(page.files.map((file) => [`/${file.path}`, prepare(file, page.headers)]));

  return (request, response) => {
    const send = (status: number, headers: OutgoingHttpHeaders, body: Uint8Array): void =>
      void response.writeHead(status, { ...headers, 'content-length': body.length }).end(body);
    const file = files.get(pathOf(request));
    if (file === undefined) return send(404, { 'content-type': 'text/plain' }, Buffer.from('Not found'));
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return send(405, { allow: 'GET, HEAD' }, Buffer.of());

    const { body, gzipped, headers } = file;
    if (request.headers['if-none-match']?.includes(headers.etag))
      return void response.writeHead(304, headers).end();
    const range = rangeOf(request, body.length);
    if (range) {
      const { first, last } = range;
      const place = `bytes ${first}-${last}/${body.length}`;
      return send(206, { ...headers, 'content-range': place }, body.subarray(first, last + 1));
    }
    if (gzipped && /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(request.headers['accept-encoding'] ?? ''))
      return send(200, { ...headers, 'content-encoding': 'gzip' }, gzipped);
    send(200, headers, body);
  };
}
