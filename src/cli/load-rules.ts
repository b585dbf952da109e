import { existsSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../common/errors';
import { KnockonError } from '../index';
import { type Rules, readRules } from '../rules-file/read-rules';
import { OWN_NAME, ownFile, resolveOwn } from './own-files';

/** The absolute path of a rules file that exists. */
export function findRules(file: string): string {
  const path = resolve(file);
  if (existsSync(path) && statSync(path).isFile()) return path;
  const problem = existsSync(path)
    ? `${file} is a folder. Name the rules file in it.`
    : `There is no file ${file}. Check the path, or run knockon init to get a first game.`;
  throw new KnockonError('cli/bad-rules', problem);
}

/** The first place in a stack that is in the user's own code. */
export function placeOf(error: unknown): string | undefined {
  const places = [
    ...String((error as Error)?.stack).matchAll(/^\s+at (?:.*? \()?(\/.*?|[A-Z]:.*?):(\d+):\d+\)?$/gm),
  ];
  const own = places.find(([, path]) => !path.includes('node_modules') && !path.startsWith(ownFile('')));
  // Vite's source maps encode the spaces in a path.
  return own && `${relative('', existsSync(own[1]) ? own[1] : unescape(own[1]))}:${own[2]}`;
}

/** Runs a rules file, in TypeScript or JavaScript, and checks what it exports. It needs Vite. */
export async function loadRules(file: string): Promise<Rules> {
  const path = findRules(file);
  const { createServer, createServerModuleRunner } = await import('vite');
  const vite = await createServer({
    root: dirname(path),
    configFile: false,
    envDir: false,
    logLevel: 'silent',
    appType: 'custom',
    server: { middlewareMode: true, ws: false, watch: null },
    optimizeDeps: { noDiscovery: true },
    // Otherwise Vite runs a second copy of a Knockon that is linked, or that is the package around the rules file.
    ssr: { external: ['knockon'] },
  });
  const { ssr } = vite.environments;
  const fetchModule = ssr.fetchModule.bind(ssr);
  ssr.fetchModule = async (id, ...rest) =>
    OWN_NAME.test(id)
      ? { externalize: pathToFileURL(resolveOwn(id)!).href, type: 'module' }
      : fetchModule(id, ...rest);
  try {
    // The runner stays open, since it maps the lines in the stacks of later errors.
    const exported = await createServerModuleRunner(ssr, { hmr: false })
      .import(path)
      .catch((cause: unknown) => {
        const place = placeOf(cause);
        const problem = stripVTControlCharacters(messageOf(cause)).trim();
        const message = `${file} did not load. Fix this${place ? `, at ${place}` : ''}:\n${problem}`;
        throw new KnockonError('cli/bad-rules', message, { cause });
      });
    return readRules(exported, file);
  } finally {
    await vite.close();
  }
}
