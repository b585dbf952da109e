import { Name, component, entityEvent, globalEvent, resource, system, tag } from 'knockon';
import {
  act,
  again,
  all,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  chooseNumber,
  chooseValue,
  flow,
  start,
} from 'knockon/flow';
import { command, game, share } from 'knockon/server';
import { z } from 'zod';

// Pawns, on 8 by 8 squares. A pawn steps ahead or diagonally, and takes diagonally. The first to cross the board wins.

const ranks = [7, 6, 5, 4, 3, 2, 1, 0];
const squareName = (at) => `${'abcdefgh'[at % 8]}${(at >> 3) + 1}`;

/** Square 0 is drawn at the bottom, so a place on the screen is not its index. */
export const Pawns = resource<(string | null)[]>('Pawns', {
  default: Array.from({ length: 64 }, (_, at) => (at < 16 ? '○' : at >= 48 ? '●' : null)),
  format: (pawns) =>
    ranks
      .map((rank) =>
        pawns
          .slice(8 * rank, 8 * rank + 8)
          .map((one) => one ?? '.')
          .join(' '),
      )
      .join('\n'),
});
const Winner = resource<string>('Winner');
const Step = choice<{ from: number; to: number }>('Step', {
  label: ({ from, to }) => `${squareName(from)} to ${squareName(to)}`,
});

function stepsOf(pawns, own) {
  return pawns.flatMap((pawn, from) =>
    [-1, 0, 1]
      .filter((side) => pawn === own && (from % 8) + side >= 0 && (from % 8) + side < 8)
      .map((side) => ({ from, to: from + side + (own === '○' ? 8 : -8) }))
      .filter(({ to }) => pawns[to] === null || (pawns[to] !== own && to % 8 !== from % 8)),
  );
}

const turn = flow('turn', function* (by, own, other, theirs) {
  const { from, to } = yield* choose(Step, { by, options: (world) => stepsOf(world.resource(Pawns), own) });
  const hasWon = yield* act((ctx) => {
    const pawns = ctx.mutResource(Pawns);
    [pawns[from], pawns[to]] = [null, own];
    return to < 8 || to >= 56 || !pawns.includes(theirs);
  });
  if (hasWon) yield* act((ctx) => ctx.setResource(Winner, by));
  else yield* again(other, theirs, by, own);
});

export const pawns = game({
  name: 'pawns',
  flows: [turn, Step],
  setup: (ctx, [first, second]) => void start(ctx, turn(first, '○', second, '●')),
  shares: [share(Pawns), share(Winner)],
  score: (world) => (world.hasResource(Winner) ? { [world.resource(Winner)]: 1 } : undefined),
  undo: true,
});

// A field of 5 by 5 squares with wide texts, where each player has a hand and the first is asked for a square.

const Field = resource<(string | null)[]>('Field', {
  default: ['●8', 'WW', '🐑🐑', ...Array(22).fill(null)],
  format: (cells) => cells.map((cell, at) => (cell ?? '.') + (at % 5 === 4 ? '\n' : ' ')).join(''),
});
const Holder = component<string>('Holder');
const Square = choice<number, string>('Square');

const sow = flow('sow', function* (by) {
  yield* choose(Square, { by, about: 'Where does it go?', options: [...Array(25).keys()].slice(3) });
});

export const field = game({
  name: 'field',
  flows: [sow, Square],
  setup(ctx, players) {
    for (const player of players) for (const name of ['Oats', 'Rye']) ctx.spawn(Name(name), Holder(player));
    start(ctx, sow(players[0]));
  },
  shares: [share(Field), share(Name), share(Holder)],
});

// A fair, which asks every kind of question at once and has every kind of command.

export const Answers = resource<Record<string, unknown>>('Answers', { default: {} });
const Purses = resource('Purses', { default: { ann: { gold: 3, wood: 0 }, bob: { gold: 1, wood: 7 } } });
const Weight = component<number>('Weight');
const ForSale = tag('ForSale');
const Bid = choice<number, { lot: number }>('Bid', { aboutEntities: { lot: true } });
const Pack = choice<string>('Pack');
const Motto = choice<string>('Motto');
const Order = choice<{ size: string; colour: string }>('Order');
const Shout = globalEvent<{ player: string; text: string; loud?: boolean }>('Shout');
const Wave = globalEvent<{ player: string }>('Wave');
const Feed = entityEvent<{ player: string; amount: number }>('Feed');

const keep = (name) => (ctx, value) => void (ctx.mutResource(Answers)[name] = value);
const orders = ['small', 'large', 'huge'].flatMap((size) =>
  ['red', 'blue'].map((colour) => ({ size, colour })),
);

const visit = flow('visit', function* (by, lot) {
  const questions = all([
    chooseNumber(Bid, {
      by,
      min: 1,
      max: 9,
      about: { lot },
      effect: (ctx, bid) => (bid === 7 ? ctx.reject('Seven is unlucky') : keep('bid')(ctx, bid)),
    }),
    chooseMany(Pack, { by, options: ['rope', 'rope', 'lamp', 'map'], min: 2, max: 3, effect: keep('pack') }),
    chooseValue(Motto, {
      by,
      schema: z.string().min(3, 'Too short'),
      samples: ['Onward'],
      effect: keep('motto'),
    }),
    choose(Order, {
      by,
      options: orders,
      showRefused: true,
      effect: (ctx, order) => (order.size === 'huge' ? ctx.reject('Sold out') : keep('order')(ctx, order)),
    }),
  ]);
  yield* autoAnswer({ time: 600 }, questions);
});

const feed = system({
  name: 'feed',
  on: Feed,
  target: [Weight],
  run({ amount }, ctx, weight) {
    if (amount > 5) return ctx.reject('Too much');
    ctx.insert(ctx.entity, Weight(weight + amount));
  },
});

export const fair = game({
  name: 'fair',
  systems: [feed],
  flows: [visit, Bid, Pack, Motto, Order],
  setup(ctx, [first]) {
    ctx.spawn(Name('Hen'), Weight(2));
    start(ctx, visit(first, ctx.spawn(Name('Goat'), Weight(30), ForSale)));
  },
  commands: [
    command(Shout, z.object({ text: z.string().min(1), loud: z.boolean().optional() })),
    command(Wave, z.object({})),
    command(Feed, z.object({ amount: z.int() })),
  ],
  shares: [Answers, Purses, Name, Weight, ForSale, Shout, Wave, Feed].map((one) => share(one)),
  history: 500,
});

// A crowd of 5,000 entities, of which 1,000 are options.

const Greet = choice<number>('Greet', { entities: true });
const Greeted = entityEvent('Greeted');

const greet = flow('greet', function* (by) {
  const options = (world) => world.query(Name).entities().slice(0, 1000);
  const guest = yield* choose(Greet, { by, options });
  yield* act((ctx) => ctx.sendTo(guest, Greeted));
  yield* again(by);
});

export const crowd = game({
  name: 'crowd',
  flows: [greet, Greet],
  setup(ctx, [first]) {
    for (let at = 0; at < 5000; at++) ctx.spawn(Name(`Guest ${at}`), Weight(at));
    start(ctx, greet(first));
  },
  shares: [share(Name), share(Weight), share(Greeted)],
});
