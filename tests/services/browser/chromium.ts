import { existsSync, mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, extname, join } from 'node:path';
import { type Browser, type Locator, type Page, chromium } from 'playwright-core';
import { build } from 'vite';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { root } from '../../../scripts/entries';

/** No `unsafe-eval`, no inline script or style, and no string may reach a sink that parses markup. */
const STRICT =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; require-trusted-types-for 'script'";
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error('These tests need Chromium. Put it on PATH, or set CHROMIUM to its path.');
  return found;
}

/** Starts Chromium for a test file. Each page has its own context, and an error in any fails the test. */
export function useChromium() {
  let browser: Browser;
  let errors: string[] = [];

  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findChromium(),
      args: [
        ...['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
        ...['--disable-background-networking', '--disable-component-update'],
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
  });
  afterEach(async () => {
    const seen = errors;
    errors = [];
    for (const context of browser.contexts()) await context.close();
    expect(seen).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async function newPage(viewport = { width: 1280, height: 720 }, { hasTouch = false } = {}) {
    const page = await (await browser.newContext({ viewport, hasTouch })).newPage();
    const own = errors;
    page.setDefaultTimeout(30_000);
    page.on('pageerror', (error) => own.push(error.stack ?? error.message));
    await page.addInitScript(() => {
      const violations: string[] = ((window as any).violations = []);
      addEventListener('securitypolicyviolation', (event) => {
        violations.push(`${event.effectiveDirective} ${event.blockedURI}`);
      });
    });
    return page;
  };
}

/** What the content security policy has blocked on this page. */
export const violations = (page: Page): Promise<string[]> => page.evaluate(() => (window as any).violations);

/** Builds the page in a folder, and serves it on loopback under a strict content security policy, or `headers`. */
export async function serve(folder: string, headers: Record<string, string> = {}) {
  const { output } = (await build({
    configFile: join(root, 'vite.config.ts'),
    root: join(root, folder),
    logLevel: 'error',
    build: { write: false },
  })) as any;
  const files = new Map<string, string>(
    output.map((file) => [`/${file.fileName}`, file.code ?? file.source]),
  );
  const server = createServer(({ url }, response) => {
    const path = url === '/' ? '/index.html' : url!;
    const type = TYPES[extname(path)] ?? 'text/plain';
    response.writeHead(files.has(path) ? 200 : 404, {
      'content-type': type,
      'content-security-policy': STRICT,
      ...headers,
    });
    response.end(files.get(path));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  return { url, close: () => void server.close().closeAllConnections() };
}

/** Saves a picture to look at, if SCREENSHOTS names a folder. */
export async function screenshot(page: Page, name: string) {
  const folder = process.env.SCREENSHOTS;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  await page.screenshot({ path: join(folder, `${name}.png`), animations: 'disabled' });
}

/** Whether an element is in the window, with nothing over it. */
export const isInView = (locator: Locator): Promise<boolean> =>
  locator.evaluate((element) => {
    const { x, width, top, bottom } = element.getBoundingClientRect();
    return [top + 2, bottom - 2].every((y) => element.contains(document.elementFromPoint(x + width / 2, y)));
  });

/** `expect` for what a page will soon show. */
export const soon = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 30_000 });
