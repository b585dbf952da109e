import { World } from 'knockon';
import { connect } from 'knockon/client';
import { answer, prompts } from 'knockon/flow';
import { createHost, manualClock, memoryStore } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { duelBot, imagine } from './bot';
import released from './fixtures/version-1.json';
import withFlows from './fixtures/version-2.json';
import { duel } from './game';
import { playAtRandom } from './play-at-random';
import { stagedDuel } from './staged';
import {
  AttackWith,
  Card,
  Concede,
  EndTurn,
  Health,
  Hero,
  InHand,
  InPlay,
  Logged,
  OnOffer,
  PlayCard,
  Played,
  Power,
  TURN_SECONDS,
  TakeCard,
  TimeUp,
  Turn,
  Winner,
  heroOf,
} from './state';
import { ending, logRows } from './web/log-text';

async function seat(rules = duel, seed = 1, stored = undefined) {
  const [clock, store] = [manualClock(), memoryStore()];
  const errors = [];
  const host = createHost(rules, { store, clock, onError: (error) => errors.push(error) });
  if (stored) {
    await clock.advance(stored.now);
    for (const [at, text] of stored.records.entries())
      await (at ? store.append('m', at, text) : store.replace('m', 0, text));
  } else await host.create('m', { players: ['ann', 'bob'], seed });
  const [ann, bob, fan] = await Promise.all(
    ['ann', 'bob', null].map((viewer) => connect(host.connection('m', viewer), { definitions: duel.shared })),
  );
  onTestFinished(() => {
    for (const replica of [ann, bob, fan]) replica.close();
    expect(errors).toEqual([]);
  });
  return { host, clock, ann, bob, fan };
}

/** A duel in which it is Ann's turn, with all her mana. */
const staged = (sides) => seat(stagedDuel(sides));

/** A connection that keeps all that the host sends. */
const recorded = (connection, messages) => ({
  open: (client) =>
    connection.open({
      send: (text) => (messages.push(text), client.send(text)),
      close: () => client.close(),
    }),
});

const pile = (replica, player, place) => replica.related(heroOf(replica, player), place);
const faces = (replica, player, place) => pile(replica, player, place).map((card) => replica.get(card, Card));
const pick = (replica, choice, option) => answer(replica, prompts(replica).find(choice.is), option);
const logOf = (replica) => logRows(replica).map(({ text }) => text);
const answersOf = (replica) =>
  prompts(replica).flatMap((prompt) => prompt.options.map((option) => [prompt, option]));

test('a hand shows its faces to its owner and its size to all, and the decks to nobody', async () => {
  const { ann, bob, fan } = await seat();
  expect(faces(ann, 'ann', InHand)).toEqual(Array(4).fill(expect.any(String)));
  for (const other of [bob, fan]) expect(faces(other, 'ann', InHand)).toEqual(Array(4).fill(undefined));
  expect(ann.size).toBe(2 + 8);
  expect(fan.get(heroOf(fan, 'ann'), Hero).deckSize).toBe(16);
});

test('only the player whose turn it is has prompts, and only for their own cards', async () => {
  const { ann, bob } = await staged({ ann: { hand: ['Squire'] }, bob: { hand: ['Squire'] } });
  expect(await answer(bob, prompts(ann).find(EndTurn.is), true)).toEqual({
    ok: false,
    reason: 'knockon:closed-prompt',
  });
  expect(await pick(ann, PlayCard, { card: pile(ann, 'bob', InHand)[0] })).toEqual({
    ok: false,
    reason: 'knockon:wrong-pick',
  });
});

test('a Scout makes the game wait for a choice among cards that only its owner sees', async () => {
  const { ann, bob } = await staged({ ann: { hand: ['Scout', 'Squire'], deck: ['Ogre', 'Gust', 'Spark'] } });
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0] });
  expect(faces(ann, 'ann', OnOffer)).toEqual(['Ogre', 'Gust', 'Spark']);
  expect(faces(bob, 'ann', OnOffer)).toEqual([undefined, undefined, undefined]);
  expect(prompts(ann).map(({ choice }) => choice)).toEqual([TakeCard]);
  await pick(ann, TakeCard, { card: pile(ann, 'ann', OnOffer)[1] });
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Gust']);
  expect(bob.query(OnOffer).size).toBe(0);
});

test('when time is up, the choice is made and the turn passes', async () => {
  const { ann, clock } = await staged({ ann: { hand: ['Scout', 'Squire'], deck: ['Ogre', 'Gust'] } });
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0] });
  const timeUp = ann.next(TimeUp);
  await clock.advance(TURN_SECONDS * 1000);
  await timeUp;
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Ogre']);
  expect(ann.resource(Turn)).toEqual({ player: 'bob', number: 2, ends: 2 * TURN_SECONDS });
});

test('one attack sets off the abilities of both minions', async () => {
  const { ann } = await staged({
    ann: { hand: ['Squire'], board: ['Martyr'], deck: ['Ogre'] },
    bob: { board: ['Thornback'] },
  });
  await pick(ann, AttackWith, { card: pile(ann, 'ann', InPlay)[0], target: pile(ann, 'bob', InPlay)[0] });
  expect(ann.query(InPlay).size).toBe(0);
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Ogre']);
  expect(ann.get(heroOf(ann, 'ann'), Health)).toBe(19);
});

test('a minion that Gust shuffles away and draws again cannot be followed', async () => {
  const { ann } = await staged({ ann: { hand: ['Gust'] }, bob: { board: ['Ogre'], deck: [] } });
  const [ogre] = pile(ann, 'bob', InPlay);
  const played = ann.next(Played);
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0], target: ogre });
  expect(await played).toEqual({ player: 'ann', card: 'Gust', target: ogre });
  expect(ann.isAlive(ogre)).toBe(false);
  expect(faces(ann, 'bob', InHand)).toEqual([undefined]);
});

test('the bot finds a win that takes two moves', { tags: 'long' }, async () => {
  const { host } = await staged({
    ann: { hand: ['Ogre', 'Fireball'], board: ['Knight'] },
    bob: { health: 8 },
  });
  const world = await host.read('m');
  for (let move = 0; move < 2; move++) {
    const { prompt, picks } = await duelBot().decide(world, 'ann', { seed: 1 });
    answer(world, prompt, ...picks);
  }
  expect(world.resource(Winner)).toBe('ann');
});

test('what the bot imagines does not depend on which of the enemy’s cards are in the hand', async () => {
  async function imagined(hand, deck) {
    const { host } = await staged({ bob: { hand, deck } });
    const world = await host.read('m');
    world.run((ctx) => imagine(ctx, 'ann'));
    return faces(world, 'bob', InHand);
  }
  expect(await imagined(['Fireball', 'Ogre'], ['Squire', 'Gust'])).toEqual(
    await imagined(['Gust', 'Squire'], ['Ogre', 'Fireball']),
  );
});

test('a Captain gives +1 attack to the other minions on its side, for as long as it is in play', async () => {
  const { ann, bob } = await staged({
    ann: { hand: ['Captain', 'Fireball'], board: ['Knight'] },
    bob: { board: ['Squire'] },
  });
  const powers = (player) => pile(bob, player, InPlay).map((minion) => bob.get(minion, Power));
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0] });
  expect([powers('ann'), powers('bob')]).toEqual([[4, 2], [1]]);
  const [knight, captain] = pile(ann, 'ann', InPlay);
  await pick(ann, AttackWith, { card: knight, target: heroOf(ann, 'bob') });
  expect(ann.get(heroOf(ann, 'bob'), Health)).toBe(16);
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0], target: captain });
  expect(powers('ann')).toEqual([3]);
});

test('the log has each death, each draw and the cause of damage, for a player who connects later', async () => {
  const { ann, host } = await staged({ ann: { board: ['Martyr'] }, bob: { board: ['Thornback'], deck: [] } });
  await pick(ann, AttackWith, { card: pile(ann, 'ann', InPlay)[0], target: pile(ann, 'bob', InPlay)[0] });
  await pick(ann, EndTurn, true);
  const bob = await connect(host.connection('m', 'bob'), { definitions: duel.shared });
  expect(logOf(bob)).toEqual([
    'ann’s Martyr attacked your Thornback',
    'Your Thornback took 2 from ann’s Martyr',
    'ann took 1 from your Thornback',
    'Your Thornback died',
    'ann’s Martyr took 1 from your Thornback',
    'ann’s Martyr died',
    'ann drew a card',
    'Your turn',
    'You took 3 from an empty deck',
  ]);
  bob.close();
});

// At each of these times, adding the length of a turn has a rounding error.
test.each([4355, 10_492, 43_109])('a time-out is logged for a turn that began at %i ms', async (start) => {
  const { ann, fan, clock } = await staged({});
  await clock.advance(start);
  await pick(ann, EndTurn, true);
  await clock.advance(TURN_SECONDS * 1000);
  expect(logOf(fan)).toContain('bob ran out of time');
});

test('a turn that is ended in its last millisecond is not logged as a time-out', async () => {
  const { ann, fan, clock } = await staged({});
  await clock.advance(TURN_SECONDS * 1000 - 1);
  await pick(ann, EndTurn, true);
  expect(logOf(fan)).toEqual(['bob’s turn', 'bob drew a card']);
});

test('a card or a target that is not offered comes with the reason', async () => {
  const { ann } = await staged({ ann: { hand: ['Ogre', 'Gust'], board: ['Knight'], mana: 2 } });
  const [[ogre, gust], [knight]] = [pile(ann, 'ann', InHand), pile(ann, 'ann', InPlay)];
  expect(prompts(ann).flatMap(({ refused }) => refused ?? [])).toEqual(
    expect.arrayContaining([
      { option: { card: ogre }, reason: 'It costs 5 mana, and you have 2.' },
      { option: { card: gust, target: heroOf(ann, 'bob') }, reason: 'It needs a minion as its target.' },
      {
        option: { card: knight, target: heroOf(ann, 'ann') },
        reason: 'A minion cannot attack its own side.',
      },
    ]),
  );
});

test('a spell that killed a minion can be taken back, and the log says so', async () => {
  const { ann, bob } = await staged({ ann: { hand: ['Squire', 'Fireball'] }, bob: { board: ['Ogre'] } });
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0] });
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0], target: pile(ann, 'bob', InPlay)[0] });
  expect(await ann.undo()).toEqual({ ok: true });
  expect([faces(ann, 'ann', InHand), faces(ann, 'bob', InPlay)]).toEqual([['Fireball'], ['Ogre']]);
  expect(faces(bob, 'ann', InHand)).toEqual([undefined]);
  expect(logRows(bob).map(({ text, isUndone }) => (isUndone ? `(${text})` : text))).toEqual([
    'ann played Squire',
    '(ann played Fireball on your Ogre)',
    '(Your Ogre took 5 from ann’s Fireball)',
    '(Your Ogre died)',
    'ann took back a move',
  ]);
});

test.each([
  ['Scout', undefined],
  ['Gust', 'Ogre'],
  ['Spark', 'Martyr'],
])('a %s that shows or draws a hidden card cannot be taken back', async (card, minion) => {
  const { ann } = await staged({ ann: { hand: [card] }, bob: { board: minion ? [minion] : [] } });
  const [target] = pile(ann, 'bob', InPlay);
  const move = { card: pile(ann, 'ann', InHand)[0], ...(target && { target }) };
  expect(await pick(ann, PlayCard, move)).toEqual({ ok: true });
  expect(await ann.undo()).toMatchObject({ reason: 'knockon:cannot-undo' });
});

test('the end of a turn cannot be taken back, even if no card was drawn', async () => {
  const { ann } = await staged({ bob: { deck: [] } });
  await pick(ann, EndTurn, true);
  expect(await ann.undo()).toMatchObject({ reason: 'knockon:cannot-undo' });
});

test('the result says why the duel ended', async () => {
  const burnt = await staged({ ann: { hand: ['Spark'] }, bob: { health: 2 } });
  await pick(burnt.ann, PlayCard, {
    card: pile(burnt.ann, 'ann', InHand)[0],
    target: heroOf(burnt.ann, 'bob'),
  });
  expect(ending(burnt.bob)).toBe('Your hero lost its last health to ann’s Spark.');

  const drawn = await staged({ bob: { health: 3, deck: [] } });
  await pick(drawn.ann, EndTurn, true);
  expect(ending(drawn.ann)).toBe('bob’s hero lost its last health to an empty deck.');

  const conceded = await staged({});
  await conceded.bob.send(Concede);
  expect(ending(conceded.fan)).toBe('bob gave up.');
});

test('what the other player and a spectator are sent does not depend on the hidden cards', async () => {
  async function sent(held, deck) {
    const { ann, host } = await staged({
      ann: { hand: ['Scout', 'Spark', held], board: ['Martyr'], deck },
      bob: { board: ['Thornback'] },
    });
    const messages = { bob: [], null: [] };
    const listeners = await Promise.all(
      ['bob', null].map((viewer) =>
        connect(recorded(host.connection('m', viewer), messages[viewer]), { definitions: duel.shared }),
      ),
    );
    await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[1], target: heroOf(ann, 'bob') });
    await ann.undo();
    await pick(ann, AttackWith, { card: pile(ann, 'ann', InPlay)[0], target: pile(ann, 'bob', InPlay)[0] });
    await pick(ann, PlayCard, {
      card: pile(ann, 'ann', InHand).find((card) => ann.get(card, Card) === 'Scout'),
    });
    await pick(ann, TakeCard, { card: pile(ann, 'ann', OnOffer)[0] });
    await pick(ann, EndTurn, true);
    for (const listener of listeners) listener.close();
    return messages;
  }
  const first = await sent('Ogre', ['Gust', 'Knight', 'Fireball']);
  expect(first.null.join()).toContain('Died');
  expect(await sent('Gust', ['Captain', 'Ogre', 'Squire'])).toEqual(first);
});

test(
  'every move that is offered is accepted, and the log keeps its start, to the end of a duel',
  { tags: 'long' },
  async () => {
    const seed = 1;
    const { ann, bob, host } = await seat(duel, seed);
    const random = new World({ seed });
    const lines = [];
    ann.on(Logged, (line) => lines.push(line));
    while (!ann.hasResource(Winner)) {
      const mover = ann.resource(Turn).player === 'ann' ? ann : bob;
      const [prompt, option] = random.run((ctx) => ctx.random.pick(answersOf(mover))).value;
      expect(await answer(mover, prompt, option)).toEqual({ ok: true });
    }
    expect((await host.read('m')).timers()).toEqual([]);
    expect(lines.length).toBeGreaterThan(100);
    expect(logOf(ann)).toHaveLength(lines.length);
  },
);

const KINDS = { PlayCard: 'play', AttackWith: 'attack', TakeCard: 'choose', EndTurn: 'end' };
const movesOf = (replica) =>
  answersOf(replica).map(([{ choice }, option]) => ({ kind: KINDS[choice.name], ...option }));

// Release 0.1.0 wrote these records. With each is what the player to move saw, and the moves that they had.
test.each(Object.entries(released))('a duel that was stored without flows opens: %s', async (_, stored) => {
  const { ann, bob, clock } = await seat(duel, 1, stored);
  const { turn, cards, moves, now } = stored;
  const mover = turn.player === 'ann' ? ann : bob;
  expect(new Set(movesOf(mover))).toEqual(new Set(moves));
  expect(mover.query(Power).size).toBe(mover.query(InPlay).size);
  expect([...mover.query(Card)].sort(([a], [b]) => a - b)).toEqual(cards);

  await clock.advance(Math.round(turn.ends * 1000) - now - 1);
  expect(mover.resource(Turn)).toEqual(turn);
  await clock.advance(1);
  expect(mover.resource(Turn).number).toBe(turn.number + (moves.length > 0 ? 1 : 0));
  expect(mover.query(OnOffer).size).toBe(0);
});

// The duel of release 0.3.0 wrote these, with running flows and a log.
test.each(Object.entries(withFlows))(
  'a duel that was stored at version 2 plays on: %s',
  { tags: 'long' },
  async (_, stored) => {
    const { ann, bob } = await seat(duel, 1, stored);
    const mover = stored.turn.player === 'ann' ? ann : bob;
    expect(mover.resource(Turn)).toEqual(stored.turn);
    expect(movesOf(mover)).toEqual(stored.moves);
    expect([...mover.query(Card)].sort(([a], [b]) => a - b)).toEqual(stored.cards);
    const log = logRows(mover);
    expect(log.map(({ kind }) => kind)).toEqual(stored.log.map(({ kind }) => kind));
    expect(logOf(mover).join()).not.toMatch(/undefined|empty deck/);

    await Promise.all([ann, bob].map(playAtRandom));
    expect(logRows(mover).slice(0, log.length)).toEqual(log);
    expect(ending(mover)).toContain('lost its last health to');
  },
);
