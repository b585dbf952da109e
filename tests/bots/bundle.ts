import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../../scripts/entries';

/** Builds files of this folder into modules that Node can load, in a new folder that the caller must remove. */
export async function bundle(...names: string[]): Promise<string> {
  mkdirSync(join(root, '.tmp'), { recursive: true });
  const outdir = mkdtempSync(join(root, '.tmp/bots-'));
  await build({
    entryPoints: names.map((name) => join(import.meta.dirname, name)),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    format: 'esm',
    // So this also fails if the subpath imports anything from Node.
    platform: 'browser',
    tsconfig: join(root, 'tsconfig.json'),
  });
  return outdir;
}
