import { game } from 'knockon/server';
import { describe, expect, test } from 'vitest';
import { guessing } from './guessing';
import { bearer, inPhase, namesIn, post, startLobby, until } from './support';

describe('quick play', { tags: 'long' }, () => {
  test('pairs all who ask at once, by their options', async () => {
    const { guests, errors } = await startLobby();
    const players = await guests(...'ABCDEFGH');
    const options = [undefined, { table: 'red', stakes: 2 }, { stakes: 1 }, { stakes: 2, table: 'red' }];
    const rooms = await Promise.all(players.map((one, at) => one.quickPlay({ options: options[at % 4] })));
    await inPhase('playing', ...rooms);
    expect(rooms.map(({ state }) => state.options.stakes)).toEqual([1, 2, 1, 2, 1, 2, 1, 2]);
    expect([new Set(rooms.map(({ id }) => id)).size, errors]).toEqual([4, []]);
  });

  test('does not pair a visitor with themselves, and gives a new room once their match has begun', async () => {
    const [ann, bob] = await (await startLobby()).guests('Ann', 'Bob');
    const [first, second] = await Promise.all([ann.quickPlay(), ann.quickPlay()]);
    expect([second.id, namesIn(second)]).toEqual([first.id, ['Ann']]);
    await inPhase('playing', first, await bob.quickPlay());
    expect((await ann.quickPlay()).state.phase).toBe('waiting');
  });

  test.each(['close', 'leave'])('does not pair with someone who has called %s', async (goAway) => {
    const { guests } = await startLobby({ game: game({ ...guessing, players: { min: 2, max: 3 } }) });
    const [ann, bob, cy, eve] = await guests('Ann', 'Bob', 'Cy', 'Eve');
    const a = await ann.quickPlay();
    const watching = await eve.open(a.links.spectator);
    await a[goAway]();
    await until(watching, ({ members }) => !members[0]?.online);
    const rooms = [await bob.quickPlay(), await cy.quickPlay()];
    await inPhase('playing', ...rooms);
    expect(rooms[0].state.match.players).toEqual(['Bob', 'Cy']);
  });

  test('gives away the seat of someone who asked and never came', async () => {
    const { url, guests, clock } = await startLobby();
    const [ann, bob, cy] = await guests('Ann', 'Bob', 'Cy');
    await post(url, 'quick-play', {}, bearer(ann.token));
    const b = await bob.quickPlay();
    expect([b.state.phase, namesIn(b)]).toEqual(['waiting', ['Ann', 'Bob']]);
    await clock.advance(15_000);
    await inPhase('playing', b, await cy.quickPlay());
    expect(b.state.match.players).toEqual(['Bob', 'Cy']);
  });

  test('does not pair with someone who is no longer ready', async () => {
    const [ann, bob] = await (await startLobby()).guests('Ann', 'Bob');
    await (await ann.quickPlay()).setReady(false);
    expect(namesIn(await bob.quickPlay())).toEqual(['Bob']);
  });
});
