import fc from 'fast-check';
import { component, globalEvent, system } from 'knockon';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Add, Score, reaches, settle } from '../table';
import { Hand, Later, Log, beside, clubOf, presence, startHost } from './club';

const Card = component('Card');
const Whisper = globalEvent('Whisper');
const whisper = system({
  name: 'whisper',
  on: Whisper,
  run({ cards }, ctx) {
    for (const card of cards) ctx.spawn(Card(card));
    ctx.schedule({ time: cards.length + 0.5 }, Later, { time: 1e6, amount: 0 });
  },
});
const rules = clubOf({
  systems: [...presence.systems, whisper],
  history: 3,
  shares: [
    ...[Score, Log, Add].map((one) => share(one)),
    share(Hand, { to: ({ viewer, value }) => value.player === viewer }),
    ...[Whisper, Card].map((one) => share(one, { to: ({ viewer }) => viewer === 'bob' })),
  ],
  // The result is secret too.
  result: (world) => (world.resource(Score) >= 100 ? world.size : undefined),
});

/** Whispers to bob. A long one is more than another process keeps for him. */
const secret = fc.array(fc.array(fc.constantFrom('ace', 'x'.repeat(9000)), { maxLength: 2 }), {
  maxLength: 3,
});
const step = fc.record({
  move: fc.constantFrom('send', 'send', 'seat', 'unseat', 'reconnect', 'reload', 'crash', 'wait'),
  elsewhere: fc.boolean(),
  secrets: fc.tuple(secret, secret),
});

async function bytesOf(steps, side) {
  const options = { wake: true, onEnd() {} };
  let host = startHost(rules, options);
  await host.create('m', { players: ['ann', 'bob'] });
  const seen = [];
  async function join(viewer) {
    const replica = await host.join(viewer);
    seen.push(replica.wire.received);
    return replica;
  }
  let ann = await join('ann');
  const moves = {
    send: (sender) => sender.send('m', Add, { amount: 30 }),
    async seat(sender) {
      if ((await sender.seat('m', 'cy')).ok) await join('cy');
    },
    unseat: (sender) => sender.unseat('m', 'cy'),
    reconnect: () => Promise.all([reaches(ann, 'connected'), ann.wire.cut()]),
    reload: () => join(null),
    async crash() {
      expect(host.errors).toEqual([]);
      host.crash();
      host = beside(host, options);
      ann = await join('ann');
    },
    wait: () => host.clock.advance(20_000),
  };
  for (const { move, elsewhere, secrets } of steps) {
    const sender = elsewhere ? beside(host) : host;
    for (const cards of secrets[side]) await sender.send('m', Whisper, { cards });
    await moves[move](sender);
    await ann.send(Add, { amount: 1 });
    await settle();
  }
  expect(host.errors).toEqual([]);
  return seen.map((texts) => [...texts]);
}

test(
  'with server events, seats, presence, history and a result, secrets still change no byte that others are sent',
  { tags: 'long' },
  async () => {
    const property = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 10 }), async (steps) => {
      expect(await bytesOf(steps, 0)).toEqual(await bytesOf(steps, 1));
    });
    await fc.assert(property, { seed: 5, numRuns: 6, endOnFailure: true });
  },
);
