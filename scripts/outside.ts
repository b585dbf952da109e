import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { root } from './entries';

// For the checks that try the package as a user would, in projects outside the repository.

/** A temporary folder that goes when this process ends. */
export const scratch = mkdtempSync(join(tmpdir(), 'knockon-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** Runs a command and returns its stdout. Throws, with all that it printed, if it fails. */
export function run(cwd: string, command: string[], env: Record<string, string> = {}): string {
  const { status, stdout, stderr, error } = spawnSync(command[0], command.slice(1), {
    cwd,
    env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: '1', ...env },
    encoding: 'utf8',
    timeout: 600_000,
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed.\n${error?.message ?? stdout + stderr}`);
  return stdout;
}

/** Builds and packs the library. Returns the path of the tarball. CI packs it once, and names it in KNOCKON_TARBALL. */
export function pack(): string {
  if (process.env.KNOCKON_TARBALL) return process.env.KNOCKON_TARBALL;
  run(root, ['npm', 'pack', '--pack-destination', scratch]);
  const tarball = readdirSync(scratch).find((name) => name.endsWith('.tgz'))!;
  return join(scratch, tarball);
}

/** Adds packages to a project. */
export function install(folder: string, packages: string[]): void {
  run(folder, ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages]);
}

/** Makes an empty project, installs packages in it, and returns its folder. */
export function project(name: string, packages: string[]): string {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  install(folder, packages);
  return folder;
}

/** Writes a TypeScript program as `name.mjs`, which imports, and as `name.cjs`, which requires. */
export function writeBothWays(folder: string, name: string, code: string): void {
  for (const format of ['esm', 'cjs'] as const) {
    const file = join(folder, `${name}.${format === 'esm' ? 'mjs' : 'cjs'}`);
    writeFileSync(file, transformSync(code, { loader: 'ts', format }).code);
  }
}

/** Runs one check and prints how it went. A failure sets the exit code, and later checks still run. */
export function check(name: string, body: () => void): void {
  try {
    body();
    console.log(`ok    ${name}`);
  } catch (error) {
    console.error(`FAIL  ${name}\n${(error as Error).message}\n`);
    process.exitCode = 1;
  }
}
