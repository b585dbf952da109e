// A game with some of everything that a playtest plays again: secrets, entities, commands, timers, undo and options.
import { Name, component, entityEvent, globalEvent, resource, system } from 'knockon';
import { choice, choose, flow, start } from 'knockon/flow';
import { Connected, Seated, command, game, share } from 'knockon/server';
import { z } from 'zod';

export const Gem = component<{ owner: string; worth: number }>('Gem');
export const Coins = resource<Record<string, number>>('Coins', { default: {} });
export const Bells = resource('Bells', { default: 0 });
export const Here = resource<string[]>('Here', { default: [] });
export const Gift = globalEvent<{ player: string; coins: number }>('Gift');
export const Say = globalEvent<{ player: string; text: string }>('Say');
export const Polish = entityEvent<{ player: string }>('Polish');
export const Bell = globalEvent('Bell');

export const options = z.object({ turns: z.number().int().min(1).default(6) });

export function gems({
  most = 3,
  rate = 1,
  maxGift = 9,
  label = (n) => `Take ${n}`,
  onTake = (_) => {},
} = {}) {
  const Take = choice<number>('Take', { label });
  const earn = (ctx, player, coins) => void (ctx.mutResource(Coins)[player] += coins);
  const play = flow('play', function* (players: string[], turns: number) {
    for (let turn = 0; turn < turns; turn++) {
      const by = players[turn % players.length];
      yield* choose(Take, {
        by,
        options: () => [1, 2, 3].slice(0, most),
        effect(ctx, count) {
          onTake(by);
          earn(ctx, by, count === 3 ? ctx.random.int(1, 1000) : count * rate);
          if (turn === turns - 1) ctx.setResource(Bells, -1);
        },
      });
    }
  });
  return game<z.infer<typeof options>>({
    name: 'gems',
    players: { min: 2, max: 3 },
    flows: [play, Take],
    systems: [
      system({ name: 'gift', on: Gift, run: ({ player, coins }, ctx) => earn(ctx, player, coins) }),
      system({ name: 'polish', on: Polish, run: (_, ctx) => void ctx.mut(ctx.entity, Gem).worth++ }),
      system({ name: 'bell', on: Bell, run: (_, ctx) => ctx.setResource(Bells, ctx.resource(Bells) + 1) }),
      system({
        name: 'greet',
        on: Connected,
        run: ({ player }, ctx) => void ctx.mutResource(Here).push(player),
      }),
      system({
        name: 'seat',
        on: Seated,
        run: ({ player }, ctx) => void (ctx.mutResource(Coins)[player] = 0),
      }),
    ],
    commands: [
      command(Gift, z.object({ coins: z.number().max(maxGift) })),
      command(Say, z.object({ text: z.string() })),
      command(Polish, z.object({})),
    ],
    setup(ctx, players, { turns }) {
      for (const owner of players) {
        ctx.mutResource(Coins)[owner] = 0;
        ctx.spawn(Name(`gem of ${owner}`), Gem({ owner, worth: ctx.random.int(1, 1000) }));
      }
      ctx.schedule({ time: 60, every: 60 }, Bell);
      start(ctx, play([...players], turns));
    },
    shares: [
      share(Gem, { to: ({ viewer, value }) => value.owner === viewer }),
      share(Coins),
      share(Bells),
      share(Here),
      share(Say),
    ],
    undo: true,
    result: (world) => (world.resource(Bells) < 0 ? { ...world.resource(Coins) } : undefined),
  });
}

export default gems();
