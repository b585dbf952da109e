import { World } from 'knockon';
import { connect } from 'knockon/client';
import { answer, prompts, start } from 'knockon/flow';
import { createHost, game, manualClock, memoryStore } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { duelBot, imagine } from './bot';
import released from './fixtures/version-1.json';
import { match } from './flows';
import { duel } from './game';
import {
  AttackWith,
  BeginTurn,
  Card,
  Closed,
  EndTurn,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  Logged,
  OPEN_SECONDS,
  OnOffer,
  Owner,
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

/** A duel in which it is Ann's turn, with all her mana. She has just drawn the first card of her deck. */
function staged(sides) {
  const { shared: _, ...options } = duel;
  const setup = (ctx, players) => {
    const heroes = players.map((player) => {
      const { hand = [], board = [], deck = ['Squire'], health = 20 } = sides[player] ?? {};
      const hero = ctx.spawn(Hero({ maxMana: 8 }), Owner(player), Health(health));
      for (const name of hand) ctx.spawn(Card(name), Owner(player), InHand(hero));
      for (const name of board) ctx.spawn(Card(name), Owner(player), InPlay(hero), Health(1));
      for (const name of deck) ctx.spawn(Card(name), Owner(player), InDeck(hero));
      return hero;
    });
    ctx.sendTo(heroes[0], BeginTurn);
    start(ctx, match());
  };
  return seat(game({ ...options, setup }));
}

const pile = (replica, player, place) => replica.related(heroOf(replica, player), place);
const faces = (replica, player, place) => pile(replica, player, place).map((card) => replica.get(card, Card));
const pick = (replica, choice, option) => answer(replica, prompts(replica).find(choice.is), option);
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
  const { ann, bob } = await staged({ bob: { hand: ['Squire'] } });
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
  const { ann, bob } = await staged({ ann: { hand: ['Scout'], deck: ['Squire', 'Ogre', 'Gust', 'Spark'] } });
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0] });
  expect(faces(ann, 'ann', OnOffer)).toEqual(['Ogre', 'Gust', 'Spark']);
  expect(faces(bob, 'ann', OnOffer)).toEqual([undefined, undefined, undefined]);
  expect(prompts(ann).map(({ choice }) => choice)).toEqual([TakeCard]);
  await pick(ann, TakeCard, { card: pile(ann, 'ann', OnOffer)[1] });
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Gust']);
  expect(bob.query(OnOffer).size).toBe(0);
});

test('when time is up, the choice is made and the turn passes', async () => {
  const { ann, clock } = await staged({ ann: { hand: ['Scout'], deck: ['Squire', 'Ogre', 'Gust'] } });
  await pick(ann, PlayCard, { card: pile(ann, 'ann', InHand)[0] });
  const timeUp = ann.next(TimeUp);
  await clock.advance(TURN_SECONDS * 1000);
  await timeUp;
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Ogre']);
  expect(ann.resource(Turn)).toEqual({ player: 'bob', number: 2, ends: 2 * TURN_SECONDS });
});

test('one attack sets off the abilities of both minions', async () => {
  const { ann } = await staged({
    ann: { board: ['Martyr'], deck: ['Squire', 'Ogre'] },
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

test('the log names minions that have died, for a player who connects later', async () => {
  const { ann, host } = await staged({ ann: { board: ['Knight'] }, bob: { board: ['Squire'] } });
  await pick(ann, AttackWith, { card: pile(ann, 'ann', InPlay)[0], target: pile(ann, 'bob', InPlay)[0] });
  const bob = await connect(host.connection('m', 'bob'), { definitions: duel.shared });
  const [knight, squire] = [
    { player: 'ann', card: 'Knight' },
    { player: 'bob', card: 'Squire' },
  ];
  expect(
    bob
      .history()
      .filter(({ event }) => event === Logged)
      .map(({ payload }) => payload)
      .slice(-3),
  ).toEqual([
    { kind: 'attacked', who: knight, target: squire },
    { kind: 'hurt', who: squire, amount: 3 },
    { kind: 'hurt', who: knight, amount: 1 },
  ]);
  bob.close();
});

test(
  'the clock starts when both players are connected, and a duel that nobody joins is closed',
  { tags: 'long' },
  async () => {
    const { host, clock } = await seat();
    const enter = (id, player) => connect(host.connection(id, player), { definitions: duel.shared });
    for (const id of ['joined', 'ignored']) await host.create(id, { players: ['ann'] });
    await host.seat('joined', 'bob');
    expect(await host.seat('joined', 'cy')).toMatchObject({ ok: false });
    const [ann, alone] = [await enter('joined', 'ann'), await enter('ignored', 'ann')];
    await clock.advance(OPEN_SECONDS * 1000);
    expect([ann.hasResource(Turn), ann.resource(Closed), alone.resource(Closed)]).toEqual([
      false,
      false,
      true,
    ]);
    const bob = await enter('joined', 'bob');
    await expect.poll(() => bob.hasResource(Turn)).toBe(true);
    expect(bob.resource(Turn)).toMatchObject({ number: 1, ends: OPEN_SECONDS + TURN_SECONDS });
    for (const replica of [ann, bob, alone]) replica.close();
  },
);

test('every move that is offered is accepted, to the end of a duel', { tags: 'long' }, async () => {
  const seed = 1;
  const { ann, bob, host } = await seat(duel, seed);
  const random = new World({ seed });
  while (!ann.hasResource(Winner)) {
    const mover = ann.resource(Turn).player === 'ann' ? ann : bob;
    const [prompt, option] = random.run((ctx) => ctx.random.pick(answersOf(mover))).value;
    expect(await answer(mover, prompt, option)).toEqual({ ok: true });
  }
  expect((await host.read('m')).timers()).toEqual([]);
});

// Release 0.1.0 wrote these records. With each is what the player to move saw, and the moves that they had.
test.each(Object.entries(released))('a duel that was stored without flows opens: %s', async (_, stored) => {
  const { ann, bob, clock } = await seat(duel, 1, stored);
  const { turn, cards, moves, now } = stored;
  const mover = turn.player === 'ann' ? ann : bob;
  const kinds = { PlayCard: 'play', AttackWith: 'attack', TakeCard: 'choose', EndTurn: 'end' };
  const offered = answersOf(mover).map(([{ choice }, option]) => ({ kind: kinds[choice.name], ...option }));
  expect(new Set(offered)).toEqual(new Set(moves));
  expect(mover.query(Power).size).toBe(mover.query(InPlay).size);
  expect([...mover.query(Card)].sort(([a], [b]) => a - b)).toEqual(cards);

  await clock.advance(Math.round(turn.ends * 1000) - now - 1);
  expect(mover.resource(Turn)).toEqual(turn);
  await clock.advance(1);
  expect(mover.resource(Turn).number).toBe(turn.number + (moves.length > 0 ? 1 : 0));
  expect(mover.query(OnOffer).size).toBe(0);
});
