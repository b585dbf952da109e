import { readFileSync } from 'node:fs';
import { checksum, record, save } from 'knockon';
import { prompts } from 'knockon/flow';
import { Disconnected, createWorld, game, share } from 'knockon/server';
import { describe, expect, test, vi } from 'vitest';
import { writePosition } from '../../src/pages/playtest/model/position';
import { Bells, Coins, Gem, Gift, Here, Polish, Say, gems } from './playtest-game';
import { openPlaytest, recordedMatch, rulesOf } from './playtest-support';

const coinsOf = (playtest) => playtest.match.world.resource(Coins);
const textOf = (playtest) => writePosition(playtest.rules.game, playtest.position);

/** One of each kind of move. */
async function busyPlaytest() {
  const opened = await openPlaytest();
  const { playtest, take, as } = opened;
  await take('ann', 1);
  await as('bob', (bob) => bob.send(Say, { text: 'hi' }));
  await as('ann', (ann) => ann.undo());
  await take('ann', 3);
  await playtest.advance(61);
  await as('bob', (bob) => bob.sendTo(bob.query(Gem).entities()[0], Polish));
  await playtest.send('bob', Gift, '{"coins": 5}');
  await take('bob', 2);
  return opened;
}

describe('the moves', () => {
  test('are listed with their labels, and a rejected one is not', async () => {
    const { labels, take, errors } = await busyPlaytest();
    expect(await take('ann', 7)).toMatchObject({ ok: false });
    expect(labels()).toEqual([
      'ann Take: Take 1',
      'bob Say: text hi',
      'ann Undo',
      'ann Take: Take 3',
      'Timer: Bell',
      'bob Polish to gem of bob',
      'bob Gift: coins 5',
      'bob Take: Take 2',
    ]);
    expect(errors).toEqual([]);
  });

  test('say why they cannot be taken back, also after they are played again', async () => {
    const { playtest } = await busyPlaytest();
    await playtest.goTo(4);
    const reasons = playtest.match!.moves.map(({ cannotUndo }) => cannotUndo);
    expect(reasons).toEqual([undefined, undefined, undefined, 'it drew a random number']);
    await playtest.goTo(1);
    expect(['ann', 'bob'].map((one) => playtest.match!.whyNoUndo(one))).toEqual([
      undefined,
      'another player made the last move',
    ]);
  });

  test('reach each seat only as far as the game shares them', async () => {
    const { as } = await openPlaytest();
    const owners = (viewer) => as(viewer, (seat) => [...seat.query(Gem)].map(([, { owner }]) => owner));
    expect([await owners('ann'), await owners('bob'), await owners(null)]).toEqual([['ann'], ['bob'], []]);
  });

  test('begin with every player connected once, however often a seat is shown', async () => {
    const { playtest, labels } = await busyPlaytest();
    expect(playtest.match!.world.resource(Here)).toEqual(['ann', 'bob']);
    await playtest.announce(Disconnected, 'ann');
    expect(labels().at(-1)).toBe('Disconnected: player ann');
  });

  test('take the time of the latency, and keep their order when it shrinks', async () => {
    const { playtest, as, labels } = await openPlaytest();
    await as('ann', async (ann) => {
      vi.useFakeTimers();
      try {
        playtest.latency = 400;
        const sent = ann.send(Gift, { coins: 1 });
        await vi.advanceTimersByTimeAsync(199);
        expect(labels()).toEqual([]);
        await vi.advanceTimersByTimeAsync(2);
        expect([labels().length, ann.resource(Coins).ann]).toEqual([1, 0]);
        playtest.latency = 0;
        await playtest.advance(60);
        await vi.advanceTimersByTimeAsync(200);
        expect([await sent, ann.resource(Coins).ann, ann.resource(Bells)]).toEqual([{ ok: true }, 1, 1]);
      } finally {
        vi.useRealTimers();
      }
    });
  });

  test('can be typed as JSON, which is checked', async () => {
    const { playtest } = await openPlaytest();
    await expect(playtest.send('ann', Gift, '{coins: 1}')).rejects.toThrow('The payload is not JSON');
    expect(await playtest.send('ann', Gift, '{"coins": 99}')).toMatchObject({ reason: 'knockon:invalid' });
    expect(await playtest.send('ann', Polish, '', 1)).toEqual({ ok: true });
  });
});

describe('going back', () => {
  test('gives exactly the world that there was after each move, in either direction', async () => {
    const { playtest, take, as } = await openPlaytest();
    const sums = [checksum(playtest.match!.world)];
    for (const move of [
      () => take('ann', 3),
      () => playtest.jumpToTimer(),
      () => playtest.advance(0.123).then(() => take('bob', 1)),
      () => as('bob', (bob) => bob.undo()),
      () => take('bob', 3),
    ]) {
      await move();
      sums.push(checksum(playtest.match!.world));
    }
    for (const count of [4, 3, 2, 1, 0, 1, 2, 3, 4, 5, 0, 5]) {
      await playtest.goTo(count);
      expect([count, checksum(playtest.match!.world)]).toEqual([count, sums[count]]);
    }
  });

  test('keeps the later moves until a new one is accepted', async () => {
    const { playtest, take, labels } = await busyPlaytest();
    await playtest.goTo(0);
    await take('ann', 7);
    await playtest.advance(5);
    expect(playtest.later).toHaveLength(8);
    await playtest.step(1);
    expect([playtest.match!.time, playtest.later.length]).toEqual([0, 7]);
    await take('bob', 1);
    expect([labels(), playtest.later]).toEqual([['ann Take: Take 1', 'bob Take: Take 1'], []]);
  });

  test('works over 1,000 moves', { tags: 'long' }, async () => {
    const { playtest, as } = await openPlaytest();
    await as('ann', async (ann) => {
      for (let move = 0; move < 1000; move++) await ann.send(Gift, { coins: 1 });
    });
    await playtest.step(-1);
    expect(coinsOf(playtest).ann).toBe(999);
  });
});

describe('bots', () => {
  test('play the seats that they are given, and wait while there are later moves', async () => {
    const { playtest, take, labels } = await openPlaytest();
    await playtest.setBot('bob', 'random');
    await take('ann', 1);
    await expect.poll(() => labels().length).toBe(2);
    await playtest.goTo(1);
    await new Promise((resolve) => setTimeout(resolve, 30));
    expect([labels().length, playtest.later.length]).toEqual([1, 1]);
    await playtest.playOn();
    await expect.poll(() => labels().length).toBe(2);

    await playtest.setBot('bob', undefined);
    await take('ann', 1);
    await new Promise((resolve) => setTimeout(resolve, 30));
    expect(await take('bob', 2)).toEqual({ ok: true });
  });

  test('play to the end while the clock is paused', async () => {
    const { playtest } = await openPlaytest();
    for (const seat of ['ann', 'bob']) await playtest.setBot(seat, 'random');
    await expect.poll(() => playtest.match!.ending?.result, { timeout: 30_000 }).toBeDefined();
    expect([playtest.match!.time, playtest.match!.nextTimer]).toEqual([0, undefined]);
  });
});

describe('new rules', () => {
  test('play the moves again, and keep the clock', async () => {
    const { playtest, take, labels } = await openPlaytest();
    await take('ann', 1);
    await take('bob', 2);
    await playtest.advance(7);
    await playtest.setRules(rulesOf({ rate: 10, label: (n) => `Grab ${n}` }));
    expect([coinsOf(playtest), playtest.match!.time]).toEqual([{ ann: 10, bob: 20 }, 7]);
    expect(labels()).toEqual(['ann Take: Grab 1', 'bob Take: Grab 2']);
  });

  test.each([
    [{ most: 2 }, 3, 'that is not one of the options'],
    [{ maxGift: 4 }, 6, 'its schema refuses it: coins'],
  ])(
    'stop at the first move that does not fit, and go on once it fits again: %o',
    async (edit, played, why) => {
      const { playtest } = await busyPlaytest();
      const before = checksum(playtest.match!.world);
      await playtest.setRules(rulesOf(edit));
      expect(playtest.misfit!.reason).toContain(why);
      expect([playtest.position.played, playtest.position.moves.length]).toEqual([played, 8]);
      await playtest.setRules(rulesOf());
      expect([playtest.misfit, checksum(playtest.match!.world)]).toEqual([undefined, before]);
    },
  );

  test('say what a game no longer has', async () => {
    const { playtest } = await busyPlaytest();
    const rules = rulesOf();
    const whyWith = async (changes) => {
      await playtest.setRules({ ...rules, game: game({ ...rules.game, ...changes }) });
      return playtest.misfit!.reason;
    };
    expect(await whyWith({ undo: false })).toBe('the game has no undo');
    expect(await whyWith({ commands: [] })).toBe("Say is not one of the game's commands");
    expect(await whyWith({ shares: [share(Say), share(Coins)], definitions: [Gem, Bells, Here] })).toBe(
      'bob cannot see #2',
    );
    expect(await whyWith({ setup() {} })).toBe('ann is not asked Take');
  });

  test('report what a move now throws', async () => {
    const { playtest, errors } = await busyPlaytest();
    await playtest.setRules(rulesOf({ onTake: (player) => player === 'bob' && (undefined as any).boom }));
    expect(errors.map(String)).toEqual([expect.stringContaining('boom')]);
    expect([playtest.misfit!.reason, playtest.later.length]).toEqual(['it throws an error', 8]);
  });

  test('that cannot begin lose no move', async () => {
    const { playtest } = await busyPlaytest();
    const [before, rules] = [textOf(playtest), rulesOf()];
    const broken = game({ ...rules.game, setup: (ctx) => ctx.reject('no') });
    await expect(playtest.setRules({ ...rules, game: broken })).rejects.toThrow('The setup of gems');
    await expect(playtest.setRules({ ...rules, players: { min: 3, max: 3 } })).rejects.toThrow(
      'for 3 players',
    );
    expect([playtest.match, textOf(playtest)]).toEqual([undefined, before]);
    await playtest.setRules(rules);
    expect(textOf(playtest)).toBe(before);
  });
});

test('a restart takes players, a seed and options, and one that is refused changes nothing', async () => {
  const { playtest, take } = await openPlaytest();
  const start = { players: ['x', 'y', 'z'], seed: 'other', options: { turns: 1 } };
  await playtest.restart(start);
  const worths = (world) => [...world.query(Gem)].map(([, { worth }]) => worth);
  expect(worths(playtest.match!.world)).toEqual(worths(createWorld(gems(), start)));
  await take('x', 1);
  await expect(playtest.restart({ ...start, options: { turns: 0 } })).rejects.toThrow('these options. turns');
  expect(playtest.match!.ending!.result).toEqual({ x: 1, y: 0, z: 0 });
});

describe('a saved position', () => {
  test('opens with its later moves, its clock and its bots', async () => {
    const { playtest } = await busyPlaytest();
    await playtest.setBot('bob', 'random');
    await playtest.goTo(4);
    await playtest.advance(2.5);
    const other = (await openPlaytest()).playtest;
    await other.load(textOf(playtest));
    expect(other.position).toEqual(playtest.position);
    expect(checksum(other.match!.world)).toBe(checksum(playtest.match!.world));
  });

  test('of format 1 opens', async () => {
    const { playtest } = await openPlaytest();
    await playtest.load(readFileSync(new URL('../fixtures/playtest-1.json', import.meta.url), 'utf8'));
    const expected = (await busyPlaytest()).playtest;
    expect(checksum(playtest.match!.world)).toBe(checksum(expected.match!.world));
  });

  test('that is wrong is refused with the reason, and the present one stays', async () => {
    const { playtest } = await busyPlaytest();
    const text = textOf(playtest);
    const world = createWorld(gems());
    for (const [bad, reason] of [
      ['', 'This is not JSON'],
      [text.slice(0, -20), 'This is not JSON'],
      ['[]', 'not a position or a recording'],
      [save(world), 'not a position or a recording'],
      [record(world).text(), 'of a local world'],
      [text.replace('"format":1', '"format":2'), 'Upgrade Knockon'],
      [text.replace('"gems"', '"chess"'), "of the game 'chess'"],
      [text.replace('"seed":1', '"seed":null'), '"seed" of "start" must be a number or text, but is null'],
      [text.replace('"kind":"undo"', '"kind":"redo"'), '"kind" of move 3 must be'],
      [text.replace('"time":60', '"time":"60"'), '"time" of move 5 must be a number of seconds'],
      [text.replace('"bob"]', '"ann"]'), 'different names'],
    ])
      await expect(playtest.load(bad)).rejects.toThrow(reason);
    expect(textOf(playtest)).toBe(text);
  });
});

describe('a recording from a host', () => {
  test('reaches the same world, and can be stepped through and played on from', async () => {
    const { text, world } = await recordedMatch();
    const { playtest, labels, as, take, errors } = await openPlaytest();
    await playtest.load(text);
    expect([checksum(playtest.match!.world), playtest.match!.differsAt]).toEqual([
      checksum(world),
      undefined,
    ]);
    expect(playtest.match!.players).toEqual(['Zoë', 'max', 'idle', 'late']);
    expect(labels().slice(2, 7)).toEqual([
      'Zoë Take: Take 1',
      'max Say: text hm',
      'Zoë Undo',
      'Zoë Take: Take 3',
      'Timer: Bell',
    ]);

    await playtest.goTo(3);
    expect(playtest.match!.players).toEqual(['Zoë', 'max', 'idle']);
    expect(await as('max', (max) => [max.resource(Coins).Zoë, prompts(max).length])).toEqual([1, 1]);
    await take('max', 2);
    await playtest.load(textOf(playtest));
    expect([coinsOf(playtest), errors]).toEqual([{ Zoë: 1, max: 2, idle: 0 }, []]);
  });

  test('says when other rules give another world', async () => {
    const { text } = await recordedMatch();
    const { playtest } = await openPlaytest();
    await playtest.load(text);
    const rules = rulesOf();
    const systems = rules.game.systems.filter(({ name }) => name !== 'polish');
    await playtest.setRules({ ...rules, game: game({ ...rules.game, systems }) });
    expect(playtest.match!.differsAt).toBeGreaterThan(7);
  });

  test('that is damaged, or of another game, is refused', async () => {
    const { text } = await recordedMatch();
    const { playtest } = await openPlaytest();
    const edited = (changes) => JSON.stringify({ ...JSON.parse(text), ...changes });
    await expect(playtest.load(edited({ steps: 3 }))).rejects.toThrow('no list of steps');
    await expect(playtest.load(edited({ start: {} }))).rejects.toThrow('not a Knockon save');
    await expect(playtest.load(text.replaceAll('Gem', 'Card'))).rejects.toThrow('Card');
  });
});
