import { resource } from 'knockon';
import { randomBot, searchBot } from 'knockon/bots';
import {
  act,
  again,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseNumber,
  flow,
  prompts,
  start,
} from 'knockon/flow';
import { expect, test, vi } from 'vitest';
import { Add, Score, add } from '../table';
import { Log, beside, clubOf, startHost, until } from './club';

const Pick = choice('Pick');
const turns = flow('turns', function* (players) {
  const effect = (ctx, amount) => ctx.send(Add, { amount });
  yield* autoAnswer({ time: 60 }, choose(Pick, { by: players[0], options: [1, 25], effect, fallback: 1 }));
  return yield* again([...players.slice(1), players[0]]);
});
const rules = clubOf({
  flows: [turns, Pick],
  setup: (ctx, _, order = ['bob', 'ann']) => void start(ctx, turns(order)),
});

const picking = (pick) => ({
  decide: vi.fn(async (world, player) => ({ prompt: prompts(world, player)[0], picks: [pick] })),
});
const stuck = () => ({ decide: vi.fn(() => new Promise(() => {})) });
const score = (world) => (world.resource(Score) >= 100 ? { ann: 0.5, bob: 0.5 } : undefined);
const againstBot = { players: ['ann', 'bob'], bots: { bob: 'easy' } };

test('a bot answers the prompts of its seat', async () => {
  const host = startHost(rules, { bots: { easy: picking(25) } });
  await host.create('m', againstBot);
  const ann = await host.join('ann');
  for (const score of [25, 51]) {
    await until(() => ann.resource(Score) === score);
    await answer(ann, prompts(ann)[0], 1);
  }
  expect([await host.list(), host.errors]).toMatchObject([[{ bots: { bob: 'easy' } }], []]);
});

test('bots play a whole match with nobody connected, and then it leaves memory', async () => {
  const [easy, onEnd] = [picking(25), vi.fn()];
  const host = startHost(rules, { bots: { easy }, onEnd });
  await host.create('m', { players: ['ann', 'bob'], bots: { ann: 'easy', bob: 'easy' } });
  await host.idle();
  expect([onEnd.mock.calls.length, easy.decide.mock.calls.length, host.errors]).toEqual([1, 4, []]);
});

test('a search bot and a random bot finish a match', async () => {
  const bots = {
    easy: randomBot({ seed: 1 }),
    hard: searchBot({ score, iterations: 3, seesAll: true, seed: 1 }),
  };
  const host = startHost(rules, { bots });
  await host.create('m', { players: ['ann', 'bob'], bots: { ann: 'hard', bob: 'easy' } });
  await host.idle();
  expect([await host.list({ ended: true }), host.errors]).toMatchObject([[{ id: 'm' }], []]);
});

test('a bot can take over a seat in the middle of a match', async () => {
  const host = startHost(
    clubOf({ flows: [turns, Pick], setup: (ctx) => void start(ctx, turns(['cy', 'ann'])) }),
    { bots: { easy: picking(25) } },
  );
  await host.create('m', { players: ['ann'] });
  await host.seat('m', 'cy', { bot: 'easy' });
  await host.idle();
  expect(await host.stored(Score)).toBe(25);
});

test('a bot thinks on a copy, holds nothing up, and is stopped when its prompt closes', async () => {
  const easy = stuck();
  const host = startHost(rules, { bots: { easy } });
  await host.create('m', againstBot);
  await until(() => easy.decide.mock.calls.length === 1);
  const [copy, , { signal }] = easy.decide.mock.calls[0];
  copy.setResource(Score, 50);
  const ann = await host.join('ann');
  await ann.send(Add, { amount: 2 });
  expect([ann.resource(Score), signal.aborted]).toEqual([2, false]);
  await host.clock.advance(60_000);
  expect([ann.resource(Score), signal.aborted, easy.decide.mock.calls.length, host.errors]).toEqual([
    3,
    true,
    1,
    [],
  ]);
});

test.each([
  ['a shutdown', (host) => host.close(), 0],
  ['a crash', (host) => host.crash(), 30_000],
])('a bot goes on after %s, with nobody connected', async (_, stop, wait) => {
  const easy = stuck();
  const host = startHost(rules, { bots: { easy } });
  await host.create('m', againstBot);
  await until(() => easy.decide.mock.calls.length === 1);
  await stop(host);
  const next = beside(host, { bots: { easy: picking(25) } });
  await next.clock.advance(wait);
  await next.idle();
  expect([await next.stored(Score), next.errors]).toEqual([25, []]);
});

test.each([
  ['throws', { decide: vi.fn().mockRejectedValue(new Error('fault')) }],
  ['gives no answer', { decide: vi.fn(async () => {}) }],
  ['picks what is not offered', picking(7)],
])('a bot that %s is reported once, and the match goes on', async (_, easy) => {
  const host = startHost(rules, { bots: { easy } });
  const created = host.create('m', againstBot);
  const [ann] = await Promise.all([host.join('ann'), created]);
  await until(() => host.errors.length > 0);
  await ann.send(Add, { amount: 2 });
  await host.clock.advance(60_000);
  expect([host.errors, easy.decide.mock.calls.length, ann.resource(Score)]).toMatchObject([
    [{ code: 'server/bot-failed' }],
    1,
    3,
  ]);
});

/** A host on which the bot has played Bob's flow as far as it goes. */
async function afterBotPlayed(easy, body, definitions = []) {
  const main = flow('main', body);
  const setup = (ctx) => void start(ctx, main());
  const host = startHost(clubOf({ flows: [main, Pick], setup, definitions: [Score, Log, ...definitions] }), {
    bots: { easy },
  });
  await host.create('m', againstBot);
  await host.idle();
  return host;
}

const ask = (...options) => choose(Pick, { by: 'bob', options });
const finish = act((ctx) => ctx.setResource(Score, 100));
const bobWins = (world) => (world.resource(Score) >= 100 ? { bob: 1 } : undefined);

test.each([
  ['a random bot', () => randomBot({ seed: 1 })],
  ['a search bot', () => searchBot({ score: bobWins, iterations: 20, imagine() {}, seed: 1 })],
  ['a bot that insists on it', () => picking('tower')],
])('an answer that leads to no options is skipped for %s', async (_, makeBot) => {
  const host = await afterBotPlayed(makeBot(), function* () {
    for (let round = 0; round < 4; round++) if ((yield* ask('tower', 'pass')) === 'tower') yield* ask();
    yield* finish;
  });
  expect([await host.stored(Score), host.errors]).toEqual([100, []]);
});

test('a bot whose every answer leads to no options is reported', async () => {
  const host = await afterBotPlayed(picking('tower'), function* () {
    yield* ask('tower', 'wall');
    yield* ask();
  });
  expect(host.errors).toMatchObject([{ code: 'server/bot-failed' }]);
});

test('a search bot does not return to a position that it has just left', async () => {
  const Weapon = resource('Weapon', { default: 'none' });
  const score = (world) => (bobWins(world) ? { ann: 1 } : undefined);
  const bot = searchBot({
    score,
    evaluate: () => ({ bob: 0.5 }),
    depth: 1,
    iterations: 9,
    seesAll: true,
    seed: 1,
  });
  const given = [];
  const easy = {
    async decide(...request) {
      const decision = await bot.decide(...request);
      given.push(...decision.picks);
      return given.length < 9 ? decision : undefined;
    },
  };
  function* equip() {
    for (let move; (move = yield* ask('axe', 'bow', 'end')) !== 'end';)
      yield* act((ctx) => ctx.setResource(Weapon, move));
    yield* finish;
  }
  await afterBotPlayed(easy, equip, [Weapon]);
  expect(given.toSorted()).toEqual(['axe', 'bow', 'end']);
});

/** A bot that decides on its copy at once, and gives that answer when it is let go. */
function held(pickIn) {
  let letGo;
  const gate = new Promise((resolve) => (letGo = resolve));
  const decide = vi.fn(async (world, player) => {
    const decision = { prompt: prompts(world, player)[0], picks: [pickIn(world)] };
    return gate.then(() => decision);
  });
  return { decide, letGo };
}

test('a bot whose answer another move has made illegal is asked again, with no error', async () => {
  const effect = (ctx, amount) =>
    amount > ctx.resource(Score) ? ctx.setResource(Score, amount) : ctx.reject('too low');
  const bid = flow('bid', function* () {
    yield* chooseNumber(Pick, { by: 'bob', min: 1, max: 9, effect });
  });
  const easy = held((world) => world.resource(Score) + 1);
  const host = startHost(clubOf({ flows: [bid, Pick], setup: (ctx) => void start(ctx, bid()) }), {
    bots: { easy },
  });
  await host.create('m', againstBot);
  await until(() => easy.decide.mock.calls.length === 1);
  await host.send('m', Add, { amount: 3 });
  easy.letGo();
  await host.idle();
  expect([await host.stored(Score), host.errors]).toEqual([4, []]);
});

test('a bot that another process has replaced does not move', async () => {
  const bots = { easy: held(() => 1), hard: picking(25) };
  const host = startHost(clubOf({ flows: rules.flows, setup: rules.setup, systems: [add] }), { bots });
  await host.create('m', againstBot);
  const ann = await host.join('ann');
  await until(() => bots.easy.decide.mock.calls.length === 1);
  const lobby = beside(host, { bots });
  await lobby.unseat('m', 'bob');
  await lobby.seat('m', 'bob', { bot: 'hard' });
  bots.easy.letGo();
  await until(() => ann.resource(Score) > 0);
  expect([ann.resource(Score), host.errors]).toEqual([25, []]);
});

test('with nobody connected, a bot that has failed is asked again after a pause', async () => {
  const easy = picking(25);
  easy.decide.mockRejectedValueOnce(new Error('fault'));
  const host = startHost(rules, { bots: { easy } });
  await host.create('m', againstBot);
  await host.idle();
  await host.clock.advance(29_000);
  await host.idle();
  expect(await host.stored(Score)).toBe(0);
  await host.clock.advance(1000);
  await host.idle();
  expect(await host.stored(Score)).toBe(25);
});

test('a host refuses a bot that would see secrets by accident, and a name that it does not know', async () => {
  expect(() => startHost(rules, { bots: { hard: searchBot({ score }) } })).toThrow(/imagine, or seesAll/);
  expect(() => startHost(clubOf(), { bots: { easy: stuck() } })).toThrow(/has no flows/);
  const host = startHost(rules, { bots: { easy: stuck() } });
  await expect(host.create('m', { players: ['bob'], bots: { bob: 'toString' } })).rejects.toThrow(
    /Its bots are: easy/,
  );
  await expect(host.create('m', { players: ['bob'], bots: { cy: 'easy' } })).rejects.toThrow(
    /"cy" is not a player/,
  );
});
