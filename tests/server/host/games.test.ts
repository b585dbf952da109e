import { checksum, load, save, system } from 'knockon';
import { choice, choose, flow, prompts, start } from 'knockon/flow';
import { createWorld, game, memoryStore } from 'knockon/server';
import { describe, expect, test, vi } from 'vitest';
import { Hand, clubOf, startHost, startMatch } from '../life/club';
import { Add, Score } from '../table';

const badArgument = expect.objectContaining({ code: 'bad-argument' });
const scoreAt = (goal) => (world) => (world.resource(Score) >= goal ? { ann: 1 } : undefined);
const { result: _, ...endless } = clubOf();

async function resultAfter(rules, amount) {
  const host = startHost(rules);
  await host.create('m', { players: ['ann'] });
  await host.send('m', Add, { amount });
  return (await host.info('m')).result;
}

describe('a game', () => {
  test.each([2, { min: 1, max: 4 }, { min: 2, max: Infinity }])('may be for %o players', async (players) => {
    const host = startHost(clubOf({ players }));
    await host.create('m', { players: ['ann'] });
    expect(host.game.players).toEqual(players);
  });

  test.each([0, 1.5, '2', null, [2, 4], { min: 3, max: 2 }, { min: 2 }, { min: 1, max: 2, best: 2 }])(
    'cannot be for %o players',
    (players) => expect(() => clubOf({ players })).toThrow(/players/),
  );

  test('has its score as its result, unless it has a result', async () => {
    expect(await resultAfter(game({ ...endless, score: scoreAt(5) }), 4)).toBeUndefined();
    expect(await resultAfter(game({ ...endless, score: scoreAt(5) }), 5)).toEqual({ ann: 1 });
    expect(await resultAfter(clubOf({ score: scoreAt(5) }), 5)).toBeUndefined();
    expect(() => clubOf({ score: 1 })).toThrow(badArgument);
  });
});

describe('a variant', () => {
  const double = system({
    name: 'double',
    on: Add,
    run: (_, ctx) => ctx.setResource(Score, 2 * ctx.resource(Score)),
  });

  test('with another score ends by that score, and keeps a result that was given', async () => {
    const long = game({ ...endless, score: scoreAt(50) });
    expect(await resultAfter(game({ ...game({ ...long }), score: scoreAt(5) }), 5)).toEqual({ ann: 1 });
    expect(await resultAfter(long, 5)).toBeUndefined();
    expect(await resultAfter(game({ ...clubOf(), score: scoreAt(5) }), 5)).toBeUndefined();
  });

  test('is the game that the same options would make, with the systems of its own flows', () => {
    const [Left, Right] = [choice('Left'), choice('Right')];
    const [left, right] = [Left, Right].map((one) =>
      flow(`ask ${one.name}`, function* () {
        yield* choose(one, { by: 'ann', options: [1] });
      }),
    );
    const options = { name: 'ask', shares: [], flows: [left, Left], setup: (ctx) => start(ctx, left()) };
    const base = game(options);
    expect(game({ ...base, systems: [...base.systems, double] })).toEqual(
      game({ ...options, systems: [double] }),
    );
    const changes = { flows: [right, Right], setup: (ctx) => start(ctx, right()) };
    const variant = game({ ...base, ...changes });
    expect(variant).toEqual(game({ ...options, ...changes }));
    expect(prompts(createWorld(variant, { players: ['ann'] }))).toMatchObject([{ choice: Right }]);
  });

  test('cannot be given a list of what is shared', () => {
    expect(() => game({ ...clubOf(), shared: [Score] })).toThrow('`shares`');
  });
});

describe('createWorld', () => {
  test('gives the world that a host starts with', async () => {
    const rules = clubOf({
      setup: (ctx, players, size) => ctx.spawn(Hand([players, size, ctx.random.float()])),
    });
    const options = { players: ['ann', 'bob'], options: 3, seed: 7 };
    const host = startHost(rules);
    await host.create('m', options);
    expect(checksum(createWorld(rules, options))).toBe(checksum(await host.read('m')));
  });

  test("with no players runs no setup, and its saves have the game's version", () => {
    const migrations = { 2: vi.fn() };
    const rules = clubOf({ migrations });
    const [world, empty] = [createWorld(rules, { players: ['ann'] }), createWorld(rules)];
    expect(empty.size).toBe(0);
    load(empty, save(world), { migrations });
    expect(checksum(empty)).toBe(checksum(world));
    expect(migrations[2]).not.toHaveBeenCalled();
  });

  test('takes the options of a world, and adds systems to those of the game', () => {
    const run = vi.fn();
    const world = createWorld(clubOf(), { systems: [system({ name: 'spy', on: Add, run })], strict: false });
    world.send(Add, { amount: 2 });
    expect([world.resource(Score), run.mock.calls.length]).toEqual([2, 1]);
  });

  test('refuses bad arguments, and a setup that is rejected', () => {
    for (const options of [{ players: ['ann', 'ann'] }, { options: 1 }, { systems: 1 }])
      expect(() => createWorld(clubOf(), options)).toThrow(badArgument);
    expect(() => createWorld({})).toThrow(badArgument);
    expect(() => createWorld(clubOf(), { player: ['ann'] })).toThrow('player');
    const rules = clubOf({ setup: (ctx) => ctx.reject('too few') });
    expect(() => createWorld(rules, { players: [] })).toThrow('too few');
  });
});

test('host.info gives what list gives, needs no list in the store, and knows only its own game', async () => {
  const host = await startMatch();
  await host.seat('m', 'cy');
  expect([await host.info('m')]).toEqual(await host.list());
  await host.send('m', Add, { amount: 100 });
  const { read, append, replace, remove } = host.store;
  const bare = startHost(host.game, { store: { read, append, replace, remove } });
  expect([await bare.info('m')]).toEqual(await host.list());
  expect(await startHost(clubOf({ name: 'other' }), { store: host.store }).info('m')).toBeUndefined();
  expect(await startHost(host.game, { store: memoryStore() }).info('m')).toBeUndefined();
  await expect(host.info('no spaces')).rejects.toEqual(badArgument);
});

test('host.info loads no world, so it runs no migration', async () => {
  const host = await startMatch();
  const migrate = vi.fn();
  const newer = startHost(clubOf({ migrations: { 2: migrate } }), { store: host.store });
  expect(await newer.info('m')).toEqual(await host.info('m'));
  expect(migrate).not.toHaveBeenCalled();
  await newer.read('m');
  expect(migrate).toHaveBeenCalled();
});
