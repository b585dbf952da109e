import type { World } from 'knockon';
import { playMatches } from 'knockon/bots';
import { harbourBot, result } from './bot';
import { cardNames, cards, type CardName } from './cards';
import { newGame } from './rules';
import { Bought } from './state';

export interface BalanceOptions {
  players: readonly string[];
  games: number;
  iterations: number;
  onProgress?: (played: number) => void;
}

/** Has bots play many games. For each card it gives the copies bought, and the score of each player who bought any. */
export async function measureBalance({ players, games, iterations, onProgress }: BalanceOptions) {
  const rows = cardNames.map((card) => ({ card, copies: 0, scores: [] as number[] }));
  let purchases: { player: string; card: CardName }[] = [];

  function setup(seed: number): World {
    const world = newGame(players, { seed, strict: false });
    purchases = [];
    // Listeners are not called for what a bot only tries.
    world.on(Bought, (purchase) => purchases.push(purchase));
    return world;
  }

  const { bySeat } = await playMatches({
    setup,
    score: result,
    bots: Object.fromEntries(players.map((player) => [player, harbourBot(iterations)])),
    games,
    onProgress({ played, scores }) {
      for (const row of rows) {
        const buyers = purchases.filter(({ card }) => card === row.card).map(({ player }) => player);
        row.copies += buyers.length;
        for (const player of new Set(buyers)) row.scores.push(scores?.[player] ?? 0);
      }
      onProgress?.(played);
    },
  });
  return { games, rows, bySeat };
}

const percent = (share: number) => `${Math.round(100 * share)}%`;
const mean = (list: number[]) => list.reduce((a, b) => a + b) / list.length;
const line = (name: string, ...cells: (string | number)[]) =>
  name.padEnd(12) + cells.map((cell) => String(cell).padStart(15)).join('');

export function drawBalance({ games, rows, bySeat }: Awaited<ReturnType<typeof measureBalance>>): string {
  const seats = Object.entries(bySeat);
  return [
    line('Card', 'Cost', 'Bought a game', 'Buyers', 'Buyers won'),
    ...rows.map(({ card, copies, scores }) =>
      line(
        card,
        cards[card].cost,
        (copies / games).toFixed(1),
        scores.length,
        scores.length > 0 ? percent(mean(scores)) : '-',
      ),
    ),
    '',
    line('Seat', 'Won', '95% interval'),
    ...seats.map(([seat, { score, interval }]) =>
      line(seat, percent(score), interval.map(percent).join(' to ')),
    ),
    '',
    `An even share of the ${games} games is ${percent(1 / seats.length)}. A shared win counts in part.`,
    'Bots buy what `evaluate` in bot.ts values, so a card that they avoid may still be good.',
    'Few buyers prove little, and an expensive card also goes to those who are already ahead.',
  ].join('\n');
}
