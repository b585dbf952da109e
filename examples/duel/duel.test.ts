import { World } from 'knockon';
import { connect } from 'knockon/client';
import { answer, prompts, start } from 'knockon/flow';
import { createHost, game, manualClock, memoryStore } from 'knockon/server';
import { expect, onTestFinished, test } from 'vitest';
import { playSeat } from './bot';
import released from './fixtures/version-1.json';
import { match } from './flows';
import { duel } from './game';
import { joinDuel, newDuel } from './join';
import { plan } from './plan';
import { serveDuel } from './server';
import {
  AttackWith,
  BeginTurn,
  Card,
  Concede,
  EndTurn,
  Health,
  Hero,
  InDeck,
  InHand,
  InPlay,
  OnOffer,
  Owner,
  PlayCard,
  Played,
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
  expect(fan.get(heroOf(fan, 'ann'), Hero).deckSize).toBe(14);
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

test('the bot finds a win that takes two moves', async () => {
  const { ann } = await staged({
    ann: { hand: ['Ogre', 'Fireball'], board: ['Knight'] },
    bob: { health: 8 },
  });
  for (let move = 0; move < 2; move++) {
    const { prompt, picks } = plan(ann, 'ann');
    await answer(ann, prompt, ...picks);
  }
  expect(ann.resource(Winner)).toBe('ann');
});

test('every move that is offered is accepted, to the end of a duel', async () => {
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
  expect([...mover.query(Card)].sort(([a], [b]) => a - b)).toEqual(cards);

  await clock.advance(Math.round(turn.ends * 1000) - now - 1);
  expect(mover.resource(Turn)).toEqual(turn);
  await clock.advance(1);
  expect(mover.resource(Turn).number).toBe(turn.number + (moves.length > 0 ? 1 : 0));
  expect(mover.query(OnOffer).size).toBe(0);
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

  const { match: id, tokens } = await newDuel(server.url, 'bot');
  await expect(joinDuel(server.url, id, friendly.tokens.you)).rejects.toMatchObject({
    code: 'colyseus/unauthorized',
  });
  const south = await joinDuel(server.url, id, tokens.you);
  await playSeat(south);
  expect(['South', 'Bot']).toContain(south.resource(Winner));
  for (const replica of [north, fan, south]) replica.close();
});
