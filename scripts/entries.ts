import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The fields of package.json that the scripts read. */
export interface Manifest {
  name: string;
  exports: Record<string, unknown>;
  peerDependencies: Record<string, string>;
}

/** One thing that users can import. */
export interface Entry {
  /** What users write: `knockon/server`. */
  specifier: string;
  /** Its path under both src/ and dist/, without an extension: `server/index`. */
  stem: string;
  /** The absolute path of its source. */
  source: string;
}

/** The absolute path of the repository. */
export const root = fileURLToPath(new URL('..', import.meta.url));

/** The contents of package.json. */
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as Manifest;

/** The entries of the package whose source is in `folder`. */
export function entriesOf({ name, exports }: Manifest, folder: string): Entry[] {
  return Object.keys(exports)
    .filter((subpath) => subpath !== './package.json')
    .map((subpath) => {
      const stem = subpath === '.' ? 'index' : `${subpath.slice(2)}/index`;
      return { specifier: name + subpath.slice(1), stem, source: join(folder, 'src', `${stem}.ts`) };
    });
}

/** The exports map is the one list of entries: the build, the aliases and the checks all follow it. */
export const entries = entriesOf(manifest, root);

/** Vite aliases that send each of the package's specifiers to `target(entry)`. */
export function aliases(target: (entry: Entry) => string): { find: RegExp; replacement: string }[] {
  return entries.map((entry) => ({ find: new RegExp(`^${entry.specifier}$`), replacement: target(entry) }));
}
