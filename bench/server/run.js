// Runs the server benchmark on the build. A TypeScript loader would be timed along with it, and is not free.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bench, buildPackage, root } from '../harness/prepare.js';

// Outside bench/, so that `knockon` and its peers resolve as they do for the project itself.
const outdir = join(root, '.tmp/bench-server');

buildPackage();
await build({
  entryPoints: ['main', 'server'].map((name) => join(bench, `server/${name}.ts`)),
  outdir,
  bundle: true,
  packages: 'external',
  tsconfigRaw: {},
  format: 'esm',
  platform: 'node',
  target: 'es2022',
});
const args = [...process.execArgv, join(outdir, 'main.js'), ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1;
