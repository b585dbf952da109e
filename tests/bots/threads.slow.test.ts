import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { bundle } from './bundle';

const folder = await bundle('worker.ts', 'threads-main.ts');
afterAll(() => rmSync(folder, { recursive: true }));

function run(module: string, options: string[], NODE_OPTIONS = '') {
  const program = `import('./threads-main.mjs').then(({ main }) => main('${module}'))`;
  const env = { ...process.env, NODE_OPTIONS, NO_COLOR: '1', FORCE_COLOR: undefined };
  return spawnSync(process.execPath, [...options, '-e', program], {
    cwd: folder,
    env,
    encoding: 'utf8',
    timeout: 60_000,
  });
}

test.each([
  [['--input-type=module'], ''],
  [['--input-type', 'commonjs'], ''],
  [['--max-old-space-size=256', '--expose-gc', '--title', 'bots', '--input-type=module'], ''],
  [[], '--input-type=module'],
])('a threaded bot works under node %j, with NODE_OPTIONS of %j', (options, NODE_OPTIONS) => {
  expect(run('./worker.mjs', options, NODE_OPTIONS)).toMatchObject({ stdout: '[ 2 ]\n', status: 0 });
});

test('a module that cannot be loaded does not end the process, or keep it alive', () => {
  expect(run('./absent.mjs', [])).toMatchObject({ stdout: 'bots/bad-worker\n', status: 0 });
});
