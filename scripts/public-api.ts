import { join, resolve } from 'node:path';
import ts from 'typescript';
import { compilerOptions, formatDiagnostic } from './compiler';
import { entries, root } from './entries';

const SRC = join(root, 'src');
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** A program of the declarations that src/ gives, which hold all that users can see and no bodies. */
function declarationProgram(): ts.Program {
  const options = compilerOptions({ noEmit: false, declaration: true, emitDeclarationOnly: true });
  const emitted = new Map<string, string>();
  const sources = entries.map(({ source }) => source);
  const program = ts.createProgram(sources, options);
  const { diagnostics } = program.emit(undefined, (path, text) => emitted.set(resolve(path), text));
  if (diagnostics.length > 0) throw new Error(diagnostics.map((each) => formatDiagnostic(each)).join('\n'));

  const host = ts.createCompilerHost(options);
  const inSrc = (path: string): boolean => resolve(path).startsWith(SRC);
  host.fileExists = (path) => (inSrc(path) ? emitted.has(resolve(path)) : ts.sys.fileExists(path));
  host.readFile = (path) => (inSrc(path) ? emitted.get(resolve(path)) : ts.sys.readFile(path));
  return ts.createProgram([...emitted.keys()], options, host);
}

function print(declaration: ts.Declaration): string {
  const text = printer.printNode(ts.EmitHint.Unspecified, declaration, declaration.getSourceFile());
  return (ts.isVariableDeclaration(declaration) ? `const ${text};` : text)
    .replace(/^(export )?(declare )?/, '')
    .replace(/import\("\.[^"]*"\)\./g, '')
    .replace(/^ *(#private;|private (?!constructor).*)\n/gm, '');
}

function isOurTopLevel(declaration: ts.Declaration): boolean {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const file = declaration.getSourceFile();
  return statement.parent === file && resolve(file.fileName).startsWith(SRC);
}

/** Every export of every entry with its members, then the unexported types that those mention. */
export function publicApi(): string {
  const program = declarationProgram();
  const checker = program.getTypeChecker();
  const target = (symbol: ts.Symbol): ts.Symbol =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const describe = (symbol: ts.Symbol): string => (symbol.declarations ?? []).map(print).join('\n');

  const exported = new Set<ts.Symbol>();
  const sections = entries.map(({ specifier, source }) => {
    const file = program.getSourceFile(source.replace(/\.ts$/, '.d.ts'));
    if (!file) throw new Error(`${specifier} is in the exports map, but ${source} does not exist.`);
    const module = checker.getSymbolAtLocation(file)!;
    const items = [...checker.getExportsOfModule(module)]
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((symbol) => {
        exported.add(target(symbol));
        const isValue = checker.getPropertyOfType(checker.getTypeOfSymbol(module), symbol.name);
        return `## ${isValue ? 'value' : 'type'} ${symbol.name}\n${describe(target(symbol))}`;
      });
    return [`# ${specifier}`, ...items];
  });

  // A change to one of these changes the API, though no export's own text moves.
  const reached = new Set(exported);
  const visit = (node: ts.Node): void => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    if (symbol && target(symbol).declarations?.some(isOurTopLevel)) reached.add(target(symbol));
    ts.forEachChild(node, visit);
  };
  for (const symbol of reached) symbol.declarations?.forEach(visit);
  const unexported = [...reached].filter((symbol) => !exported.has(symbol)).map(describe);

  return `${[...sections.flat(), '# Not exported, but mentioned above', ...unexported.sort()].join('\n\n')}\n`;
}
