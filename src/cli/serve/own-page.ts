import { existsSync, readFileSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { KnockonError } from '../../index';
import { bundle } from './bundle';
import { type Page, type PageFile, typeOf } from './files';

/** The most megabytes of files, which are all held in memory. */
const MAX_SIZE = 100;

/** Hidden files, packages, and the settings of tools. */
const PRIVATE = /^\.|^node_modules$|^(package(-lock)?|[jt]sconfig.*)\.json$|\.config\.m?js$/;

const isHtml = (path: string): boolean => path.endsWith('.html');

function refuse(message: string): never {
  throw new KnockonError('cli/bad-ui', message);
}

/** The paths of the files that are served as they are. A symbolic link could lead anywhere, so it is left out. */
function staticPaths(folder: string, prefix = ''): string[] {
  return readdirSync(join(folder, prefix), { withFileTypes: true }).flatMap((entry) => {
    const path = prefix + entry.name;
    if (PRIVATE.test(entry.name)) return [];
    if (entry.isDirectory()) return staticPaths(folder, `${path}/`);
    return entry.isFile() && typeOf(path) ? [path] : [];
  });
}

function readStaticFiles(folder: string, paths: readonly string[]): PageFile[] {
  if (paths.reduce((sum, path) => sum + statSync(join(folder, path)).size, 0) > MAX_SIZE * 1e6)
    refuse(`${folder} has over ${MAX_SIZE} MB of files. Serve the large ones from somewhere else.`);
  // As in Vite, what is in public/ has its address without that folder.
  return paths.map((path) => ({
    path: path.replace(/^public\//, ''),
    content: readFileSync(join(folder, path)),
  }));
}

/** Builds the page of `--ui`. `file` is the rules file, and `database` the SQLite file, if there is one. */
export async function buildOwnPage(folder: string, file: string, database?: string): Promise<Page> {
  if (!existsSync(join(folder, 'index.html')))
    refuse(`There is no ${join(folder, 'index.html')}. Give --ui the folder that has your page.`);
  const root = realpathSync(folder);
  for (const path of database ? [file, database] : [file]) {
    const parent = dirname(resolve(path));
    if (existsSync(parent) && join(realpathSync(parent), sep).startsWith(join(root, sep)))
      refuse(`Anyone can read the folder of --ui, and ${path} is in it. Give the page a folder of its own.`);
  }
  const paths = staticPaths(folder);
  const files = readStaticFiles(folder, paths);
  const input = paths
    .filter((path) => isHtml(path) && !path.startsWith('public/'))
    .map((path) => join(root, path));
  const output = await bundle({
    rules: file,
    config: { root, publicDir: 'public', build: { rolldownOptions: { input } } },
    refuse: (problem) => refuse(`The page in ${folder} cannot be built. Fix this:\n${problem}`),
  });
  const built = output.map((one) => ({
    path: one.fileName,
    content: one.type === 'chunk' ? one.code : one.source,
    isHashed: !isHtml(one.fileName),
  }));
  return { files: [...files, ...built] };
}
