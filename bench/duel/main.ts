// The duel's bot against the bot that it replaced, and against random answers. See ../README.md.
import { ok } from 'node:assert';
import { parseArgs } from 'node:util';
import { World } from 'knockon';
import { playMatches, randomBot } from 'knockon/bots';
import { flows } from 'knockon/flow';
import { ITERATIONS, duelBot, score } from '../../examples/duel/bot';
import { duelFlows } from '../../examples/duel/flows';
import { deal, rules } from '../../examples/duel/rules';
import { Turn, Winner } from '../../examples/duel/state';
import { oldBot } from './old-bot';

const { values } = parseArgs({
  options: {
    games: { type: 'string', default: '100' },
    iterations: { type: 'string', default: String(ITERATIONS) },
    seed: { type: 'string', default: '0' },
  },
});
const [games, iterations, seed] = [values.games, values.iterations, values.seed].map(Number);
ok(games > 0 && games % 2 === 0, '--games takes an even number from 2 up.');
ok(Number.isInteger(iterations) && iterations > 0, '--iterations takes a whole number from 1 up.');
ok(Number.isInteger(seed), '--seed takes a whole number.');

const players = ['South', 'North'];

/** Each deal is played twice, and the bots change sides in between. */
function setup(game: number): World {
  const world = new World({
    systems: [...rules, ...flows(duelFlows)],
    definitions: [Turn, Winner],
    seed: `${seed}/${game >> 1}`,
    strict: false,
  });
  world.run((ctx) => deal(ctx, players));
  return world;
}

const opponents = [
  { name: 'The bot of 0.1.0', bot: oldBot, games },
  { name: '`randomBot`', bot: randomBot(), games: 2 * Math.ceil(games / 10) },
];
const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

console.log(`| Opponent, at ${iterations} iterations | Games | Score | 95% interval |`);
console.log('| --- | --- | --- | --- |');
for (const { name, bot, games } of opponents) {
  const bots = { ours: duelBot(iterations), theirs: bot };
  const { byBot, unfinished } = await playMatches({ setup, score, players, bots, games });
  ok(unfinished === 0, 'A game did not finish.');
  const { score: mean, interval } = byBot.ours;
  console.log(`| ${name} | ${games} | ${percent(mean)} | ${interval.map(percent).join(' to ')} |`);
}
