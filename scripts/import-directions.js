import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';

const SRC = join(import.meta.dirname, '..', 'src');

/** The parts of the core. Each imports only from itself and those before it. */
const CORE = ['errors', 'define', 'store', 'query', 'dispatch', 'world', 'time', 'index'];

/** The subpaths that import other subpaths. */
const BUILT_ON = { server: ['client'], colyseus: ['server', 'client'] };

/** What each subpath in the exports map may import besides itself and the core's `index`. */
const SUBPATHS = new Map(
  Object.keys(JSON.parse(readFileSync(join(SRC, '..', 'package.json'), 'utf8')).exports)
    .map((subpath) => subpath.slice('./'.length))
    .map((name) => [name, BUILT_ON[name] ?? []]),
);

/** The parts that never run in a browser. */
const MAY_USE_NODE = ['testing', 'server', 'colyseus'];

/** The file or folder directly under src/ that holds a path. */
function partOf(path) {
  const [first] = relative(SRC, path).split(sep);
  return first.replace(/\.[jt]sx?$/, '') || 'index';
}

function faultIn(file, specifier) {
  const from = partOf(file);
  if (/^knockon(\/|$)/.test(specifier)) return { messageId: 'byName' };
  if (specifier.startsWith('node:') || isBuiltin(specifier)) {
    return MAY_USE_NODE.includes(from) ? undefined : { messageId: 'node', data: { from, specifier } };
  }
  if (!specifier.startsWith('.')) return undefined;

  const to = partOf(resolve(dirname(file), specifier));
  const allowed = SUBPATHS.has(from) ? ['index', ...SUBPATHS.get(from)] : CORE.slice(0, CORE.indexOf(from));
  if (to === from || allowed.includes(to)) return undefined;
  return { messageId: 'direction', data: { from, to, allowed: allowed.join(', ') || 'nothing' } };
}

/** An ESLint rule that keeps the imports in src/ pointing one way. Type imports count too. */
export const importDirections = {
  meta: {
    type: 'problem',
    schema: [],
    messages: {
      direction: '"{{from}}" cannot import from "{{to}}". It may import: {{allowed}}.',
      node: '"{{from}}" runs in browsers too, so it cannot import "{{specifier}}".',
      byName: 'Inside src/, import by relative path, not by the package name.',
      unplaced:
        '"{{from}}" has no place in the import order. Add it to the exports map, or to CORE in scripts/import-directions.js.',
    },
  },
  create(context) {
    const from = partOf(context.filename);
    if (!CORE.includes(from) && !SUBPATHS.has(from)) {
      return { Program: (node) => context.report({ node, messageId: 'unplaced', data: { from } }) };
    }
    const check = ({ source }) => {
      if (typeof source?.value !== 'string') return;
      const fault = faultIn(context.filename, source.value);
      if (fault) context.report({ node: source, ...fault });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    };
  },
};
