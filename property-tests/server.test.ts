import fc from 'fast-check';
import { Enter, defer, resource } from 'knockon';
import { choice, choose, flow, prompts, race, start } from 'knockon/flow';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { Face, table } from '../tests/server/table';
import {
  ByKey,
  Focus,
  Hidden,
  In,
  Key,
  Points,
  Shown,
  Shuffled,
  Whisper,
  history,
  picture,
  pictureFor,
  play,
  runs,
  secrets,
} from './secret-cards';

test('two matches that differ only in what a viewer may not see send that viewer identical bytes', async () => {
  let bobSawADifference = false;
  const property = fc.asyncProperty(history, secrets, secrets, async (steps, one, other) => {
    const sent = async (hidden) => (await play(steps, hidden)).map(({ wire }) => wire.received);
    const [[ann, bob, fan], twins] = [await sent(one), await sent(other)];
    expect([ann, fan]).toEqual([twins[0], twins[2]]);
    bobSawADifference ||= bob.join() !== twins[1].join();
  });
  await fc.assert(property, runs(15));
  expect(bobSawADifference).toBe(true);
});

test('no reference tells whether a card that is drawn face down is the one that was shuffled away', async () => {
  const Pile = resource('Pile', { default: { cards: [] } });
  const [PLAYED, IN_DECK, BOARD] = [1, 2, 3];
  const stores = [
    (ctx, card) => ctx.setResource(Focus, card),
    (ctx, card) => ctx.insert(BOARD, Points({ one: card })),
    (ctx, card) => ctx.insert(BOARD, In(card)),
    (ctx, card) => ctx.schedule({ time: 1 }, Whisper, card),
    (ctx, card) => ctx.schedule({ time: 1, every: 1 }, Shown, 'hit', card),
  ];
  const some = (more) => fc.subarray([...stores, ...more]);
  const before = some([(ctx, card) => ctx.mutResource(Pile).cards.push(card)]);
  const after = some([
    (ctx) => ctx.mutResource(Pile),
    (ctx) => ctx.has(BOARD, Points) && ctx.mut(BOARD, Points),
  ]);
  const ends = fc.array(fc.constantFrom('go on', 'go on', 'commit', 'restart'), {
    minLength: 3,
    maxLength: 3,
  });
  const property = fc.asyncProperty(before, after, ends, async (before, after, ends) => {
    const sent = async (drawn) => {
      const at = await table({
        definitions: [Hidden],
        shares: [
          share(Key),
          share(In),
          share(Shown),
          share(Points, { entities: { one: true } }),
          share(Pile, { entities: { cards: [true] } }),
          ...[Focus, Whisper].map((one) => share(one, { entities: true })),
        ],
        hides: ({ entity, world }) => world.has(entity, Hidden),
        forgetOn: [Enter(Hidden)],
        setup: (ctx) => [ctx.spawn(Key(0)), ctx.spawn(Key(0), Hidden), ctx.spawn(Key(1))],
      });
      const ann = await at.join('ann');
      const parts = [
        (ctx) => before.forEach((store) => store(ctx, PLAYED)),
        (ctx) => ctx.insert(PLAYED, Hidden),
        (ctx) => ctx.remove(drawn, Hidden),
        (ctx) => after.forEach((store) => store(ctx, drawn)),
      ];
      let command = [];
      for (const [index, part] of parts.entries()) {
        command.push(part);
        if (ends[index] === 'go on') continue;
        expect(await at.act((ctx) => command.forEach((run) => run(ctx)))).toEqual({ ok: true });
        command = [];
        if (ends[index] === 'restart') await at.restart();
      }
      await at.clock.advance(2000);
      at.close();
      return ann.wire.received;
    };
    expect(await sent(PLAYED)).toEqual(await sent(IN_DECK));
  });
  await fc.assert(property, runs(25));
});

test('no prompt tells where a card went, however its options come and go', async () => {
  const Ready = resource('Ready', { default: true });
  const React = choice('React', { aboutEntities: [true] });
  const Pass = choice('Pass');
  const react = flow('react', function* (about) {
    yield* race({
      react: choose(React, { by: 'ann', about, options: (world) => (world.resource(Ready) ? [1] : []) }),
      pass: choose(Pass, { by: 'ann', options: [1] }),
    });
  });
  // Cards look alike but for their place, which is their Key. Only where a shuffle puts them is secret.
  const cards = [1, 2, 3];
  const mix = (ctx, shift) =>
    cards.forEach((card) => ctx.insert(card, Key((ctx.get(card, Key) + shift) % 3)));
  const moves = {
    ask: (ctx, place) => start(ctx, react([ctx.find(ByKey, place), ctx.find(ByKey, (place + 1) % 3)])),
    pause: (ctx) => ctx.setResource(Ready, false),
    resume: (ctx) => ctx.setResource(Ready, true),
    shuffle: (ctx, _, shift) => [cards.forEach((card) => ctx.sendTo(card, Shuffled)), mix(ctx, shift)],
  };
  const move = fc.tuple(fc.constantFrom(...Object.keys(moves)), fc.nat(2), fc.tuple(fc.nat(2), fc.nat(2)));
  const step = fc.record({
    batch: fc.array(move, { minLength: 1, maxLength: 3 }),
    then: fc.constantFrom('go on', 'go on', 'restart', 'hide', 'unseat'),
  });
  let shown = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 6 }), async (steps) => {
    const sent = async (side) => {
      const at = await table({
        flows: [react, React, Pass],
        definitions: [Hidden, Ready],
        shares: [share(Key)],
        hides: ({ entity, world }) => world.has(entity, Hidden),
        forgetOn: [Shuffled],
        setup: (ctx) => cards.forEach((_, place) => ctx.spawn(Key(place))),
      });
      const visits = [await at.join('ann')];
      for (const { batch, then } of steps) {
        const play = (world) => {
          for (const [name, place, shifts] of batch)
            world.run((ctx) => moves[name](ctx, place, shifts[side]));
        };
        await at.act((ctx) => defer(ctx, play));
        shown += prompts(visits.at(-1)).filter(({ about }) => about?.[0] > 0).length;
        if (then === 'restart') await at.restart();
        if (then === 'hide') {
          await at.act((ctx) => cards.forEach((card) => ctx.insert(card, Hidden)));
          await at.act((ctx) => [mix(ctx, side), cards.forEach((card) => ctx.remove(card, Hidden))]);
        }
        if (then === 'unseat') {
          await at.host.unseat('m', 'ann');
          await at.act((ctx) => moves.shuffle(ctx, 0, side));
          await at.host.seat('m', 'ann');
          visits.push(await at.join('ann'));
        }
      }
      await at.act(moves.resume);
      at.close();
      expect(at.errors).toEqual([]);
      return visits.map(({ wire }) => wire.received);
    };
    expect(await sent(0)).toEqual(await sent(1));
  });
  await fc.assert(property, runs(20));
  expect(shown).toBeGreaterThan(0);
});

test('entities that look alike get aliases that do not tell in which order they were made', async () => {
  const node = fc.record({ face: fc.nat(1), parent: fc.option(fc.nat(), { freq: 3 }), linked: fc.boolean() });
  const order = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 8 });
  const property = fc.asyncProperty(
    fc.array(node, { minLength: 8, maxLength: 8 }),
    order,
    order,
    async (nodes, ...orders) => {
      const [first, second] = await Promise.all(
        orders.map(async (made) => {
          const setup = (ctx) => {
            const ids = new Map(made.map((at) => [at, ctx.spawn(Face(nodes[at].face))]));
            nodes.forEach(({ parent, linked }, at) => {
              if (parent !== null && at > 0)
                ctx.insert(ids.get(at), (linked ? In : Points)(ids.get(parent % at)));
            });
          };
          const at = await table({
            setup,
            shares: [share(Face), share(In), share(Points, { entities: true })],
          });
          return (await at.join('ann')).wire.received;
        }),
      );
      expect(first).toEqual(second);
    },
  );
  await fc.assert(property, runs(50));
});

test('after any history, each replica equals a view computed again from the store', async () => {
  async function check(at, viewers) {
    const world = await at.host.read('m');
    for (const replica of viewers) {
      const expected = pictureFor(replica.viewer, world);
      expect(picture(replica)).toEqual(expected);
      expect(replica.size).toBe(expected.rows.length);
    }
  }
  await fc.assert(
    fc.asyncProperty(history, secrets, async (steps, hidden) => void (await play(steps, hidden, { check }))),
    runs(15),
  );
});
