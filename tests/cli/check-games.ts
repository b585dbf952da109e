import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/entries';
import { folderWith, knockon } from './run-command';

/**
 * The text of a rules file. Players take turns to add 1, 2 or 3, and the one who reaches 10 wins. Each part is code
 * that goes into it, so that a test shows only its bug.
 */
export function counting({ top = '', setup = '', turn = '', add = '', by = 'by', game = '' } = {}) {
  return `
import { Enter, component, entityEvent, globalEvent, resource, system, tag } from 'knockon';
import { randomBot, searchBot } from 'knockon/bots';
import { act, autoAnswer, choice, choose, chooseValue, flow, prompts, sleep, start } from 'knockon/flow';
import { command, game, share } from 'knockon/server';
import * as v from 'valibot';
import { z } from 'zod';

const Total = resource('Total', { default: 0 });
const Winner = resource<string>('Winner');
const Note = resource('Note', { default: 0 });
const Add = choice<number>('Add', { label: (amount) => 'Add ' + amount });
const score = (world) => (world.hasResource(Winner) ? { [world.resource(Winner)]: 1 } : undefined);
${top}
const play = flow('play', function* (players) {
  for (let turn = 0; ; turn++) {
    const by = players[turn % players.length];
    ${turn}
    const amount = yield* choose(Add, { by: ${by}, options: [1, 2, 3] });
    const isOver = yield* act((ctx) => {
      const total = ctx.resource(Total) + amount;
      ctx.setResource(Total, total);
      ${add}
      if (total >= 10) ctx.setResource(Winner, by);
      return total >= 10;
    });
    if (isOver) return;
  }
});
const base = {
  name: 'counting',
  players: 2,
  flows: [play, Add],
  definitions: [Note],
  shares: [share(Total), share(Winner)],
  score,
  setup(ctx, players, options) {
    ${setup}
    start(ctx, play(players));
  },
};
export default game({ ...base, ${game} });
`;
}

/** The same game with a command and no flows. `run` goes at the start of its system. */
export const commanding = (schema: string, run = '') =>
  counting({
    top: `
const Raise = globalEvent('Raise');
const raise = system({ name: 'raise', on: Raise, run({ player, amount }, ctx) {
  const total = ctx.resource(Total) + amount;
  ${run}
  ctx.setResource(Total, total);
  if (total >= 10) ctx.setResource(Winner, player);
} });`,
    game: `flows: undefined, setup() {}, systems: [raise], commands: [command(Raise, ${schema})]`,
  });

/** A project with these files, in which Knockon is installed. */
export function projectWith(files: Record<string, string>) {
  const folder = folderWith({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/knockon'));
  for (const name of ['vitest', 'zod', 'valibot'])
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  return folder;
}

export const checkText = (rules: string, ...flags: string[]) =>
  knockon(projectWith({ 'game.ts': rules }), 'check', 'game.ts', '--games', '8', ...flags);

export function check(rules: string, ...flags: string[]) {
  const { status, stdout } = checkText(rules, '--json', ...flags);
  return { status, ...JSON.parse(stdout) };
}
