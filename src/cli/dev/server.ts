import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join, posix } from 'node:path';
import type { Logger, ViteDevServer } from 'vite';
import { type Address, explainListenError } from '../listen';
import { ownFile } from '../own-files';
import { findUi } from './files';
import { leadsTo, playtestPlugin, withoutBotsPlugin } from './plugin';
import { RulesStatus } from './rules-status';

/** Knockon and what it imports are ES modules already. Bundled once more, Knockon would be in the page twice. */
const NOT_BUNDLED = ['knockon', 'devalue', 'mitt'];

/** Runs `action` as the process ends. A signal would otherwise end it with no event. */
function atExit(action: () => void): void {
  process.once('exit', action);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.once(signal, () => process.exit());
}

function addressOf({ address, family, port }: AddressInfo): string {
  const isAny = address === '0.0.0.0' || address === '::';
  return `http://${isAny ? '127.0.0.1' : family === 'IPv6' ? `[${address}]` : address}:${port}/`;
}

/** Serves the playtest page for a rules file that exists, until the process ends. */
export async function startServer(file: string, ui: string | undefined, address: Address): Promise<void> {
  const { createLogger, createServer: createVite, normalizePath } = await import('vite');
  const path = normalizePath(realpathSync(file));
  const root = normalizePath(ui === undefined ? dirname(path) : findUi(ui));
  const url = path.startsWith(`${root}/`) ? path.slice(root.length) : posix.join('/@fs', path);

  const http = createServer();
  await once(http.listen(address.port, address.hostname), 'listening').catch((error: unknown) => {
    throw explainListenError(error, address);
  });

  const status = new RulesStatus(file);
  // Vite's own choice could be in the author's folder.
  const cacheDir = join(realpathSync(mkdtempSync(join(tmpdir(), 'knockon-'))), 'node_modules');
  atExit(() => {
    status.stop();
    rmSync(dirname(cacheDir), { recursive: true, force: true });
  });

  // `status` explains what is wrong with the rules. The errors of the author's own page are left to Vite.
  const customLogger: Logger = {
    ...createLogger('silent'),
    error(message, { error } = {}) {
      const { id } = (error ?? {}) as { id?: string };
      const modules = (id && vite.environments.client.moduleGraph.getModulesByFile(id.split('?')[0])) || [];
      if (ui !== undefined && id && !leadsTo(modules, path)) console.error(message);
    },
  };
  const settings = { file, key: `knockon playtest ${path}`, ui: ui && '/index.html' };
  const vite: ViteDevServer = await createVite({
    root,
    cacheDir,
    customLogger,
    configFile: false,
    envDir: false,
    publicDir: ui === undefined ? false : 'public',
    appType: ui === undefined ? 'custom' : 'mpa',
    plugins: [playtestPlugin({ path, url, settings, status }), withoutBotsPlugin],
    optimizeDeps: {
      entries: ui === undefined ? [path] : [path, 'index.html'],
      exclude: NOT_BUNDLED,
      // `knockon/react` imports it, and Vite does not look inside a package that it leaves out. It may be absent.
      include: ui === undefined ? [] : ['react'],
    },
    server: {
      middlewareMode: true,
      ws: { server: http },
      hmr: { overlay: false },
      forwardConsole: false,
      allowedHosts: [address.hostname],
      // Vite adds each file that these import. The rest of the folder may have a database in it.
      fs: { allow: [path, ownFile(''), ...(ui === undefined ? [] : [root])] },
    },
  });
  http.on('request', vite.middlewares);
  vite.watcher.add(dirname(path));
  void vite.environments.client.warmupRequest(url);
  status.check();
  console.log(`The playtest page of ${file} is at ${addressOf(http.address() as AddressInfo)}`);
}
