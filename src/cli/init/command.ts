import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { messageOf } from '../../common/errors';
import { KnockonError } from '../../index';
import { defineCommand } from '../command';
import { ownFile } from '../own-files';
import { PEERS, missingPeers } from '../peers';
import { addScripts } from './scripts';

const GAME = 'game.ts';
const MANIFEST = 'package.json';

const SCRIPTS = {
  dev: { line: `knockon dev ${GAME}`, purpose: 'play every seat, and edit the rules' },
  check: { line: `knockon check ${GAME}`, purpose: 'play many games, and find mistakes' },
  serve: { line: `knockon serve ${GAME}`, purpose: 'play with friends' },
  test: { line: 'vitest run', purpose: 'run the tests' },
};

/** A link that leads nowhere counts too, since a write would follow it. */
const exists = (file: string): boolean => lstatSync(file, { throwIfNoEntry: false }) !== undefined;
const starter = (file: string): string => readFileSync(ownFile(`starter/${file}.txt`), 'utf8');

/** The files to add. The test is of the starter game, so it does not go beside another. */
function newFiles(): Record<string, string> {
  const game = starter(GAME);
  const isStarter = !exists(GAME) || readFileSync(GAME, 'utf8') === game;
  return {
    [GAME]: game,
    ...(isStarter && { 'game.test.ts': starter('game.test.ts') }),
    // The database of `serve` holds its signing secret.
    '.gitignore': 'node_modules/\n*.db\n*.db-*\n',
  };
}

function addToProject(): void {
  const before = exists(MANIFEST) ? readFileSync(MANIFEST, 'utf8') : undefined;
  const lines = Object.fromEntries(Object.entries(SCRIPTS).map(([name, { line }]) => [name, line]));
  const { text, scripts } = addScripts(before, lines);
  for (const [file, content] of Object.entries(newFiles())) {
    if (exists(file)) console.log(`Kept your ${file}.`);
    else {
      writeFileSync(file, content, { flag: 'wx' });
      console.log(`Added ${file}.`);
    }
  }
  if (text !== before) {
    writeFileSync(MANIFEST, text);
    console.log(`Added scripts to ${MANIFEST}.`);
  }

  printNextSteps(scripts);
}

function printNextSteps(scripts: Readonly<Record<string, string>>): void {
  const installs = [
    ['npm install', ...missingPeers([...PEERS.serve, 'libsql'])],
    ['npm install -D', ...missingPeers(['fast-check', 'vitest'])],
  ].filter((words) => words.length > 1);
  if (installs.length > 0) console.log('\nInstall what the commands need:');
  for (const words of installs) console.log(`  ${words.join(' ')}`);
  const steps = Object.entries(SCRIPTS).map(([name, { line, purpose }]) => ({
    command: scripts[name] === line ? `npm run ${name}` : `npx ${line}`,
    purpose,
  }));
  const width = Math.max(...steps.map(({ command }) => command.length));
  console.log('\nThen:');
  for (const { command, purpose } of steps) console.log(`  ${command.padEnd(width)}  # ${purpose}`);
}

export const init = defineCommand({
  summary: 'Adds a small game, its test and scripts to this folder. It overwrites nothing.',
  takesFile: false,
  flags: {},
  async run() {
    try {
      addToProject();
      return 0;
    } catch (cause) {
      if (cause instanceof KnockonError) throw cause;
      const message = `knockon init could not use this folder: ${messageOf(cause)}\nFix that, and run it again.`;
      throw new KnockonError('cli/bad-project', message, { cause });
    }
  },
});
