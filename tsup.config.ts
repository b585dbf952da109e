import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { defineConfig, type Options } from 'tsup';
import { emitDeclarations } from './scripts/declarations';
import { entries, root } from './scripts/entries';

/** These ship no CommonJS, and Jest cannot `require` an ES module, so the CommonJS build has a copy. */
const ESM_ONLY = ['devalue'];

/** Both builds have a copy of these, so that installing Knockon does not install them. */
const BUNDLED = [
  'jose',
  'preact',
  // With what it depends on.
  ...['cli-progress', 'string-width', 'strip-ansi', 'ansi-regex', 'is-fullwidth-code-point', 'emoji-regex'],
];

/** The `knockon` command and its pages. They share the ESM build's chunks, so a rules file uses the same classes. */
const PROGRAMS = {
  'cli/main': 'src/cli/main.ts',
  'pages/site': 'src/pages/site/main.tsx',
  'pages/playtest': 'src/pages/playtest/main.tsx',
  'pages/playtest-lobby': 'src/pages/playtest/lobby-stand-in.ts',
  'cli/try-rules': 'src/cli/dev/try-rules.ts',
};

const patternsOf = (names: string[]): RegExp[] => names.map((name) => new RegExp(`^${name}(/|$)`));

function licenceNotices(): string {
  const notices = [...ESM_ONLY, ...BUNDLED].map((name) => {
    const folder = join(root, 'node_modules', name);
    const file = readdirSync(folder).find((one) => /^licen[cs]e/i.test(one))!;
    return `${name}\n\n${readFileSync(join(folder, file), 'utf8')}`;
  });
  return ['The files in this folder include code from these packages.\n', ...notices].join('\n---\n\n');
}

/** What `knockon init` writes. With their own endings, the user's tools could take them for code of the package. */
function copyStarter(): void {
  mkdirSync('dist/starter');
  for (const file of ['game.ts', 'game.test.ts'])
    copyFileSync(`examples/starter/${file}`, `dist/starter/${file}.txt`);
}

/** An ES module has no `require`, so a bundled CommonJS package gets Node's modules by `import`. */
const importBuiltins: NonNullable<Options['esbuildPlugins']>[number] = {
  name: 'import-builtins',
  setup(build) {
    build.onResolve({ filter: /^[a-z]+$/ }, ({ path, kind }) =>
      kind === 'require-call' && isBuiltin(path) ? { path, namespace: 'builtin' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `import builtin from 'node:${path}'; module.exports = builtin;`,
    }));
  },
};

const entry = Object.fromEntries(entries.map(({ stem, source }) => [stem, source]));

const shared: Options = {
  entry,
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
  copyStarter();
  return [
    {
      ...shared,
      format: 'esm',
      entry: { ...entry, ...PROGRAMS },
      // tsup would mark the modules that cli-progress requires as external before the plugin saw them.
      noExternal: patternsOf([...BUNDLED, 'events', 'readline']),
      esbuildPlugins: [importBuiltins],
      esbuildOptions: (options) => void (options.mainFields = ['module', 'main']),
    },
    { ...shared, format: 'cjs', noExternal: patternsOf([...ESM_ONLY, ...BUNDLED]) },
    ...(dts === false ? [] : [declarations()]),
  ];
});
