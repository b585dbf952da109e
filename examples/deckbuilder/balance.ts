import { parseArgs } from 'node:util';
import { readFlags, wholeNumber } from '../flags';
import { NAMES } from './names';
import { drawBalance, measureBalance } from './report';

const help = `Has bots play Harbour, and prints how each card and each seat did.

Usage: npm run deckbuilder:balance -- [--games 20] [--players 2] [--iterations 40]

  --games       How many games to play.
  --players     How many bots play each game, from 2 to 4.
  --iterations  How many playouts a bot makes for one decision.
  --help        Shows this text.

The same flags give the same report.`;

const options = readFlags('deckbuilder:balance', help, () => {
  const { values } = parseArgs({
    options: {
      games: { type: 'string', default: '20' },
      players: { type: 'string', default: '2' },
      iterations: { type: 'string', default: '40' },
    },
  });
  return {
    games: wholeNumber('games', values.games, 1, 100_000),
    players: NAMES.slice(0, wholeNumber('players', values.players, 2, 4)),
    iterations: wholeNumber('iterations', values.iterations, 1, 100_000),
  };
});

const BAR_WIDTH = 30;

/** The bar goes to stderr, so that stdout holds the report alone. In a log, it gets a line for each tenth. */
function onProgress(played: number): void {
  const { games } = options;
  const bar = `[${'#'.repeat((BAR_WIDTH * played) / games).padEnd(BAR_WIDTH, '.')}] ${played} of ${games} games`;
  if (process.stderr.isTTY) process.stderr.write(`\r${bar}${played === games ? '\n\n' : ''}`);
  else if (played === games || played % Math.ceil(games / 10) === 0) console.error(bar);
}

onProgress(0);
console.log(drawBalance(await measureBalance({ ...options, onProgress })));
