import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { type BuildOptions, buildSync } from 'esbuild';
import { firstExample } from './docs/page';
import { root } from './entries';

/** Bytes, minified and gzipped. */
const LIMIT = 35_000;
/** Before gzip. */
const MAX_STRAY = 200;

if (!existsSync(join(root, 'dist/index.js'))) throw new Error('There is no build. Run `npm run build`.');

function bundle(options: BuildOptions): Uint8Array {
  return buildSync({
    ...options,
    stdin: { contents: firstExample().code, loader: 'ts', resolveDir: root },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    write: false,
  }).outputFiles[0].contents;
}

// Without our `paths`, the package name resolves through the exports map to dist/, as it does for users.
const shipped = bundle({ tsconfigRaw: {} });
const size = gzipSync(shipped, { level: 9 }).length;
console.log(`The README's first example is ${size} bytes, minified and gzipped. The limit is ${LIMIT}.`);
if (size > LIMIT) process.exitCode = 1;

// From the source, a file that is not used is left out whole. The build joins the files, so it keeps their calls.
const stray = shipped.length - bundle({ tsconfig: join(root, 'tsconfig.json') }).length;
if (stray > MAX_STRAY) {
  console.error(`It has ${stray} bytes of code that it does not use. Move top-level calls into functions.`);
  process.exitCode = 1;
}
