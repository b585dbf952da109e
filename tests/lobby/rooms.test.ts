import { expect, test } from 'vitest';
import { begin, cardsOf, inPhase, playToEnd, rematch, sitDown, startLobby, until } from './support';

test('two guests meet by a link, play, chat and have a rematch', { tags: 'long' }, async () => {
  const { visit, errors } = await startLobby();
  const [ann, bob] = [await visit('Ann'), await visit('Bob')];
  const [a, b] = await begin(ann, bob);
  expect(cardsOf(await sitDown(a))).toEqual(['card of Ann']);
  await playToEnd(a, b);
  expect(b.state.match).toMatchObject({ players: ['Ann', 'Bob'], scores: { Ann: 1, Bob: 0 } });
  await a.say('gg');
  await until(b, ({ chat }) => chat[0]?.text === 'gg');
  await rematch(a, b);
  expect(a.state.match.players).toEqual(['Bob', 'Ann']);
  expect((await ann.listMatches()).map(({ ended }) => ended)).toEqual([false, true]);
  const solo = await ann.quickPlay();
  await solo.addBot();
  await inPhase('playing', solo);
  await playToEnd(solo);
  const pub = await ann.createRoom({ public: true });
  expect(await bob.listRooms()).toHaveLength(1);
  await pub.leave();
  expect(errors).toEqual([]);
});
