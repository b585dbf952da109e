import ts from 'typescript';
import { compilerOptions, formatDiagnostic } from './compiler';

/** Writes the declarations of `sources` and of what they import. It checks no types: `npm run typecheck` does. */
export function emitDeclarations(sources: string[], rootDir: string, outDir: string): void {
  const options = compilerOptions({
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir,
    outDir,
  });
  const { diagnostics } = ts.createProgram(sources, options).emit();
  if (diagnostics.length > 0) throw new Error(diagnostics.map((each) => formatDiagnostic(each)).join('\n'));
}
