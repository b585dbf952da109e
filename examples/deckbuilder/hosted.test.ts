import { globalEvent, system } from 'knockon';
import { connect, type Replica } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { createHost, game, manualClock, memoryStore } from 'knockon/server';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runExample } from '../run-example';
import { harbourBot } from './bot';
import type { CardName } from './cards';
import { harbour, shares } from './game';
import { playHotSeat } from './hot-seat';
import { mutPiles, pilesOf } from './piles';
import { SECONDS_PER_TURN, rules, setup } from './rules';
import { Piles, Summary, Turn } from './state';

/** Hosts a game that begins with these hands, and gives each player's replica. */
async function hosted(hands: Record<string, CardName[]>) {
  const Deal = globalEvent('Deal');
  const deal = system({
    name: 'deal',
    on: Deal,
    run: (_, ctx) =>
      Object.entries(hands).forEach(([player, hand]) => (mutPiles(ctx, player).hand = [...hand])),
  });
  const dealt = game({
    name: 'dealt',
    ...rules,
    systems: [...rules.systems, deal],
    setup(ctx, players) {
      setup(ctx, players);
      ctx.send(Deal);
    },
    shares,
  });
  const clock = manualClock();
  const host = createHost(dealt, { store: memoryStore(), clock });
  const players = Object.keys(hands);
  await host.create('m', { players });
  const seats = await Promise.all(
    players.map((player) => connect(host.connection('m', player), { definitions: dealt.shared })),
  );
  onTestFinished(() => seats.forEach((seat) => seat.close()));
  return { seats, clock };
}

async function pick(seat: Replica, ...picks: string[]): Promise<void> {
  expect(await answer(seat, prompts(seat)[0], ...picks)).toEqual({ ok: true });
}

test('a player sees their own hand and prompts, and only the size of other hands and decks', async () => {
  const [ann, bob] = (await hosted({ ann: ['Diver', 'Pearl'], bob: ['Spice'] })).seats;
  await pick(ann, 'Diver');
  expect(prompts(ann)[0].choice.name).toBe('Search');
  expect(pilesOf(ann, 'ann')).toMatchObject({ hand: ['Pearl'], deck: [] });
  expect(prompts(bob)).toEqual([]);
  expect(pilesOf(bob, 'ann')).toEqual({ hand: [], deck: [], table: ['Diver'], discard: [] });
  expect(bob.get(bob.named('ann')!, Summary)).toMatchObject({ hand: 1, deck: 3 });
});

test('a Squall looks the same to its player, whether or not another keeps an Anchor hidden', async () => {
  async function seenByAnn(secret: CardName) {
    const [ann, bob] = (await hosted({ ann: ['Squall'], bob: [secret, 'Herring'] })).seats;
    const seen: unknown[] = [];
    ann.onCommit(() => seen.push([[...ann.query(Piles, Summary)], ann.resource(Turn), prompts(ann)]));
    await pick(ann, 'Squall');
    await pick(bob);
    await pick(bob, 'Herring');
    expect(seen.length).toBeGreaterThan(1);
    return seen;
  }
  expect(await seenByAnn('Anchor')).toEqual(await seenByAnn('Spice'));
});

test('nobody is told of a discard until all have chosen', async () => {
  const [ann, bob, cy] = (await hosted({ ann: ['Squall'], bob: ['Pearl'], cy: ['Spice'] })).seats;
  await pick(ann, 'Squall');
  await pick(bob);
  await pick(cy);
  let updates = 0;
  cy.onCommit(() => updates++);
  await pick(bob, 'Pearl');
  expect(updates).toBe(0);
  await pick(cy, 'Spice');
  expect(pilesOf(cy, 'bob').discard).toEqual(['Pearl']);
});

test(
  'when the clock runs out in a nested choice, the keyboard goes to the next player',
  { tags: 'long' },
  async () => {
    const { seats, clock } = await hosted({ ann: ['Parrot', 'Lookout'], bob: [] });
    const shown: string[] = [];
    const terminal = {
      show: (text: string) => shown.push(text),
      passTo: async (player: string) => shown.push(`Pass to ${player}`),
      async read(first: string, signal: AbortSignal) {
        if (shown.length === 4) await clock.advance(SECONDS_PER_TURN * 1000);
        signal.throwIfAborted();
        return first;
      },
    };
    await playHotSeat(seats, terminal, () => seats[0].elapsed);
    expect(shown[3]).toContain('Put these in order');
    expect(shown[4]).toBe('Pass to bob');
    expect(shown.filter((text) => text.includes('Your time ran out'))).toHaveLength(1);
  },
);

test('a person plays to the end against a bot that the host seats', { tags: 'long' }, async () => {
  const errors: unknown[] = [];
  const bots = { search: harbourBot(3) };
  const host = createHost(harbour, { store: memoryStore(), bots, onError: (error) => errors.push(error) });
  await host.create('m', { players: ['ann', 'bob'], bots: { bob: 'search' }, seed: 1 });
  const ann = await connect(host.connection('m', 'ann'), { definitions: harbour.shared });
  const shown: string[] = [];
  const terminal = {
    show: (text: string) => shown.push(text),
    passTo: async () => expect.unreachable(),
    read: async (first: string) => first,
  };
  await playHotSeat([ann], terminal, () => ann.elapsed);
  ann.close();
  await host.close();
  expect(shown.join()).toContain('bob bought');
  expect(shown.at(-1)).toContain('The game is won by');
  expect(errors).toEqual([]);
});

describe('the program', () => {
  test('plays a whole game with no terminal', { tags: 'program' }, () => {
    const { status, stdout } = runExample('deckbuilder/main.ts', '--players', '4');
    expect(stdout).toContain("Round 8 of 8: Di's market");
    expect(stdout).toContain('The game is won by');
    expect(stdout).not.toContain('not an answer');
    expect(status).toBe(0);
  });

  test('explains itself, and refuses a wrong number of players', { tags: 'program' }, () => {
    expect(runExample('deckbuilder/main.ts', '--help').stdout).toContain('Usage:');
    expect(runExample('deckbuilder/main.ts', '--players', '5')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('from 2 to 4'),
    });
  });
});
