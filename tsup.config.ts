import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig, type Options } from 'tsup';
import { emitDeclarations } from './scripts/declarations';
import { entries, root } from './scripts/entries';

/** These ship no CommonJS, and Jest cannot `require` an ES module, so the CommonJS build has a copy. */
const ESM_ONLY = ['devalue'];

function licenceNotices(): string {
  const notices = ESM_ONLY.map(
    (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`,
  );
  return ['The .cjs files in this folder include code from these packages.\n', ...notices].join('\n---\n\n');
}

const shared: Options = {
  entry: Object.fromEntries(entries.map(({ stem, source }) => [stem, source])),
  target: 'es2022',
  platform: 'neutral',
  removeNodeProtocol: false,
  skipNodeModulesBundle: true,
  // Without splitting, each CommonJS entry gets its own copy of every class. With splitting alone, class
  // fields are miscompiled in CommonJS.
  splitting: true,
  treeshake: true,
  // Bundling turns each constant into a variable that V8 must load. This writes their values in place.
  minifySyntax: true,
  sourcemap: true,
};

/** Given the sources, tsup would compile them again for each entry and format. So it only joins declarations. */
function declarations(): Options {
  const folder = join(root, '.tmp/declarations');
  rmSync(folder, { recursive: true, force: true });
  const sources = entries.map(({ source }) => source);
  emitDeclarations(sources, join(root, 'src'), folder);
  return {
    entry: Object.fromEntries(entries.map(({ stem }) => [stem, join(folder, `${stem}.d.ts`)])),
    format: ['esm', 'cjs'],
    // tsup sets `baseUrl`, which TypeScript 6 deprecates.
    dts: { only: true, compilerOptions: { ignoreDeprecations: '6.0' } },
  };
}

export default defineConfig(({ dts }) => {
  // The builds run side by side, so tsup's own `clean` in one could delete another's files.
  rmSync('dist', { recursive: true, force: true });
  mkdirSync('dist');
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', licenceNotices());
  return [
    { ...shared, format: 'esm' },
    { ...shared, format: 'cjs', noExternal: ESM_ONLY.map((name) => new RegExp(`^${name}(/|$)`)) },
    ...(dts === false ? [] : [declarations()]),
  ];
});
