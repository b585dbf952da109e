import { execSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

export const bench = fileURLToPath(new URL('..', import.meta.url));
export const root = join(bench, '..');

const modified = (...path) => statSync(join(...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Its output goes to stderr, so that stdout holds the report alone. */
const shell = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });

export function buildPackage() {
  const built = modified(root, 'dist/index.js');
  const sources = readdirSync(join(root, 'src'), { recursive: true }).map((file) => join('src', file));
  const inputs = [...sources, 'tsup.config.ts', 'package.json'];
  // The declarations take most of a build's time, and nothing here reads them.
  if (inputs.some((file) => modified(root, file) > built)) shell('npx tsup --silent --no-dts', root);
}

const folderOf = (version) => join(root, '.tmp/releases', version);

/** Today's benchmark has a copy in the folder of a release, where its imports lead to that release's build. */
export const benchOf = (version) => join(folderOf(version), 'bench');

/** Builds a release from git history, as it was built then, and gives its folder. Later runs use that build. */
export function buildRelease(version) {
  const commits = JSON.parse(readFileSync(join(root, 'scripts/release/commits.json'), 'utf8'));
  if (!Object.hasOwn(commits, version))
    throw new Error(`There is no release "${version}". The releases are ${Object.keys(commits).join(', ')}.`);
  const folder = folderOf(version);
  if (existsSync(folder)) return folder;
  const unfinished = `${folder}-unfinished`;
  rmSync(unfinished, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  const files = 'src scripts package.json package-lock.json tsconfig.json tsup.config.ts';
  shell(`git archive --output "${unfinished}/source.tar" ${commits[version]} ${files}`, root);
  shell('tar -xf source.tar', unfinished);
  // It finds tsup and the peers in our node_modules, above it.
  const omit = '--omit=dev --omit=peer --omit=optional';
  shell(`npm ci ${omit} --ignore-scripts --no-audit --no-fund --prefer-offline --silent`, unfinished);
  shell('npx tsup --silent --no-dts', unfinished);
  renameSync(unfinished, folder);
  return folder;
}

/** The folder of one example's source, as a release had it. */
export function exampleOf(version, name) {
  const folder = buildRelease(version);
  const commit = JSON.parse(readFileSync(join(root, 'scripts/release/commits.json'), 'utf8'))[version];
  shell(`git archive --output "${folder}/example.tar" ${commit} examples/${name}`, root);
  shell('tar -xf example.tar', folder);
  return join(folder, 'examples', name);
}

export function installPeers() {
  if (modified(bench, 'package-lock.json') > modified(bench, 'node_modules/.package-lock.json'))
    shell('npm ci --include=dev --no-audit --no-fund', bench);
}

/** Turns the examples into JavaScript that imports the build. */
function bundleExamples() {
  const useBuild = ({ onResolve }) =>
    onResolve({ filter: /^knockon(\/|$)/ }, ({ path }) => ({
      path: `../../dist${path.slice('knockon'.length)}/index.js`,
      external: true,
    }));
  return build({
    entryPoints: [join(bench, 'examples/*.js')],
    outdir: join(bench, 'dist'),
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'es2022',
    plugins: [{ name: 'use-build', setup: useBuild }],
  });
}

/** Brings the build, the peers and the examples up to date, and the copy for a release if one is named. */
export async function prepare(release) {
  buildPackage();
  installPeers();
  await bundleExamples();
  if (release === undefined) return;
  buildRelease(release);
  rmSync(benchOf(release), { recursive: true, force: true });
  cpSync(bench, benchOf(release), {
    recursive: true,
    filter: (path) => path !== join(bench, 'node_modules'),
  });
}
