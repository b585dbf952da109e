import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { type Entry, type Manifest, entriesOf, root } from '../entries';
import { run, scratch } from '../outside';

/** The commit of release 0.1.0. */
const COMMIT = '804075d89d0e759feea9d2c7031f90db9d1af92d';

/** Writes the release's files to a new folder. They find our development packages through the folder above. */
export function checkOut(name: string): string {
  try {
    run(root, ['git', 'cat-file', '-e', `${COMMIT}^{commit}`]);
  } catch {
    console.error(`Commit ${COMMIT} is not in this clone. If it is shallow, run \`git fetch --unshallow\`.`);
    process.exit(1);
  }
  const folder = join(scratch, name);
  mkdirSync(folder);
  run(root, ['git', 'archive', '--output', `${folder}.tar`, COMMIT]);
  run(folder, ['tar', '-xf', `${folder}.tar`]);
  return folder;
}

/** The entries of a copy of the release. */
export function entriesIn(folder: string): Entry[] {
  return entriesOf(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest, folder);
}

/** Builds the release with the run-time dependencies that it had. Returns the folder of the package. */
export function buildRelease(): string {
  const folder = checkOut('release');
  symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'));
  const omit = ['dev', 'peer', 'optional'].map((kind) => `--omit=${kind}`);
  run(folder, ['npm', 'ci', ...omit, '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline']);
  buildSync({
    entryPoints: entriesIn(folder).map(({ source }) => source),
    outdir: join(folder, 'dist'),
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    target: 'es2022',
  });
  return folder;
}

/** Builds today's source. Returns the folder of a copy of the package. */
export function buildToday(): string {
  const folder = join(scratch, 'today');
  run(root, ['npm', 'run', 'build']);
  for (const name of ['package.json', 'dist'])
    cpSync(join(root, name), join(folder, name), { recursive: true });
  return folder;
}

/** Writes a copy of side.ts that imports the package in `folder`. Returns its path. */
export function sideOf(folder: string): string {
  const path = join(folder, 'side.ts');
  // By path, because tsx would follow tsconfig.json from the package's name to src/.
  const code = readFileSync(join(import.meta.dirname, 'side.ts'), 'utf8');
  writeFileSync(path, code.replace(/from 'knockon(\/\w+)?'/g, "from './dist$1/index.js'"));
  return path;
}
