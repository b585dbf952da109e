import type { EnvironmentModuleNode, Plugin, ViteDevServer } from 'vite';
import { printable } from '../../common/format-value';
import { ownFile, resolveOwn } from '../own-files';
import { withoutBots } from '../serve/without-bots';
import { placeIn } from './error-place';
import { PAGE, type PageSettings, SCRIPT_ID, pageScript } from './page';
import type { RulesStatus } from './rules-status';

const NO_BOTS = 'without-bots';

export interface PluginOptions {
  /** The rules file, as Vite names it. */
  readonly path: string;
  /** Its address. It must be the one that Vite gives an import of it, or the browser would run it twice. */
  readonly url: string;
  readonly settings: PageSettings;
  readonly status: RulesStatus;
}

/** Whether one of these is the file, or is imported by it at any depth. */
export function leadsTo(modules: Iterable<EnvironmentModuleNode>, file: string): boolean {
  const seen = new Set(modules);
  for (const one of seen) {
    if (one.file === file) return true;
    for (const importer of one.importers) seen.add(importer);
  }
  return false;
}

/** Serves the playtest page, gives every file the command's own Knockon, and tells the page of edits. */
export function playtestPlugin({ path, url, settings, status }: PluginOptions): Plugin {
  let version = 0;

  function answerQuestions({ environments: { client } }: ViteDevServer): void {
    const questions: Record<string, (data: Record<string, unknown>) => unknown> = {
      address({ hasBots }) {
        const query = [version && `t=${version}`, !hasBots && NO_BOTS].filter(Boolean).join('&');
        return query ? `${url}?${query}` : url;
      },
      explain: async () => (await status.problem) || undefined,
      async report({ message, stack }) {
        const place = await placeIn(String(stack), client.moduleGraph).catch(() => undefined);
        const text = String(message).split('\n').map(printable).join('\n');
        console.error(place ? `${place}: ${text}` : text);
        return place;
      },
    };
    for (const [question, reply] of Object.entries(questions))
      client.hot.on(`knockon:${question}`, async (data, page) =>
        page.send('knockon:reply', { id: data?.id, reply: await reply(data ?? {}) }),
      );
  }

  return {
    name: 'knockon:playtest',
    enforce: 'pre',
    resolveId(id) {
      if (id === SCRIPT_ID) return id;
      return id === 'knockon/lobby' ? ownFile('pages/playtest-lobby.js') : resolveOwn(id);
    },
    load: (id) => (id === SCRIPT_ID ? pageScript(settings) : undefined),
    configureServer(vite) {
      answerQuestions(vite);
      vite.middlewares.use((request, response, next) => {
        if (request.url?.split('?')[0] !== '/') return next();
        response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(PAGE);
      });
    },
    // Vite would load the whole page again, since no file accepts its own updates.
    hotUpdate({ file, modules, timestamp }) {
      const { name, moduleGraph, hot } = this.environment;
      if (name !== 'client') return undefined;
      const isRules = file === path || leadsTo(modules, path);
      const isUi = file.endsWith('.html') || modules.some(({ id }) => !id?.endsWith('.css'));
      if (!isRules && !isUi) return undefined;
      const invalidated = new Set<EnvironmentModuleNode>();
      for (const one of modules) moduleGraph.invalidateModule(one, invalidated, timestamp, true);
      if (isRules) {
        version = timestamp;
        status.check();
        // With no page open, nothing else would find the files that the rules import.
        void this.environment.warmupRequest(url);
      }
      hot.send('knockon:edit', isRules ? 'rules' : 'ui');
      return [];
    },
  };
}

/** Serves the rules file a second way, for when its bots need Node. It runs after the types have been taken out. */
export const withoutBotsPlugin: Plugin = {
  name: 'knockon:without-bots',
  transform(code, id) {
    return id.endsWith(`?${NO_BOTS}`) ? withoutBots(code, this.parse(code)) : undefined;
  },
};
