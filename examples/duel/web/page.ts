import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Rolldown, build } from 'vite';

const TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

type Handler = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

/** Builds the table in memory, so that there is no build step to run first, and gives a handler that serves it. */
export async function buildPage(): Promise<Handler> {
  const { output } = (await build({
    root: fileURLToPath(new URL('.', import.meta.url)),
    configFile: fileURLToPath(new URL('../../../vite.config.ts', import.meta.url)),
    logLevel: 'error',
    build: { write: false },
  })) as Rolldown.RolldownOutput;
  const files = new Map(
    output.map((file) => [`/${file.fileName}`, 'code' in file ? file.code : file.source]),
  );

  return (request, response, next) => {
    const [asked] = request.url!.split('?');
    const path = asked === '/' ? '/index.html' : asked;
    if (!files.has(path)) return next();
    response.setHeader('content-type', `${TYPES[extname(path)]}; charset=utf-8`);
    response.setHeader('content-security-policy', "default-src 'self'; img-src data:");
    response.end(files.get(path));
  };
}
