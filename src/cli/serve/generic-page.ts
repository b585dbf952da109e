import { dirname, resolve } from 'node:path';
import { KnockonError } from '../../index';
import type { Rules } from '../../rules-file/read-rules';
import { ownFile } from '../own-files';
import { bundle } from './bundle';
import type { Page, PageFile } from './files';

const ENTRY = 'knockon:site';

/**
 * Zod and each replica try `new Function`, and go on without it. The policy forbids it, and the browser logs each try as
 * an error. This runs first, and refuses with nothing logged. A minifier drops the `new`, so a call is refused too.
 */
const NO_EVAL = `
  function refuse() { throw new EvalError('The content security policy of this page forbids new Function.'); }
  globalThis.Function = Function.prototype.constructor = new Proxy(Function, { apply: refuse, construct: refuse });`;

function policy(isCluster: boolean): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    'img-src data:',
    // In a cluster, a room may be at the address of any process.
    `connect-src 'self'${isCluster ? ' ws: wss:' : ''}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}

/** A game's name has only letters, digits, `_` and `-`, so it needs no escaping. */
const html = (name: string, script: string, style: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${style}">
<script type="module" src="${script}"></script>
<p class="site-stalled">The page has not started. It needs JavaScript. The browser's console may say more.</p>
</html>
`;

/** Joins the site that comes with Knockon to a rules file. */
export async function buildGenericPage(file: string, rules: Rules, isCluster: boolean): Promise<Page> {
  const names = ['game', ...(['options', 'instructions'] as const).filter((name) => rules[name])].join(', ');
  const entry = `
    import 'knockon:no-eval';
    import ${JSON.stringify(ownFile('pages/site.css'))};
    import { mount } from ${JSON.stringify(ownFile('pages/site.js'))};
    import { default as ${names} } from ${JSON.stringify(resolve(file))};
    mount({ ${names} });`;
  const modules = new Map([
    [ENTRY, entry],
    ['knockon:no-eval', NO_EVAL],
  ]);
  const output = await bundle({
    rules: file,
    config: {
      root: dirname(resolve(file)),
      css: { postcss: {} },
      plugins: [
        {
          name: 'knockon:entry',
          resolveId: (id) => (modules.has(id) ? id : undefined),
          load: (id) => modules.get(id),
        },
      ],
      build: { assetsInlineLimit: 0, cssCodeSplit: false, rolldownOptions: { input: { site: ENTRY } } },
    },
    refuse(problem) {
      throw new KnockonError('cli/bad-rules', `${file} cannot be built for a browser. Fix this:\n${problem}`);
    },
  });

  // Vite also copies each file that the rules name by `new URL(…, import.meta.url)`. Those are not for players.
  const files = output.flatMap((one): PageFile[] => {
    if (one.type === 'chunk') return [{ path: one.fileName, content: one.code, isHashed: true }];
    return one.names[0] === 'style.css' ? [{ path: one.fileName, content: one.source, isHashed: true }] : [];
  });
  const style = files.find(({ path }) => path.endsWith('.css'))!;
  return {
    files: [...files, { path: 'index.html', content: html(rules.game.name, output[0].fileName, style.path) }],
    headers: { 'content-security-policy': policy(isCluster), 'referrer-policy': 'no-referrer' },
  };
}
