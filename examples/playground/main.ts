import { showDungeon } from './dungeon';
import { showEpidemic } from './epidemic';
import { showParticles } from './particles';
import { showQueue } from './queue';

const PAGES = new Map([
  ['#dungeon', showDungeon],
  ['#particles', showParticles],
  ['#queue', showQueue],
  ['#epidemic', showEpidemic],
]);

const main = document.querySelector('main')!;
let leave = (): void => {};

function route(): void {
  const page = PAGES.has(location.hash) ? location.hash : '#dungeon';
  leave();
  main.replaceChildren(document.querySelector<HTMLTemplateElement>(page)!.content.cloneNode(true));
  for (const link of document.querySelectorAll('a')) link.ariaCurrent = link.hash === page ? 'page' : null;
  leave = PAGES.get(page)!(main);
}

addEventListener('hashchange', route);
route();
