import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { KnockonError } from '../index';

/** The version of each package that the install line asks for. A later one will do. */
const VERSIONS = {
  vite: '8',
  vitest: '4',
  'fast-check': '4',
  '@colyseus/core': '0.18',
  '@colyseus/ws-transport': '0.18',
  '@colyseus/schema': '5',
  '@colyseus/sdk': '0.18',
  express: '5',
  libsql: '0.5',
  pg: '8',
  '@colyseus/redis-presence': '0.18',
  '@colyseus/redis-driver': '0.18',
} as const;

export type Peer = keyof typeof VERSIONS;

/** What each command needs, whatever its flags. */
export const PEERS = {
  dev: ['vite'],
  check: ['vite'],
  serve: ['vite', '@colyseus/core', '@colyseus/ws-transport', '@colyseus/schema', '@colyseus/sdk', 'express'],
} as const satisfies Record<string, readonly Peer[]>;

/** It looks for the folder, since not every package exports its package.json. */
function installedVersion(name: Peer): string | undefined {
  const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
  const file = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
  return file && (JSON.parse(readFileSync(file, 'utf8')) as { version: string }).version;
}

/** Those that are not installed, or too old, as arguments for `npm install`. */
export function missingPeers(names: readonly Peer[]): string[] {
  const isUsable = (name: Peer): boolean =>
    (installedVersion(name) ?? '').localeCompare(VERSIONS[name], 'en', { numeric: true }) >= 0;
  return [...new Set(names)].filter((name) => !isUsable(name)).map((name) => `${name}@${VERSIONS[name]}`);
}

/** Throws one error with the install line for all that is missing. After it, `import` them by name. */
export function requirePeers(command: string, names: readonly Peer[]): void {
  const missing = missingPeers(names);
  if (missing.length === 0) return;
  const message = `knockon ${command} needs packages that are missing or too old. Install them:\n  npm install ${missing.join(' ')}`;
  throw new KnockonError('cli/missing-peer', message);
}
