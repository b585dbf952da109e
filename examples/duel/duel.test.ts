import { World } from 'knockon';
import { connect } from 'knockon/client';
import { createHost, game, manualClock, memoryStore } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { plan, playSeat } from './bot';
import { duel } from './game';
import { joinDuel, newDuel } from './join';
import { movesOf, sendMove } from './moves';
import { serveDuel } from './server';
import {
  Attack,
  BeginTurn,
  Card,
  Choose,
  Choosing,
  Concede,
  EndTurn,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  OnOffer,
  Owner,
  Play,
  Played,
  TURN_SECONDS,
  Turn,
  Winner,
  heroOf,
} from './state';

async function seat(rules = duel, seed = 1) {
  const clock = manualClock();
  const errors = [];
  const host = createHost(rules, { store: memoryStore(), clock, onError: (error) => errors.push(error) });
  await host.create('m', { players: ['ann', 'bob'], seed });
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
  };
  return seat(game({ ...options, setup }));
}

const pile = (replica, player, place) => replica.related(heroOf(replica, player), place);
const faces = (replica, player, place) => pile(replica, player, place).map((card) => replica.get(card, Card));

test('a hand shows its faces to its owner and its size to all, and the decks to nobody', async () => {
  const { ann, bob, fan } = await seat();
  expect(faces(ann, 'ann', InHand)).toEqual(Array(4).fill(expect.any(String)));
  for (const other of [bob, fan]) expect(faces(other, 'ann', InHand)).toEqual(Array(4).fill(undefined));
  expect(ann.size).toBe(2 + 8);
  expect(fan.get(heroOf(fan, 'ann'), Hero).deckSize).toBe(14);
});

test('a player cannot move out of turn, or play the cards of another', async () => {
  const { ann, bob } = await staged({ bob: { hand: ['Squire'] } });
  expect(await bob.send(EndTurn)).toEqual({ ok: false, reason: 'It is not your turn' });
  expect(await ann.sendTo(pile(ann, 'bob', InHand)[0], Play)).toEqual({
    ok: false,
    reason: 'That is not yours',
  });
});

test('a Scout makes the game wait for a choice among cards that only its owner sees', async () => {
  const { ann, bob } = await staged({ ann: { hand: ['Scout'], deck: ['Squire', 'Ogre', 'Gust', 'Spark'] } });
  await ann.sendTo(pile(ann, 'ann', InHand)[0], Play);
  expect(faces(ann, 'ann', OnOffer)).toEqual(['Ogre', 'Gust', 'Spark']);
  expect(faces(bob, 'ann', OnOffer)).toEqual([undefined, undefined, undefined]);
  expect(await ann.send(EndTurn)).toEqual({ ok: false, reason: 'Choose a card first' });
  await ann.sendTo(pile(ann, 'ann', OnOffer)[1], Choose);
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Gust']);
  expect(bob.hasResource(Choosing)).toBe(false);
});

test('when time is up, the choice is made and the turn passes', async () => {
  const { ann, clock } = await staged({ ann: { hand: ['Scout'], deck: ['Squire', 'Ogre', 'Gust'] } });
  await ann.sendTo(pile(ann, 'ann', InHand)[0], Play);
  await clock.advance(TURN_SECONDS * 1000);
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Ogre']);
  expect(ann.resource(Turn)).toEqual({ player: 'bob', number: 2, ends: 2 * TURN_SECONDS });
});

test('one attack sets off the abilities of both minions', async () => {
  const { ann } = await staged({
    ann: { board: ['Martyr'], deck: ['Squire', 'Ogre'] },
    bob: { board: ['Thornback'] },
  });
  await ann.sendTo(pile(ann, 'ann', InPlay)[0], Attack, { target: pile(ann, 'bob', InPlay)[0] });
  expect(ann.query(InPlay).size).toBe(0);
  expect(faces(ann, 'ann', InHand)).toEqual(['Squire', 'Ogre']);
  expect(ann.get(heroOf(ann, 'ann'), Health)).toBe(19);
});

test('a minion that Gust shuffles away and draws again cannot be followed', async () => {
  const { ann } = await staged({ ann: { hand: ['Gust'] }, bob: { board: ['Ogre'], deck: [] } });
  const [ogre] = pile(ann, 'bob', InPlay);
  const played = ann.next(Played);
  await ann.sendTo(pile(ann, 'ann', InHand)[0], Play, { target: ogre });
  expect(await played).toEqual({ player: 'ann', card: 'Gust', target: ogre });
  expect(ann.isAlive(ogre)).toBe(false);
  expect(faces(ann, 'bob', InHand)).toEqual([undefined]);
});

test('the bot finds a win that takes two moves', async () => {
  const { ann } = await staged({
    ann: { hand: ['Ogre', 'Fireball'], board: ['Knight'] },
    bob: { health: 8 },
  });
  for (let move = 0; move < 2; move++) await sendMove(ann, plan(ann, 'ann'));
  expect(ann.resource(Winner)).toBe('ann');
});

test.each([1, 2, 3])('every move that is offered is accepted, to the end of duel %i', async (seed) => {
  const { ann, bob, host } = await seat(duel, seed);
  const dice = new World({ seed });
  while (!ann.hasResource(Winner)) {
    const mover = ann.resource(Turn).player === 'ann' ? ann : bob;
    const move = dice.run((ctx) => ctx.random.pick(movesOf(mover, mover.viewer))).value;
    expect(await sendMove(mover, move)).toEqual({ ok: true });
  }
  expect((await host.read('m')).timers()).toEqual([]);
});

test('the server seats the holders of its tokens, and its bot plays a duel to the end', async () => {
  const page = (_, response) => response.end('a page');
  const server = await serveDuel({ file: ':memory:', port: 0, botPause: 0, page });
  onTestFinished(server.close);
  expect(await (await fetch(server.url)).text()).toBe('a page');

  const friendly = await newDuel(server.url, 'friend');
  const north = await joinDuel(server.url, friendly.match, friendly.tokens.friend);
  const fan = await joinDuel(server.url, friendly.match, friendly.tokens.spectator);
  expect([north.viewer, fan.viewer]).toEqual(['North', null]);
  await north.send(Concede);
  expect(north.resource(Winner)).toBe('South');

  const { match, tokens } = await newDuel(server.url, 'bot');
  await expect(joinDuel(server.url, match, friendly.tokens.you)).rejects.toMatchObject({
    code: 'colyseus/unauthorized',
  });
  const south = await joinDuel(server.url, match, tokens.you);
  await playSeat(south);
  expect(['South', 'Bot']).toContain(south.resource(Winner));
  for (const replica of [north, fan, south]) replica.close();
});
