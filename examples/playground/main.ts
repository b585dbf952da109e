import { showDungeon } from './dungeon';
import { showParticles } from './particles';

const main = document.querySelector('main')!;
let leave = (): void => {};

function route(): void {
  const page = location.hash === '#particles' ? '#particles' : '#dungeon';
  leave();
  main.replaceChildren(document.querySelector<HTMLTemplateElement>(page)!.content.cloneNode(true));
  for (const link of document.querySelectorAll('a')) link.ariaCurrent = link.hash === page ? 'page' : null;
  leave = page === '#dungeon' ? showDungeon(main) : showParticles(main);
}

addEventListener('hashchange', route);
route();
