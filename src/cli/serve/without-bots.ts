import type { ESTree } from 'vite';

/** A piece of a module's top level that can be taken out by itself. */
interface Part {
  readonly start: number;
  readonly end: number;
  readonly declares: readonly string[];
  readonly exports: readonly string[];
  readonly uses: readonly string[];
}

/** The variables that code names. It knows nothing of scopes, which can only make it keep too much. */
function namesIn(node: unknown): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const { type, name, computed } = node as { type?: string; name: string; computed?: boolean };
  if (type === 'Identifier') return [name];
  const isFieldName = (field: string): boolean => !computed && (field === 'key' || field === 'property');
  return Object.entries(node).flatMap(([field, child]) => (isFieldName(field) ? [] : namesIn(child)));
}

function declaredBy(node: ESTree.Node | null): string[] {
  if (node?.type === 'ImportDeclaration') return node.specifiers.map(({ local }) => local.name);
  if (node?.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => namesIn(id));
  return node?.type === 'FunctionDeclaration' || node?.type === 'ClassDeclaration' ? namesIn(node.id) : [];
}

function partsOf(node: ESTree.Program['body'][number]): Part[] {
  const { start, end } = node;
  if (node.type !== 'ExportNamedDeclaration') {
    const uses = node.type === 'ImportDeclaration' ? [] : namesIn(node);
    const exports = node.type === 'ExportAllDeclaration' ? namesIn(node.exported) : [];
    return [{ start, end, declares: declaredBy(node), exports, uses }];
  }
  const { declaration, specifiers, source } = node;
  const declares = declaredBy(declaration);
  if (declaration) return [{ start, end, declares, exports: declares, uses: namesIn(declaration) }];
  return specifiers.map((one, at) => ({
    // An item of a list goes with one comma, and the only item takes the statement with it.
    start: specifiers.length === 1 ? start : (specifiers[at - 1]?.end ?? one.start),
    end: specifiers.length === 1 ? end : at === 0 ? specifiers[1].start : one.end,
    declares: [],
    exports: namesIn(one.exported),
    uses: source ? [] : namesIn(one.local),
  }));
}

/**
 * Takes the export `bots` out of a rules file, with the declarations and imports that only it uses. Bots run on the
 * server, and may use Node. A bundler would keep them, since making one is a call that could have effects.
 */
export function withoutBots(code: string, program: ESTree.Program): string {
  const parts = program.body.flatMap(partsOf);
  const declaring = new Map(parts.flatMap((part) => part.declares.map((name) => [name, part] as const)));

  function neededBy(roots: readonly Part[]): Set<Part> {
    const needed = new Set(roots);
    for (const { uses } of needed)
      for (const name of uses) if (declaring.has(name)) needed.add(declaring.get(name)!);
    return needed;
  }

  const forBots = neededBy(parts.filter(({ exports }) => exports.includes('bots')));
  const isForPage = (part: Part): boolean =>
    !forBots.has(part) || part.exports.some((name) => name !== 'bots');
  const kept = neededBy(parts.filter(isForPage));
  return parts
    .filter((part) => !kept.has(part))
    .reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), code);
}
