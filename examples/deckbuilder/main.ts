import { createInterface } from 'node:readline/promises';
import { parseArgs } from 'node:util';
import { connect } from 'knockon/client';
import { createHost, memoryStore } from 'knockon/server';
import { readFlags, wholeNumber } from '../flags';
import { harbourBot } from './bot';
import { harbour } from './game';
import { playHotSeat, type Terminal } from './hot-seat';
import { NAMES } from './names';
import { HAND_SIZE, PLAYS_PER_TURN, ROUNDS, SECONDS_PER_TURN } from './rules';

const help = `Harbour, a deck-building game for players at one keyboard.

Usage: npm run deckbuilder -- [--players 3 | --players Ann,Bob,Cy] [--bots 1]

  --players  How many play, from 2 to 4, or their names. The default is 2.
  --bots     How many of those players are bots. They take the last seats.
  --help     Shows this text.

A turn lasts ${SECONDS_PER_TURN} seconds. On your voyage, play up to ${PLAYS_PER_TURN} cards. At the market, the
cards left in your hand pay coins, and you buy cards for your discard pile.
Then you discard your hand and draw ${HAND_SIZE}. After ${ROUNDS} rounds, the most fame wins.

With no terminal, it reads one answer from each line of its input. When the
input ends, every player takes the first thing on offer.`;

function readSeats() {
  const { values } = parseArgs({
    options: { players: { type: 'string', default: '2' }, bots: { type: 'string', default: '0' } },
  });
  const players = /^[2-4]$/.test(values.players)
    ? NAMES.slice(0, Number(values.players))
    : values.players.split(',').map((name) => name.trim());
  if (
    players.length < 2 ||
    players.length > 4 ||
    players.includes('') ||
    new Set(players).size < players.length
  ) {
    throw new Error('--players takes a number from 2 to 4, or that many different names.');
  }
  const people = players.length - wholeNumber('bots', values.bots, 0, players.length - 1);
  return { players, people: players.slice(0, people), bots: players.slice(people) };
}

function keyboard(): Terminal {
  const input = createInterface({ input: process.stdin, output: process.stdout });
  input.on('close', () => process.exit());
  const show = (text: string) => {
    console.clear();
    console.log(text);
  };
  return {
    show,
    passTo(player, signal) {
      show(`Pass the keyboard to ${player}.`);
      return input.question('Press Enter when nobody else is looking. ', { signal });
    },
    read: (_, signal) => input.question('> ', { signal }),
  };
}

function pipe(): Terminal {
  const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  return {
    show: (text) => console.log(`\n${text}`),
    passTo: async () => {},
    async read(first) {
      const line: string = (await lines.next()).value ?? first;
      console.log(`> ${line}`);
      return line;
    },
  };
}

const { players, people, bots } = readFlags('deckbuilder', help, readSeats);

const host = createHost(harbour, { store: memoryStore(), bots: { search: harbourBot() } });
const began = Date.now();
await host.create('table', { players, bots: Object.fromEntries(bots.map((bot) => [bot, 'search'])) });
const seats = await Promise.all(
  people.map((player) => connect(host.connection('table', player), { definitions: harbour.shared })),
);

await playHotSeat(seats, process.stdin.isTTY ? keyboard() : pipe(), () => (Date.now() - began) / 1000);

for (const seat of seats) seat.close();
await host.close();
process.stdin.destroy();
