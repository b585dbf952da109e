import fc from 'fast-check';
import { Enter, component, globalEvent, relation, resource, tag } from 'knockon';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Face, reaches, table } from '../table';

const InDeck = tag('InDeck');
const Back = tag('Back');
const Slot = component('Slot');
const Aim = component('Aim');
const Marks = relation('Marks');
const Last = resource('Last');
const Log = resource('Log', { default: { cards: [], count: 0 } });
const Deadline = resource('Deadline', { default: 0 });
const Plan = resource('Plan', { default: 0 });
const Shown = globalEvent('Shown');

const BOARD = 1;
const rules = {
  shares: [
    ...[Back, Slot, Marks, Deadline].map((one) => share(one)),
    ...[Last, Aim, Shown].map((one) => share(one, { entities: true })),
    share(Log, { entities: { cards: [true] } }),
    share(Face, { to: ({ viewer }) => viewer === 'bob' }),
  ],
  hides: ({ entity, world }) => world.has(entity, InDeck),
  forgetOn: [Enter(InDeck)],
  definitions: [InDeck, Plan],
  setup(ctx) {
    ctx.spawn(Slot('board'));
    for (const face of ['ace', 'king', 'queen']) ctx.spawn(Face(face), InDeck);
  },
};

/** What a public move does with the card in a slot. */
const MOVES = {
  last: (ctx, card) => ctx.setResource(Last, card),
  aim: (ctx, card) => ctx.insert(BOARD, Aim(card)),
  mark: (ctx, card) => ctx.insert(BOARD, Marks(card)),
  log: (ctx, card) => ctx.mutResource(Log).cards.push(card),
  count: (ctx) => ctx.mutResource(Log).count++,
  show: (ctx, card) => ctx.send(Shown, card),
  showLater: (ctx, card) => ctx.schedule({ time: 20 }, Shown, card),
  shuffle: (ctx, card) => [ctx.remove(card, Slot), ctx.insert(card, InDeck)],
  swap: (ctx, card, slot, pick) => [MOVES.shuffle(ctx, card), draw(ctx, slot, pick, [card])],
};

function draw(ctx, slot, pick, returned = []) {
  const deck = [...ctx.query(InDeck).entities(), ...returned].sort();
  const card = deck[pick % deck.length];
  ctx.remove(card, InDeck);
  ctx.insert(card, Back, Slot(slot));
}

/** Which card is drawn, and how far into the wait before the move an unseen command comes. */
const secret = fc.record({ pick: fc.nat(2), unseenAt: fc.option(fc.integer({ min: 1, max: 99 })) });
const step = fc.record({
  move: fc.constantFrom(...Object.keys(MOVES), 'shuffle', 'swap', 'reconnect', 'restart'),
  slot: fc.nat(1),
  wait: fc.nat(90).map((tenths) => tenths * 337),
  secrets: fc.tuple(secret, secret),
});

async function bytesOf(steps, side) {
  const at = await table(rules);
  const [ann, spectator] = [await at.join('ann'), await at.join(null)];
  for (const { move, slot, wait, secrets } of steps) {
    const { pick, unseenAt } = secrets[side];
    const early = Math.floor((wait * (unseenAt ?? 0)) / 100);
    await at.clock.advance(early);
    if (unseenAt !== null) await at.act((ctx) => ctx.setResource(Plan, ctx.random.float()));
    await at.clock.advance(wait - early);
    if (move === 'restart') await at.restart();
    else if (move === 'reconnect') await Promise.all([reaches(ann, 'connected'), ann.wire.cut()]);
    else {
      await at.act((ctx) => {
        ctx.setResource(Deadline, [ctx.elapsed, ctx.elapsed + 30]);
        const [card] = [...ctx.query(Slot)].find(([, held]) => held === slot) ?? [];
        if (card === undefined) draw(ctx, slot, pick);
        else MOVES[move](ctx, card, slot, pick);
      });
    }
  }
  await at.clock.advance(30_000);
  at.close();
  expect(at.errors).toEqual([]);
  return [ann.wire.received, spectator.wire.received];
}

test('two matches that differ only in secrets send the same bytes', { tags: 'long' }, async () => {
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 8, maxLength: 20, size: 'max' }),
    async (steps) => {
      expect(await bytesOf(steps, 0)).toEqual(await bytesOf(steps, 1));
    },
  );
  await fc.assert(property, { seed: 11, numRuns: 25, endOnFailure: true });
});

test('a redact that puts the same list in each result leaks nothing to the next viewer', async () => {
  const cards = [];
  const redact = ({ viewer, value }) => {
    cards[0] = viewer === 'ann' ? value.card : null;
    return { ...value, card: cards };
  };
  const at = await table({ shares: [share(Face, { redact })] });
  const viewers = [await at.join('ann'), await at.join('bob')];
  await at.act((ctx) => ctx.spawn(Face({ card: 'ace' })));
  expect(viewers.map((one) => one.query(Face).single()[1])).toEqual([{ card: ['ace'] }, { card: [null] }]);
});

test('a redact that gives the same object each time leaks nothing to the next viewer', async () => {
  const Drawn = globalEvent('Drawn');
  const scratch = {};
  const redact = ({ viewer, value }) =>
    Object.assign(scratch, { card: viewer === 'ann' ? value.card : null });
  const at = await table({ shares: [share(Drawn, { redact }), share(Face, { redact })] });
  const viewers = [await at.join('ann'), await at.join('bob')];
  const drawn = viewers.map((one) => one.next(Drawn));
  await at.act((ctx) => (ctx.spawn(Face({ card: 'ace' })), ctx.send(Drawn, { card: 'ace' })));
  const expected = [{ card: 'ace' }, { card: null }];
  expect([await Promise.all(drawn), viewers.map((one) => one.query(Face).single()[1])]).toEqual([
    expected,
    expected,
  ]);
});
