import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { compilerOptions } from '../compiler';
import { emitDeclarations } from '../declarations';
import { entriesIn } from './builds';

/*
 * The compiler compares each export of the release with today's. In the release's declarations, each exported
 * `X` is renamed `Released_X`, and the name `X` then means today's. So each comparison is of one declaration, and
 * an addition to `World` does not change every function that takes a world.
 */

/** Users write values of these types, so today's must accept all that the release's did. */
const WRITTEN =
  /Options$|^(Channel|Clock|Connection|MatchStore|PostgresPool|Random|SqliteDatabase|StoredMatch)$/;

/**
 * The compiler relates no two copies of a unique symbol or of a recursive conditional type, which these use.
 * They only have to exist here. The release's type tests check how they work.
 */
const INCOMPARABLE = ['Entity', 'TimerId', 'EntityShape', 'ShareOptions', 'command'];

/** For the same reason, these are compared only with their default type arguments. */
const NOT_GENERIC = ['Job', 'WorkerPool'];

const isType = (node: ts.Node): node is ts.InterfaceDeclaration | ts.TypeAliasDeclaration =>
  ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);

/** A line that compiles only if `from` is assignable to `to`. */
function assignable(label: string, from: string, to: string, parameters = ''): string {
  return `type ${label}${parameters} = <To extends ${to} = ${from}>() => To;`;
}

function comparisons(name: string, declaration: ts.Declaration): string[] {
  if (INCOMPARABLE.includes(name)) return [];
  const released = `Released_${name}`;
  if (!isType(declaration)) return [assignable(`value_${name}`, `typeof ${name}`, `typeof ${released}`)];

  const list = NOT_GENERIC.includes(name) ? undefined : declaration.typeParameters;
  const parameters = list
    ? `<${list.map((each) => each.getText().replace(/^((in|out) )+/, '')).join()}>`
    : '';
  const args = list ? `<${list.map((each) => each.name.text).join()}>` : '';
  const [now, then] = [name + args, released + args];
  if (ts.isInterfaceDeclaration(declaration)) {
    const [from, to] = WRITTEN.test(name) ? [then, now] : [now, then];
    return [
      assignable(`members_${name}`, `keyof ${then}`, `keyof ${now}`, parameters),
      assignable(`type_${name}`, from, to, parameters),
    ];
  }
  // A union may gain members.
  const [from, to] = WRITTEN.test(name) || ts.isUnionTypeNode(declaration.type) ? [then, now] : [now, then];
  return [assignable(`type_${name}`, from, to, parameters)];
}

/** A file of the release's declarations: where names start that must be renamed, and the lines to add. */
interface Edit {
  readonly starts: Set<number>;
  readonly lines: Set<string>;
}

function planEdits(release: string, today: string): Map<ts.SourceFile, Edit> {
  const entries = entriesIn(release);
  const folder = join(release, 'declarations');
  const sources = entries.map(({ source }) => source);
  emitDeclarations(sources, join(release, 'src'), folder);
  const roots = entries.map(({ stem }) => join(folder, `${stem}.d.ts`));
  const program = ts.createProgram(roots, compilerOptions({}));
  const checker = program.getTypeChecker();

  const edits = new Map<ts.SourceFile, Edit>();
  entries.forEach(({ stem }, index) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(roots[index])!)!;
    const from = `from '${join(today, 'dist', stem)}.js';`;
    for (const exported of checker.getExportsOfModule(module)) {
      const isAlias = exported.flags & ts.SymbolFlags.Alias;
      const { name, declarations = [] } = isAlias ? checker.getAliasedSymbol(exported) : exported;
      const file = declarations[0].getSourceFile();
      const { starts, lines } = edits.get(file) ?? { starts: new Set(), lines: new Set() };
      edits.set(file, { starts, lines });
      // One declaration can be exported by two entries, and must stay in both.
      const isFirst = !starts.has(ts.getNameOfDeclaration(declarations[0])!.getStart());
      lines.add(`import { ${exported.name} as ${isFirst ? name : `${name}_${index}`} } ${from}`);
      lines.add(`export { ${name} };`);
      for (const declaration of declarations) {
        starts.add(ts.getNameOfDeclaration(declaration)!.getStart());
        for (const line of comparisons(name, declaration)) lines.add(line);
      }
    }
  });
  return edits;
}

/** Checks that each export of the release is still there, and still fits the programs that used it. */
export function checkApi(release: string, today: string): void {
  const files = [...planEdits(release, today)].map(([{ fileName, text }, { starts, lines }]) => {
    for (const start of [...starts].sort((a, b) => b - a)) {
      text = `${text.slice(0, start)}Released_${text.slice(start)}`;
    }
    writeFileSync(fileName, text + [...lines].join('\n'));
    return { fileName, end: text.length };
  });

  const options = compilerOptions({ skipLibCheck: false, verbatimModuleSyntax: false });
  const program = ts.createProgram(
    files.map(({ fileName }) => fileName),
    options,
  );
  const faults = files.flatMap(({ fileName, end }) => {
    const file = program.getSourceFile(fileName)!;
    return program
      .getSemanticDiagnostics(file)
      .filter(({ start = 0 }) => start >= end)
      .map(({ start = 0, messageText }) => {
        const line = file.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
        return `${line}\n  ${ts.flattenDiagnosticMessageText(messageText, '\n', 1)}`;
      });
  });
  assert.ok(faults.length === 0, faults.join('\n\n'));
}
