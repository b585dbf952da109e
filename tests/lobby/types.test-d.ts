import { serve } from 'knockon/colyseus';
import { createLobby } from 'knockon/lobby';
import { createHost, game, memoryStore } from 'knockon/server';
import { test } from 'vitest';
import { z } from 'zod';

const rules = game({
  name: 'g',
  players: 2,
  systems: [],
  commands: [],
  shares: [],
  setup(_ctx, _players, _options: { stakes: number }) {},
});
const host = createHost(rules, { store: memoryStore() });
const secret = '';

test("the schema of a room's options must give what setup takes", () => {
  createLobby(host, { secret, options: z.object({ stakes: z.number().default(1) }) });
  // @ts-expect-error
  createLobby(host, { secret, options: z.object({ stakes: z.string() }) });
});

test('serve needs a lobby or authenticate, and takes both', () => {
  const lobby = createLobby(host, { secret });
  void serve(host, { lobby });
  void serve(host, { lobby, authenticate: ({ token }) => (token ? { viewer: token } : undefined) });
  // @ts-expect-error
  void serve(host, { port: 0 });
});
