import { resource } from 'knockon';
import { act, choice, choose, flow, start } from 'knockon/flow';
import { game, share } from 'knockon/server';
import { checkMatch } from 'knockon/testing';
import { expect, test } from 'vitest';

const Total = resource('Total', { default: 0 });
const Add = choice<number>('Add');

function adding(bonus = (_total: number) => 0) {
  const play = flow('play', function* (by: string) {
    for (;;) {
      const amount = yield* choose(Add, { by, options: [1, 2] });
      yield* act((ctx) => ctx.setResource(Total, ctx.resource(Total) + amount + bonus(ctx.resource(Total))));
    }
  });
  return game({
    name: 'adding',
    flows: [play, Add],
    shares: [share(Total)],
    undo: true,
    setup: (ctx, [first]) => void start(ctx, play(first)),
  });
}

const add = (amount: number, by = 'ann') => ({ by, answer: 'Add', picks: [amount] });
const play = (rules, ...moves) => checkMatch(rules, { players: ['ann', 'bob'], seed: 1, moves });
const failsAtTwo = adding((total) => (total === 2 ? expect.fail('two') : 0));

test('it throws for the moves that reach a bug, with the error as its cause', async () => {
  await play(failsAtTwo, add(1), add(2), add(1));
  await expect(play(failsAtTwo, add(2), { reload: true }, { wait: 5 }, add(1))).rejects.toMatchObject({
    code: 'testing/failed',
    message: expect.stringContaining('two'),
    cause: expect.any(Error),
  });
});

test('an undo takes a move back', async () => {
  await play(failsAtTwo, add(2), { by: 'ann', undo: true }, add(1));
});

test('moves that do not fit are passed over', async () => {
  const misfits = [add(9), add(1, 'bob'), add(1, 'nobody'), { by: 'ann', send: 'Gone', payload: {} }];
  await expect(play(failsAtTwo, add(2), ...misfits, add(1))).rejects.toThrow('two');
});

test('calls at the same time do not disturb each other, and leave the clocks as they were', async () => {
  const real = [Date, Math.random, performance.now];
  const results = await Promise.allSettled(
    [adding(Math.random), adding(), adding(() => Date.now())].map((rules) => play(rules, add(1))),
  );
  expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'rejected']);
  expect([Date, Math.random, performance.now]).toEqual(real);
});

test.each([[{ wait: -1 }], [{ by: 'ann', answer: 'Add' }], [null]])(
  'a move such as %j is refused',
  async (move) => {
    await expect(play(adding(), add(1), move)).rejects.toThrow('Move 2 must be');
  },
);
