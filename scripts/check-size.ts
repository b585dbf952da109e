import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { firstExample } from './docs/page';
import { root } from './entries';

/** The target is not met: docs/performance.md says why. The limit keeps the size from drifting further from it. */
const TARGET = 20_000;
const LIMIT = 32_000;

if (!existsSync(join(root, 'dist/index.js'))) throw new Error('There is no build. Run `npm run build`.');

const [bundle] = buildSync({
  stdin: { contents: firstExample().code, loader: 'ts', resolveDir: root },
  // Without our `paths`, the package name resolves through the exports map to dist/, as it does for users.
  tsconfigRaw: {},
  bundle: true,
  minify: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2022',
  write: false,
}).outputFiles;

const size = gzipSync(bundle.contents, { level: 9 }).length;
console.log(`The README's first example is ${size} bytes, minified and gzipped. The limit is ${LIMIT}.`);
if (size > TARGET) console.log(`That misses the target of ${TARGET} by ${size - TARGET}.`);
if (size > LIMIT) process.exitCode = 1;
