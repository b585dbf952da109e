import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { root } from '../../scripts/entries';

export const STARTER = readFileSync(join(root, 'examples/starter/game.ts'), 'utf8');

/** A new folder with these files. It is inside the repository, so that it finds zod. */
export function project(files: Record<string, string>) {
  mkdirSync(join(root, '.tmp'), { recursive: true });
  const folder = mkdtempSync(join(root, '.tmp/dev é '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  function write(name: string, text: string) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  for (const [name, text] of Object.entries(files)) write(name, text);

  /** Runs `knockon dev` there, until the test ends. */
  function run(...args: string[]) {
    const child = spawn(process.execPath, [join(root, 'dist/cli/main.js'), 'dev', ...args], { cwd: folder });
    const closed = once(child, 'close');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
    onTestFinished(async () => void (child.kill(), await closed));
    /** Waits for this in the terminal, and forgets what has been printed. */
    async function prints(pattern: RegExp) {
      await expect.poll(() => output, { timeout: 90_000 }).toMatch(pattern);
      const found = pattern.exec(output)!;
      output = output.slice(found.index + found[0].length);
      return found[0];
    }
    return { child, prints, exitCode: async () => (await closed)[0] };
  }

  async function start(...flags: string[]) {
    const dev = run('game.ts', '--port', '0', ...flags);
    return { ...dev, url: await dev.prints(/http:\/\/127\.0\.0\.1:\d+\//) };
  }
  return { folder, write, run, start };
}
