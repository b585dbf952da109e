import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { type Entry, type Manifest, entriesOf, root } from '../entries';
import { pack, run, scratch } from '../outside';
import COMMITS from './commits.json';

type Version = keyof typeof COMMITS;

/** The release whose API and tests are checked. It has passed the same check against the one before it. */
export const LATEST = '0.2.0' satisfies Version;

// The copies find our development packages through the folder above them.
symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'));

/** Writes a release's files to a new folder. */
export function checkOut(version: Version, name: string): string {
  const commit = COMMITS[version];
  try {
    run(root, ['git', 'cat-file', '-e', `${commit}^{commit}`]);
  } catch {
    console.error(`Commit ${commit} is not in this clone. If it is shallow, run \`git fetch --unshallow\`.`);
    process.exit(1);
  }
  const folder = join(scratch, name);
  mkdirSync(folder);
  run(root, ['git', 'archive', '--output', `${folder}.tar`, commit]);
  run(folder, ['tar', '-xf', `${folder}.tar`]);
  return folder;
}

/** The entries of a copy of the release. */
export function entriesIn(folder: string): Entry[] {
  return entriesOf(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest, folder);
}

/** Builds a release with the run-time dependencies that it had. Returns the folder of the package. */
export function buildRelease(version: Version): string {
  const folder = checkOut(version, version);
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

/** Unpacks today's package. Returns its folder. */
export function buildToday(): string {
  run(scratch, ['tar', '-xf', pack()]);
  return join(scratch, 'package');
}

/** Writes a copy of one of our programs that imports the package in `folder`. Returns its path. */
export function sideOf(folder: string, name: 'side' | 'side-flows'): string {
  const path = join(folder, `${name}.ts`);
  // By path, because tsx would follow tsconfig.json from the package's name to src/.
  const code = readFileSync(join(import.meta.dirname, `${name}.ts`), 'utf8');
  writeFileSync(path, code.replace(/from 'knockon(\/\w+)?'/g, "from './dist$1/index.js'"));
  return path;
}
