import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';

const ROOT = join(import.meta.dirname, '..');
const SOURCES = ['src/**/*.{ts,tsx}'];

/** The folders that `World` is assembled from. Their free functions find a world's engine in `world/internals.ts`. */
const FEATURES = ['resources', 'indexes', 'relations', 'edges', 'random', 'timers'];

/** What the subpaths may import of the core: the public API, and what only they need. */
const ENTRIES = ['index.ts', 'internal.ts'];

/** The core, from the bottom up. Each part imports only from itself and those before it. */
const CORE = [
  ...['common', 'define', 'store', 'query', 'systems', 'dispatch', 'structural', 'context'],
  ...FEATURES,
  ...['world', 'reads', 'derived', 'persistence', 'history', 'tracing', 'blueprints'],
  ...ENTRIES,
];

/** Any other folder may import `ENTRIES`, `common/`, and what is listed for it here. */
const BUILT_ON = {
  flow: ['client'],
  testing: ['protocol', 'flow', 'client', 'server', 'bots'],
  client: ['protocol', 'flow'],
  server: ['protocol', 'flow', 'bots'],
  colyseus: ['protocol', 'server', 'client', 'lobby/service.ts'],
  lobby: ['protocol', 'server', 'client', 'bots/scores.ts', 'colyseus/connection.ts'],
  react: ['flow'],
  inspector: ['flow'],
  bots: ['flow', 'client'],
  pages: ['protocol', 'flow', 'client', 'server', 'bots', 'lobby', 'inspector', 'rules-file'],
  'rules-file': ['flow', 'server', 'bots'],
  cli: ['protocol', 'flow', 'client', 'server', 'bots', 'lobby', 'colyseus', 'testing', 'rules-file'],
};

/** The files that must also run in a browser, and so can use nothing from Node. */
export const BROWSER_FILES = { files: SOURCES, ignores: ['src/{testing,server,colyseus,cli}/**'] };

/** The plugin does not see a type written as `import('./file').Name`. */
export const INLINE_IMPORT = {
  selector: 'TSImportType[source.value=/^\\./]',
  message: 'Use `import type`, so that the layers are checked.',
};

const BY_NAME = {
  regex: '^knockon(/|$)',
  message: 'Inside src/, import by relative path, not by the package name.',
};

function allowedIn(part) {
  if (!CORE.includes(part)) return [...ENTRIES, 'common', ...(BUILT_ON[part] ?? [])];
  return [...CORE.slice(0, CORE.indexOf(part)), ...(FEATURES.includes(part) ? ['world/internals.ts'] : [])];
}

function zoneOf(part) {
  const allowed = allowedIn(part);
  return {
    target: `src/${part}`,
    from: '.',
    except: [part, ...allowed].map((path) => `src/${path}`),
    message: `${part} may import: ${allowed.join(', ') || 'nothing'}. See scripts/layers.js.`,
  };
}

const parts = new Set([...Object.keys(BUILT_ON), ...readdirSync(join(ROOT, 'src'))]);
const resolver = createNodeResolver({ extensions: ['.ts', '.tsx'] });

/** Packages are in no layer, and leaving them unresolved keeps the search for cycles quick. */
const ownFilesResolver = {
  ...resolver,
  resolve: (specifier, file) =>
    specifier.startsWith('.') ? resolver.resolve(specifier, file) : { found: true, path: null },
};

/** Lets `part` import only the types of `other`, so that its users do not load that code. */
function typesOnly(part, other) {
  const pattern = {
    regex: `\\.\\./${other}(/|$)`,
    allowTypeImports: true,
    message: `${part} may import only its types.`,
  };
  return {
    files: [`src/${part}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns: [BY_NAME, pattern] }] },
  };
}

/** The ESLint settings that keep imports in src/ pointing one way, types included, with no cycle at run time. */
export const layerRules = [
  {
    files: SOURCES,
    plugins: { 'import-x': importX },
    settings: { 'import-x/extensions': ['.ts', '.tsx'], 'import-x/resolver-next': [ownFilesResolver] },
    rules: {
      'import-x/no-restricted-paths': ['error', { basePath: ROOT, zones: [...parts].map(zoneOf) }],
      'import-x/no-cycle': 'error',
      // `import { type A }` still loads the file, but `no-cycle` takes it for a type import.
      '@typescript-eslint/no-import-type-side-effects': 'error',
      'no-restricted-imports': ['error', { patterns: [BY_NAME] }],
      'no-restricted-syntax': ['error', INLINE_IMPORT],
    },
  },
  typesOnly('flow', 'client'),
  typesOnly('server', 'bots'),
];
