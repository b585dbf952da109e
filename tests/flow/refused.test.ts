import { fork, formatTrace, globalEvent, resource, system, trace } from 'knockon';
import {
  act,
  again,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseNumber,
  flow,
  followUp,
  prompts,
  race,
  sleep,
} from 'knockon/flow';
import { describe, expect, test } from 'vitest';
import { MODES, NOTHING, Pass, Pick, note, table, thrown } from './support';

const Coins = resource('Coins', { default: 3 });
const Spend = globalEvent<number>('Spend');
const Buy = choice<number>('Buy');
const spend = system({
  name: 'spend',
  on: Spend,
  uses: [Coins],
  run(price, ctx) {
    if (price > ctx.resource(Coins)) return ctx.reject(`Costs ${price}`);
    ctx.setResource(Coins, ctx.resource(Coins) - price);
  },
});
const buy = (more = {}) =>
  choose(Buy, { by: 'ann', options: [9, 1, 3], effect: (ctx, price) => ctx.send(Spend, price), ...more });
const pass = (by = 'ann') => choose(Pass, { by, options: [true] });
const refusal = (option: number) => ({ option, reason: `Costs ${option}` });
const DEAD_END = 'knockon:dead-end';

describe.each(MODES)('%s', (mode) => {
  function started(body, others = [], rules = []) {
    const main = flow('main', body);
    const game = table(mode, [main, Buy, ...others], [spend, ...rules]);
    game.start(main());
    return game;
  }

  describe('showRefused', () => {
    const shop = (more = { showRefused: true }) =>
      started(function* () {
        while ((yield* race({ buy: buy(more), pass: pass() })).key === 'buy');
      });

    test('lists the rejected options with their reasons, and keeps them up to date', () => {
      const game = shop();
      expect(prompts(game.world)[0]).toMatchObject({ options: [1, 3], refused: [refusal(9)] });
      game.world.setResource(Coins, 2);
      expect(prompts(game.world)[0]).toMatchObject({ options: [1], refused: [refusal(9), refusal(3)] });
      game.world.setResource(Coins, 9);
      expect(prompts(game.world)[0]).toMatchObject({ options: [9, 1, 3], refused: [] });
    });

    test('answering with a refused option gives its reason, and changes nothing', () => {
      const game = shop();
      const before = prompts(game.world);
      expect(game.pick('ann', 9)).toMatchObject({ ok: false, reason: 'Costs 9' });
      expect(game.pick('ann', 8)).toMatchObject({ ok: false, reason: 'knockon:wrong-pick' });
      expect(prompts(game.world)).toEqual(before);
    });

    test('without it, a prompt has no such field and the reason stays hidden', () => {
      const game = shop({ showRefused: false });
      expect(Object.keys(prompts(game.world)[0])).toEqual([
        'id',
        'kind',
        'choice',
        'by',
        'options',
        'min',
        'max',
        'about',
        'deadline',
      ]);
      expect(game.pick('ann', 9)).toMatchObject({ reason: 'knockon:wrong-pick' });
    });

    test('a prompt whose options are all refused is still listed', () => {
      const game = shop();
      game.pick('ann', 3);
      expect(prompts(game.world)[0]).toMatchObject({ options: [], refused: [9, 1, 3].map(refusal) });
      expect(game.pick('ann', 1)).toMatchObject({ reason: 'Costs 1' });
      game.pass('ann');
      expect(game.held()).toEqual(NOTHING);
    });

    test('refused options do not keep a flow from being stuck, and a clock does not pick them', () => {
      const alone = started(function* () {
        for (;;) yield* buy({ showRefused: true });
      });
      expect(thrown(() => alone.pick('ann', 3)).code).toBe('flow/no-options');
      const timed = started(function* () {
        const move = race({ buy: buy({ showRefused: true, options: [9], fallback: 9 }), pass: pass() });
        yield* note((yield* autoAnswer({ time: 1 }, move)).key);
      });
      timed.world.tick(1);
      expect(timed.notes).toEqual(['pass']);
    });

    test('a reason that changes by itself is updated, also inside a transaction and in a fork', () => {
      const effect = (ctx, price) => price > 1 && ctx.reject(`You have ${ctx.resource(Coins)}`);
      const { world } = started(function* () {
        yield* buy({ showRefused: true, options: [1, 9], effect });
      });
      const reasonIn = (source) => prompts(source)[0].refused![0].reason;
      const seen = world.transaction(() => {
        world.setResource(Coins, 5);
        return [reasonIn(world), reasonIn(fork(world))];
      });
      expect(seen).toMatchObject({ value: ['You have 5', 'You have 5'] });
      expect(world.simulate(() => (world.setResource(Coins, 6), reasonIn(world)))).toBe('You have 6');
      expect(reasonIn(world)).toBe('You have 5');
    });

    test('with no effect, nothing is refused', () => {
      const game = started(function* () {
        yield* choose(Pick, { by: 'ann', options: ['a'], showRefused: true });
      });
      expect(prompts(game.world)[0].refused).toEqual([]);
    });

    test('a trace shows what is refused', () => {
      const { world } = shop();
      const text = formatTrace(trace(world, () => world.setResource(Coins, 2)));
      expect(text).toContain("one of [1], refused [{ option: 9, reason: 'Costs 9' }");
    });
  });

  describe('lookAhead', () => {
    const Targets = resource<Record<string, string[]>>('Targets', { default: { bolt: ['orc'], heal: [] } });
    const target = (card: string) =>
      choose(Pick, { by: 'ann', options: (world) => world.resource(Targets)[card] });
    const card = (more = {}) =>
      choose(Pick, { by: 'ann', options: ['heal', 'bolt'], lookAhead: true, ...more });
    const withTargets = system({ name: 'targets', on: Spend, uses: [Targets], run() {} });
    const cast = (more = {}) =>
      started(
        function* () {
          const picked = yield* card(more);
          yield* note(picked);
          yield* note(yield* target(picked));
        },
        [],
        [withTargets],
      );

    test('an option that leads to a prompt with no options is offered only once that has some', () => {
      const game = cast();
      expect([game.offers(), game.notes]).toEqual([['ann Pick bolt'], []]);
      expect(game.pick('ann', 'heal')).toMatchObject({ reason: 'knockon:wrong-pick' });
      game.world.setResource(Targets, { bolt: [], heal: ['elf'] });
      expect(game.offers()).toEqual(['ann Pick heal']);
      game.pick('ann', 'heal');
      game.pick('ann', 'elf');
      expect([game.notes, game.held()]).toEqual([['heal', 'elf'], NOTHING]);
    });

    test('an answer that has just become a dead end is rejected, and does not throw', () => {
      const { world } = cast({ showRefused: true });
      const [prompt] = prompts(world);
      expect(prompt.refused).toEqual([{ option: 'heal', reason: DEAD_END }]);
      const outcome = world.transaction(() => {
        world.setResource(Targets, { bolt: [], heal: ['elf'] });
        answer(world, prompt, 'bolt');
      });
      expect(outcome).toMatchObject({ ok: false, reason: DEAD_END });
    });

    test('it sees later rejections, the trials of the next prompt, and an empty range', () => {
      const game = started(function* () {
        const way = yield* card({ options: ['act', 'effect', 'range', 'race', 'end'], showRefused: true });
        if (way === 'act') yield* act((ctx) => ctx.send(Spend, 9));
        if (way === 'effect') yield* buy({ options: [8, 9] });
        if (way === 'range') yield* chooseNumber(Buy, { by: 'ann', min: 1, max: 0 });
        if (way === 'race') yield* race({ buy: buy({ options: [9] }), wait: sleep({ time: 1 }) });
      });
      expect(prompts(game.world)[0]).toMatchObject({
        options: ['race', 'end'],
        refused: [
          { option: 'act', reason: 'Costs 9' },
          { option: 'effect', reason: DEAD_END },
          { option: 'range', reason: DEAD_END },
        ],
      });
    });

    test('it sees the prompt of a follow-up', () => {
      const aim = flow('aim', function* (picked: string) {
        yield* target(picked);
      });
      const body = function* () {
        yield* card({ effect: (ctx, picked) => followUp(ctx, aim(picked)) });
      };
      expect(started(body, [aim], [withTargets]).offers()).toEqual(['ann Pick bolt']);
    });

    test('it sees a prompt of another branch that the answer would leave with no options', () => {
      const game = started(function* () {
        yield* all([buy({ lookAhead: true }), buy({ by: 'bob', options: [2] })]);
      });
      expect(game.offers()).toEqual(['ann Buy 1', 'bob Buy 2']);
    });

    test('it goes on through later prompts that look ahead', () => {
      const game = started(function* () {
        const first = yield* card({ options: ['a', 'b'] });
        const second = yield* card({ options: ['c', 'd'] });
        yield* choose(Pick, { by: 'ann', options: first + second === 'bd' ? ['z'] : [] });
      });
      expect(game.offers()).toEqual(['ann Pick b']);
      game.pick('ann', 'b');
      expect(game.offers()).toEqual(['ann Pick d']);
    });

    test('it ends in a loop that has no end', () => {
      const game = started(function* () {
        yield* note(yield* card());
        return yield* again();
      });
      game.pick('ann', 'heal');
      expect([game.offers(), game.notes]).toEqual([['ann Pick heal,bolt'], ['heal']]);
    });

    test.each(['heal', 'bolt'])('the options do not show that another player has sealed %s', (sealed) => {
      const game = started(function* () {
        const [ann, bob] = yield* all([card(), card({ by: 'bob' })]);
        yield* choose(Pick, { by: 'ann', options: ann === bob ? [] : ['z'] });
      });
      game.pick('bob', sealed);
      expect(game.offers()).toEqual(['ann Pick heal,bolt']);
    });

    test('its trials use none of the real random numbers', () => {
      const rolled = (lookAhead: boolean) => {
        const game = started(function* () {
          yield* card({ lookAhead });
          yield* note(yield* act((ctx) => ctx.random.int(0, 1e9)));
        });
        game.pick('ann', 'bolt');
        return game.notes;
      };
      expect(rolled(true)).toEqual(rolled(false));
    });

    test('if every option is a dead end, the error says so', () => {
      expect(thrown(() => cast({ options: ['heal'] }))).toMatchObject({
        code: 'flow/no-options',
        message: expect.stringContaining('that lead to a prompt with options'),
      });
    });
  });

  test.each(['showRefused', 'lookAhead'])('%s must be true or false', (key) => {
    const body = function* () {
      yield* buy({ [key]: 'yes' });
    };
    expect(() => started(body)).toThrow(`${key} must be true or false`);
  });
});
