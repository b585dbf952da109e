import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { root } from '../entries';

// Finds the release's test files that today's suite still holds, so that CI need not run them twice.

const FOLDERS = ['tests', 'property-tests', 'examples'];
const ENDINGS = ['', '.ts', '.tsx', '.js', '/index.ts'];
const CODE = /\.[jt]sx?$/;
const TAGS = /^{ tags: '\w+' }$/;
const TEST = /\.test\.tsx?$/;

const parse = (path: string): ts.SourceFile =>
  ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest);

/** The text of a statement, without its layout and the tags that say which script runs a test. */
function tokensOf(node: ts.Node, file: ts.SourceFile): string {
  const parts = node
    .getChildren(file)
    .filter((part) => part.kind !== ts.SyntaxKind.CommaToken && !TAGS.test(part.getText(file)));
  return parts.length === 0 ? node.getText(file) : parts.map((part) => tokensOf(part, file)).join(' ');
}

/** Its statements, with a line of its own for each imported name. */
function statementsOf(path: string): string[] {
  const file = parse(path);
  return file.statements.flatMap((statement) => {
    if (!ts.isImportDeclaration(statement)) return tokensOf(statement, file);
    const { name, namedBindings: named } = statement.importClause ?? {};
    if (name || !named || !ts.isNamedImports(named)) return statement.getText(file);
    return named.elements.map(
      (one) => `${one.getText(file)} from ${statement.moduleSpecifier.getText(file)}`,
    );
  });
}

/** Whether today's file has all that the release's had. Code may have gained statements, such as new tests. */
function isKept(release: string, path: string): boolean {
  const [then, now] = [join(release, path), join(root, path)];
  if (!existsSync(now)) return false;
  if (readFileSync(then).equals(readFileSync(now))) return true;
  if (!CODE.test(path)) return false;
  const kept = new Set(statementsOf(now));
  return statementsOf(then).every((statement) => kept.has(statement));
}

/** The files that any string in a file may name: imports, fixtures, and the programs and pages that it starts. */
function filesNamedIn(release: string, path: string, files: readonly string[]): string[] {
  if (!CODE.test(path)) return [];
  const names: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isStringLiteralLike(node)) names.push(node.text);
    // A path that is built may lead anywhere in its folder. The examples' programs are also named in full.
    else if (ts.isTemplateHead(node) && node.text !== 'examples/')
      names.push(node.text.replace(/[^/]*$/, ''));
    ts.forEachChild(node, visit);
  };
  visit(parse(join(release, path)));
  return names.flatMap((name) =>
    [dirname(path), '.', 'examples'].flatMap((base) => {
      const target = join(base, name).replace(/\/$/, '');
      // A string such as '.' or '/' names no folder in particular.
      const isFolder = /\w/.test(name) && name.includes('/');
      return files.filter(
        (file) =>
          ENDINGS.some((ending) => file === target + ending) ||
          (isFolder && file.startsWith(`${target}/`) && !TEST.test(file)),
      );
    }),
  );
}

/** The test files, in a copy of the release, that today's suite holds with everything that they use. */
export function unchangedTests(release: string): string[] {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(join(release, folder), { recursive: true, encoding: 'utf8' }).map((file) =>
      join(folder, file),
    ),
  ).filter((file) => statSync(join(release, file)).isFile());
  const changed = new Set(files.filter((file) => !isKept(release, file)));
  const uses = files.map((file) => [file, filesNamedIn(release, file, files)] as const);
  // The loop also visits what it adds.
  for (const one of changed) for (const [file, used] of uses) if (used.includes(one)) changed.add(file);
  return files.filter((file) => TEST.test(file) && !changed.has(file));
}
