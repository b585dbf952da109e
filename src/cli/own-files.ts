import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The built package that this command is part of. Node finds it by its own name. */
const DIST = join(dirname(createRequire(import.meta.url).resolve('knockon/package.json')), 'dist');

/** The absolute path of a built file, such as `pages/site.js`. */
export const ownFile = (path: string): string => join(DIST, path);

/** Matches `knockon` and its subpaths. */
export const OWN_NAME = /^knockon(?:\/([a-z]+))?$/;

/** The file for an import of Knockon. A rules file must get the command's copy, or their classes would differ. */
export function resolveOwn(specifier: string): string | undefined {
  const found = OWN_NAME.exec(specifier);
  return found ? ownFile(join(found[1] ?? '', 'index.js')) : undefined;
}
