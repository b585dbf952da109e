import { Tick, globalEvent, resource, system } from 'knockon';
import { randomBot } from 'knockon/bots';
import { act, answer, autoAnswer, choice, choose, flow, prompts, start } from 'knockon/flow';
import { describe, expect, test, vi } from 'vitest';
import { Add, Score, add, table } from '../table';

const Buy = choice('Buy');
const Stock = resource('Stock', { default: 100 });

/** A game that takes one step, and scores its result. */
function asking(step, rules = {}) {
  const main = flow('main', function* () {
    const amount = yield* step();
    yield* act((ctx) => ctx.send(Add, { amount }));
  });
  return { flows: [main, Buy], definitions: [Stock], setup: (ctx) => void start(ctx, main()), ...rules };
}

const falling = () => choose(Buy, { by: 'ann', options: (world) => [100 - Math.floor(world.elapsed / 10)] });
const inStock = (less = 0) => choose(Buy, { by: 'ann', options: (world) => [world.resource(Stock) - less] });
const offerOf = (replica) => prompts(replica).flatMap(({ options }) => options);
const take = (replica) => answer(replica, prompts(replica)[0], offerOf(replica)[0]);

describe('an offer that is out of date', () => {
  const spoil = system({
    name: 'spoil',
    on: Tick,
    run: ({ elapsed }, ctx) => ctx.setResource(Stock, 100 - Math.floor(elapsed / 10)),
  });

  test.each([
    ['its options', asking(falling)],
    ['a system on Tick', asking(inStock, { systems: [add, spoil] })],
  ])('is replaced when it is answered, if time has changed it through %s', async (_, rules) => {
    const at = await table(rules);
    const ann = await at.join('ann');
    await at.clock.advance(15_000);
    expect(await take(ann)).toEqual({ ok: false, reason: 'knockon:wrong-pick' });
    expect([offerOf(ann), offerOf(await at.host.read('m'))]).toEqual([[99], [99]]);
    expect([await take(ann), ann.resource(Score), at.errors]).toEqual([{ ok: true }, 99, []]);
  });

  test('is closed when it is answered, if its clock runs out in that frame', async () => {
    const at = await table(
      asking(() => autoAnswer({ frames: 1 }, choose(Buy, { by: 'ann', options: [1, 2], fallback: 2 }))),
    );
    const ann = await at.join('ann');
    expect(await take(ann)).toEqual({ ok: false, reason: 'knockon:closed-prompt' });
    expect([prompts(ann), ann.resource(Score)]).toEqual([[], 2]);
  });

  test('is replaced for a player who joins, with no frame', async () => {
    const at = await table(asking(falling));
    await at.clock.advance(15_000);
    const ann = await at.join('ann');
    const { frame, elapsed } = await at.host.read('m');
    expect([offerOf(ann), frame, elapsed]).toEqual([[99], 0, 0]);
    expect(await take(ann)).toEqual({ ok: true });
  });

  test.each([
    ['an edit to its options', asking(() => inStock(7))],
    ['a migration', asking(inStock, { migrations: { 2: (old) => old.resource('Stock').reshape(() => 93) } })],
  ])('is replaced after %s', async (_, changed) => {
    const at = await table(asking(inStock));
    const ann = await at.join('ann');
    await at.act((ctx) => ctx.setResource(Stock, 100));
    await at.restart(changed);
    expect([offerOf(ann), await take(ann), ann.resource(Score)]).toEqual([[93], { ok: true }, 93]);
  });

  test('is replaced for a bot, which then moves', async () => {
    let isLate = true;
    const slow = {
      async decide(world, player) {
        if (isLate) await at.clock.advance(15_000);
        isLate = false;
        return randomBot().decide(world, player);
      },
    };
    const at = await table(asking(falling), { bots: { slow } });
    await at.host.unseat('m', 'ann');
    await at.host.seat('m', 'ann', { bot: 'slow' });
    await vi.waitFor(async () => expect((await at.host.read('m')).resource(Score)).toBe(99));
    expect(at.errors).toEqual([]);
  });
});

test('an answer that is rejected for a reason of its own leaves no frame behind', async () => {
  const at = await table(
    asking(() => autoAnswer({ frames: 2 }, choose(Buy, { by: 'ann', options: [-1, 1] }))),
  );
  const ann = await at.join('ann');
  for (let count = 0; count < 3; count++) expect((await take(ann)).reason).toBe('negative');
  expect([(await at.host.read('m')).frame, offerOf(ann)]).toEqual([0, [-1, 1]]);
});

describe('afterMigration', () => {
  const Pay = globalEvent('Pay');
  const Notes = resource('Notes');
  const note = (ctx, what) => ctx.mutResource(Notes).push(`${what} at ${ctx.elapsed}`);
  const { flows, setup } = asking(() => autoAnswer({ time: 60 }, choose(Buy, { by: 'ann', options: [1] })));

  async function migratedLate(before, rules) {
    const at = await table(before);
    await at.clock.advance(100_000);
    await at.restart({ ...before, migrations: { 2() {} }, ...rules });
    return at;
  }

  test('starts a clock that counts from now', async () => {
    const at = await migratedLate({}, { flows, afterMigration: setup });
    const ann = await at.join('ann');
    expect([prompts(ann)[0].deadline, ann.elapsed]).toEqual([160, 100]);
    await at.clock.advance(59_000);
    await at.restart({ flows, migrations: { 2() {} } });
    expect(ann.resource(Score)).toBe(0);
    await at.clock.advance(1000);
    expect(ann.resource(Score)).toBe(1);
  });

  test('is named in an error that it throws', async () => {
    const at = await migratedLate({}, { afterMigration: () => JSON.parse('{') });
    await expect(at.host.read('m')).rejects.toThrow('"afterMigration" failed');
  });

  test('comes before every rule, and the timers that were overdue keep their own times', async () => {
    const pay = system({
      name: 'pay',
      on: Pay,
      run(_, ctx) {
        note(ctx, 'paid');
        ctx.schedule({ time: 40 }, Pay);
      },
    });
    const tick = system({ name: 'tick', on: Tick, run: ({ dt }, ctx) => void note(ctx, `tick of ${dt}`) });
    const at = await migratedLate(
      { systems: [pay, tick], definitions: [Notes], setup: (ctx) => void ctx.schedule({ time: 40 }, Pay) },
      { afterMigration: (ctx) => ctx.setResource(Notes, [`migrated at ${ctx.elapsed}`]) },
    );
    await at.act(() => {});
    expect((await at.host.read('m')).resource(Notes)).toEqual([
      'migrated at 100',
      ...['paid at 40', 'tick of 40 at 40', 'paid at 80', 'tick of 40 at 80', 'tick of 20 at 100'],
    ]);
  });
});
