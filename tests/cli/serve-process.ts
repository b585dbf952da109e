import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/entries';
import { folderWith } from './run-command';

export const example = (name: string) => join(root, 'examples', name, 'game.ts');

/** A folder with these files, in which the packages can be imported. */
export function projectWith(files: Record<string, string> = {}) {
  const folder = folderWith();
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Runs the built `knockon serve` on a free port, unless `args` name one, until the test ends. */
export async function startServe(cwd: string, ...args: string[]) {
  const child = spawn(process.execPath, [join(root, 'dist/cli/main.js'), 'serve', '--port', '0', ...args], {
    cwd,
    env: { ...process.env, NODE_ENV: undefined },
  });
  const closed = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL'), await closed));
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (bytes) => {
        const found = /(http:\/\/\S+).*Ctrl\+C/s.exec((output += bytes));
        if (found) resolve(found[1]);
      });
    void closed.then(() => reject(new Error(`knockon serve has ended:\n${output}`)));
  });
  return {
    url,
    port: new URL(url).port,
    output: () => output,
    /** Gives the exit code. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}
