import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Key, emitKeypressEvents } from 'node:readline';
import type { World } from 'knockon';
import { HELP, createSession } from './session';
import { drawMap, drawStatus } from './view';
import { createDungeon } from './world';

const screen = (world: World): string => [...drawMap(world), drawStatus(world)].join('\n');

function playWithKeys(saveFile: string): void {
  const world = createDungeon();
  const press = createSession(world, saveFile);
  const show = (message: string): void => {
    console.clear();
    console.log(`${screen(world)}\n\n${HELP}\n\n${message}`);
  };
  emitKeypressEvents(process.stdin);
  process.stdin.setRawMode(true);
  process.stdin.on('keypress', (text: string | undefined, { name = text ?? '', ctrl }: Key) => {
    if (name === 'q' || (ctrl && (name === 'c' || name === 'd'))) process.exit();
    show(press(name));
  });
  show('You are the @. Walk into a monster to attack it, and slay all three to win.');
}

const SCRIPT = [
  ['Walk into a wall', 'k'],
  ['Fight the spider', 'll'],
  ['Explain the last turn', 'e'],
  ['Finish it, and take what it drops', 'lll'],
  ['Drink, and undo that', 'pu'],
  ['Save, walk on, and load', 'sjo'],
  ['Find the goblin', 'ljjllll'],
  ['Fight it, and take its gold', 'jllll'],
];

function playScript(): void {
  const folder = mkdtempSync(join(tmpdir(), 'dungeon-'));
  const world = createDungeon({ seed: 1 });
  const press = createSession(world, join(folder, 'save.json'));
  console.log(`There is no terminal to take keys from, so here is a scripted game.\n\n${screen(world)}`);
  for (const [title, keys] of SCRIPT) {
    console.log([`\n> ${title}`, ...Array.from(keys, press).filter(Boolean)].join('\n'));
  }
  console.log(`\n${screen(world)}`);
  rmSync(folder, { recursive: true });
}

if (process.stdin.isTTY && process.stdout.isTTY)
  playWithKeys(resolve(process.argv[2] ?? 'dungeon-save.json'));
else playScript();
