import { styleText } from 'node:util';
import type { Reader } from 'knockon';
import { cardNames, cards, describe, type CardName } from './cards';
import { pilesOf } from './piles';
import { ROUNDS } from './rules';
import { Players, Stock, Summary, Turn, Winners } from './state';

export const bold = (text: string) => (process.stdout.isTTY ? styleText('bold', text) : text);
const list = (pile: readonly CardName[]) => pile.join(', ') || 'nothing';

function playerRows(world: Reader): string[] {
  return world.resource(Players).map((player) => {
    const { fame, hand, deck } = world.get(world.named(player)!, Summary)!;
    const { table, discard } = pilesOf(world, player);
    const counts = `${String(fame).padStart(2)} fame   hand ${hand}, deck ${deck}, discard ${discard.length}`;
    return `  ${player.padEnd(10)} ${counts}${table.length > 0 ? `, played ${list(table)}` : ''}`;
  });
}

/** The table as one player sees it. */
export function drawTable(world: Reader, viewer: string, news: readonly string[]): string {
  const { round, player, phase, coins } = world.resource(Turn);
  const stock = world.resource(Stock);
  return [
    bold('  Card       Cost Left'),
    ...cardNames.map(
      (name) =>
        `  ${name.padEnd(12)} ${cards[name].cost} ${String(stock[name]).padStart(4)}   ${describe(name)}`,
    ),
    '',
    ...playerRows(world),
    ...news.map((line) => `  ${line}`),
    '',
    bold(`Round ${round} of ${ROUNDS}: ${player}'s ${phase}. Coins: ${coins}`),
    `${bold(`${viewer}'s hand:`)} ${list(pilesOf(world, viewer).hand)}`,
  ].join('\n');
}

export const drawResult = (world: Reader): string =>
  [bold(`The game is won by ${world.resource(Winners).join(' and ')}.`), ...playerRows(world)].join('\n');
