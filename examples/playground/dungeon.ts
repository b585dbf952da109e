import { type Outcome, type World, checksum, load, save, undoHistory } from 'knockon';
import { mountInspector } from 'knockon/inspector';
import { Drink, Go, Wait } from '../dungeon/model';
import { drawStatus, narrate } from '../dungeon/view';
import * as dungeon from '../dungeon/world';
import { swapRules } from './hot';
import { paintDungeon } from './paint-dungeon';

const LEVEL = [
  '#############',
  '#@..s..#...$#',
  '#......#.o..#',
  '#..##.......#',
  '#.!#...##..##',
  '#..#.g..#...#',
  '#$......#.!.#',
  '#############',
];
const LOG_LINES = 40;

let game = dungeon;
let playing: World | undefined;

import.meta.hot?.accept('../dungeon/world', (module) => {
  // There is no module if it has a syntax error.
  const edited = (module as typeof dungeon | undefined) ?? game;
  if (playing && edited !== game) swapRules(playing, game.rules, edited.rules);
  game = edited;
});

/** The dungeon beside the inspector. Returns a function to leave the page. */
export function showDungeon(page: HTMLElement): () => void {
  const find = (selector: string): HTMLElement => page.querySelector(selector)!;
  const world = (playing = game.createDungeon({ level: LEVEL, seed: 7 }));
  const start = save(world);
  const history = undoHistory(world, { limit: 200 });
  /** The log as it was in each state that the game has been in, by checksum. */
  const logs = new Map<string, Element[]>();
  let lines: Element[] = [];
  let past: World | undefined;

  function draw(): void {
    paintDungeon(page.querySelector('canvas')!, past ?? world, LEVEL[0].length, LEVEL.length);
    find('.status').textContent = drawStatus(past ?? world);
    find('.past').hidden = past === undefined;
    drawLog();
  }

  function drawLog(): void {
    const log = find('.log');
    log.replaceChildren(...(past ? (logs.get(checksum(past)) ?? []) : lines));
    log.scrollTop = log.scrollHeight;
  }

  function say(text: string, className = ''): void {
    const line = Object.assign(document.createElement('p'), { textContent: text, className });
    lines = [...lines, line].slice(-LOG_LINES);
    drawLog();
  }

  function report(outcome: Outcome<unknown>): void {
    if (outcome.ok) keepLog();
    else say(outcome.reason, 'refused');
  }

  function keepLog(): void {
    logs.set(checksum(world), lines);
  }

  /** Goes to an earlier state, and takes back what was said since. */
  function goBack(travel: () => void): void {
    travel();
    lines = logs.get(checksum(world)) ?? [];
    drawLog();
  }

  const commands: Record<string, (() => void) | undefined> = {
    ArrowLeft: () => report(world.send(Go, { direction: 'west' })),
    ArrowUp: () => report(world.send(Go, { direction: 'north' })),
    ArrowDown: () => report(world.send(Go, { direction: 'south' })),
    ArrowRight: () => report(world.send(Go, { direction: 'east' })),
    w: () => report(world.send(Wait)),
    d: () => report(world.send(Drink)),
    u: () => (history.canUndo ? goBack(() => history.undo()) : say('There is nothing to undo.', 'refused')),
    r: () => goBack(() => load(world, start)),
  };

  function press(key: string): void {
    if (past) find('.past').animate({ opacity: [0.2, 1] }, 400);
    else commands[key]!();
  }

  function onKey(event: KeyboardEvent): void {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (!commands[key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    press(key);
  }

  addEventListener('keydown', onKey);
  for (const button of page.querySelectorAll('button')) button.onclick = () => press(button.dataset.key!);
  narrate(world, say);
  world.onCommit(draw);
  const unmount = mountInspector(world, {
    container: find('.inspector'),
    onTravel(copy) {
      past = copy;
      draw();
    },
  });
  say('Move with the arrow keys, and walk into a monster to fight it.');
  keepLog();
  draw();

  return () => {
    removeEventListener('keydown', onKey);
    unmount();
    playing = undefined;
  };
}
