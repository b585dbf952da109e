import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** For the examples' tests: runs a front end as its npm script does, with no terminal. */
export function runExample(file: string, ...args: string[]) {
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  return spawnSync(process.execPath, ['--import', 'tsx', `examples/${file}`, ...args], {
    cwd,
    encoding: 'utf8',
  });
}
