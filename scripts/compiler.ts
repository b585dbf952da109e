import { join } from 'node:path';
import ts from 'typescript';
import { root } from './entries';

/** The options in tsconfig.json, with some replaced. */
export function compilerOptions(overrides: ts.CompilerOptions): ts.CompilerOptions {
  const path = join(root, 'tsconfig.json');
  const { config } = ts.readConfigFile(path, ts.sys.readFile);
  return ts.parseJsonConfigFileContent(config, ts.sys, root, overrides, path).options;
}

/** A diagnostic as `name:line: message`. */
export function formatDiagnostic(diagnostic: ts.Diagnostic, name = diagnostic.file?.fileName): string {
  const line = diagnostic.file?.getLineAndCharacterOfPosition(diagnostic.start ?? 0).line ?? 0;
  return `${name}:${line + 1}: ${ts.flattenDiagnosticMessageText(diagnostic.messageText, '\n')}`;
}
