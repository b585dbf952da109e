import { resource } from 'knockon';
import { type CommandOutcome, connect } from 'knockon/client';
import { act, answer, choice, flow, prompts, start } from 'knockon/flow';
import { type Connection, type Game, game } from 'knockon/server';
import { expectTypeOf, test } from 'vitest';

const Score = resource('Score', { default: 0 });
const Bid = choice<number>('Bid');
const match = flow('match', function* (players: readonly string[]) {
  yield* act(() => players.length);
});

test('only a game with flows may leave out its systems and commands', () => {
  const rules = game({
    name: 'g',
    flows: [match, Bid],
    shares: [],
    setup: (ctx, players, _options: { rounds: number }) => void start(ctx, match(players)),
  });
  expectTypeOf(rules).toEqualTypeOf<Game<{ rounds: number }>>();
  // @ts-expect-error: it has neither flows nor commands
  game({ name: 'g', systems: [], shares: [], setup() {} });
});

test('a client lists choices among its definitions, and its answers are promises', async () => {
  const replica = await connect({} as Connection, { definitions: [Score, Bid] });
  expectTypeOf(answer(replica, prompts(replica).find(Bid.is)!, 3)).toEqualTypeOf<Promise<CommandOutcome>>();
});
