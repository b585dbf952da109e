import { SourceMap, type SourceMapPayload } from 'node:module';
import { relative } from 'node:path';
import type { EnvironmentModuleGraph } from 'vite';
import { isAuthorsFile } from './files';

/** The first file and line of the author's own in a stack from the browser, which has those of the compiled code. */
export async function placeIn(stack: string, graph: EnvironmentModuleGraph): Promise<string | undefined> {
  for (const [, url, line, column] of stack.matchAll(/https?:\/\/[^/\s]+(\/\S*?):(\d+):(\d+)/g)) {
    const found = await graph.getModuleByUrl(decodeURI(url)).catch(() => undefined);
    if (!found?.file || !isAuthorsFile(found.file)) continue;
    const map = found.transformResult?.map as SourceMapPayload | null | undefined;
    const entry: { originalLine?: number } = map?.mappings
      ? new SourceMap(map).findEntry(Number(line) - 1, Number(column) - 1)
      : {};
    return `${relative('', found.file)}:${entry.originalLine === undefined ? line : entry.originalLine + 1}`;
  }
  return undefined;
}
