import fc from 'fast-check';
import { answer, prompts } from 'knockon/flow';
import { connect } from 'knockon/client';
import { createHost, createWorld, memoryStore } from 'knockon/server';
import { fuzz } from 'knockon/testing';
import { expect, test } from 'vitest';
import game, { Hands, Points } from './game';

const players = ['ann', 'bob'];

test('the higher card takes the point', () => {
  const world = createWorld(game, { players, seed: 1 });
  world.setResource(Hands, { ann: [1, 9], bob: [2, 5] });
  answer(world, prompts(world, 'ann')[0], 9);
  answer(world, prompts(world, 'bob')[0], 5);
  expect(world.resource(Points)).toEqual({ ann: 1, bob: 0 });
});

test('a player is sent only their own hand', async () => {
  const host = createHost(game, { store: memoryStore() });
  await host.create('match', { players });
  const ann = await connect(host.connection('match', 'ann'), { definitions: game.shared });
  expect(Object.keys(ann.resource(Hands))).toEqual(['ann']);
  ann.close();
  await host.close();
});

test('all hands stay the same size in random games', () => {
  fuzz(fc, {
    game,
    players,
    games: 10,
    invariants: {
      'equal hands': (world) => world.resource(Hands).ann.length === world.resource(Hands).bob.length,
    },
  });
});
