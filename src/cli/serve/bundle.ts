import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { InlineConfig, Plugin, Rolldown } from 'vite';
import { messageOf } from '../../common/errors';
import { KnockonError } from '../../index';
import { resolveOwn } from '../own-files';
import { withoutBots } from './without-bots';

export type Output = Rolldown.RolldownOutput['output'];

export interface BundleOptions {
  /** The path of the rules file. */
  readonly rules: string;
  readonly config: InlineConfig;
  /** The error for a build that fails. */
  refuse(problem: string): never;
}

/** What Vite says of each error, without the stack that it adds. */
function problemOf(error: unknown): string {
  const { errors = [error] } = error as { errors?: unknown[] };
  const text = stripVTControlCharacters(errors.slice(0, 3).map(messageOf).join('\n'));
  return text.replace(/\n\s+at .*/g, '').trim();
}

/** Builds a page in memory, with the command's own copy of Knockon, and the rules without their bots. */
export async function bundle({ rules, config, refuse }: BundleOptions): Promise<Output> {
  const { build, mergeConfig, normalizePath } = await import('vite');
  const rulesId = normalizePath(realpathSync(rules));
  /** For each of Node's modules, a file that imports it. */
  const importers = new Map<string, string>();
  const plugin: Plugin = {
    name: 'knockon',
    resolveId: {
      order: 'pre',
      handler(id, importer = '') {
        // A package may name one of Node's modules that it does not use in a browser. Vite sees to those.
        if (!isBuiltin(id) || importer.includes('/node_modules/')) return resolveOwn(id);
        importers.set(id, importer);
        return { id, external: true, moduleSideEffects: false };
      },
    },
    transform: {
      filter: { code: 'bots' },
      handler(code, id) {
        return id === rulesId ? withoutBots(code, this.parse(code)) : undefined;
      },
    },
  };
  const defaults: InlineConfig = {
    configFile: false,
    envDir: false,
    publicDir: false,
    logLevel: 'silent',
    // So that the site also works under a path of a proxy.
    base: './',
    plugins: [plugin],
    build: { write: false, reportCompressedSize: false, modulePreload: { polyfill: false } },
  };
  const built = await build(mergeConfig(defaults, config)).catch((error: unknown) =>
    refuse(problemOf(error)),
  );
  const { output } = built as Rolldown.RolldownOutput;

  const fromNode = output
    .flatMap((file) => (file.type === 'chunk' ? file.imports : []))
    .find((id) => importers.has(id));
  if (fromNode === undefined) return output;
  const message =
    `${relative('', importers.get(fromNode)!)} imports ${fromNode}, which a browser does not have. ` +
    'The page runs the rules file too, so only its bots may use Node. Take that import out of the rest.';
  throw new KnockonError('cli/bad-rules', message);
}
