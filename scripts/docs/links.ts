import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Slugger from 'github-slugger';
import { root } from '../entries';
import { markdown } from './page';

type Token = ReturnType<typeof markdown.parse>[number];

function anchorsIn(text: string): string[] {
  const slugger = new Slugger();
  const tokens = markdown.parse(text, {});
  return tokens
    .filter((_, index) => tokens[index - 1]?.type === 'heading_open')
    .map(({ children }) => slugger.slug(children!.map(({ content }) => content).join('')));
}

function targetsIn(token: Token): string[] {
  if (token.type.startsWith('html_')) {
    return [...token.content.matchAll(/\b(?:href|src)="([^"]*)"/g)].map((match) => match[1]);
  }
  const target = token.attrGet('href') ?? token.attrGet('src');
  return target === null ? (token.children ?? []).flatMap(targetsIn) : [String(target)];
}

/** The relative links and images on a page that lead to no file, or to no heading. */
export function brokenLinks(path: string, text = readFileSync(join(root, path), 'utf8')): string[] {
  const resolves = (target: string): boolean => {
    const [name, anchor] = target.split('#').map(decodeURIComponent);
    if (!name) return anchorsIn(text).includes(anchor);
    const file = join(root, dirname(path), name);
    if (!file.startsWith(root) || !existsSync(file)) return false;
    return !anchor || !file.endsWith('.md') || anchorsIn(readFileSync(file, 'utf8')).includes(anchor);
  };

  let line = 1;
  return markdown.parse(text, {}).flatMap((token) => {
    if (token.map) line = token.map[0] + 1;
    return targetsIn(token)
      .filter((target) => !/^([a-z][a-z\d+.-]*:|\/\/)/i.test(target) && !resolves(target))
      .map((target) => `${path}:${line}: The link to ${target} leads nowhere.`);
  });
}
