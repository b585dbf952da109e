// The game of tests/fixtures/match-past-1.sql. Its rules must not change, or the recording would diverge.
import { component, entityEvent, globalEvent, resource, system } from 'knockon';
import { choice, choose, flow, start } from 'knockon/flow';
import { Seated, Undone, game, share } from 'knockon/server';

export const Lantern = component('Lantern');
export const Hour = resource('Hour', { default: 0 });
export const Lit = entityEvent('Lit');
const Bell = globalEvent('Bell');
const Light = choice('Light', { entities: true });

const night = flow('night', function* (players) {
  for (const by of [...players, ...players]) {
    yield* choose(Light, {
      by,
      options: (world) =>
        [...world.query(Lantern)]
          .filter(([, { owner, isLit }]) => owner === by && !isLit)
          .map(([one]) => one),
      effect: (ctx, lantern) => ctx.sendTo(lantern, Lit),
    });
  }
});

const give = (ctx, owner) => ctx.spawn(Lantern({ owner, isLit: false, oil: ctx.random.int(1, 99) }));

export const lanterns = game({
  name: 'lanterns',
  flows: [night, Light],
  systems: [
    system({ name: 'light', on: Lit, run: (_, ctx) => void (ctx.mut(ctx.entity, Lantern).isLit = true) }),
    system({ name: 'bell', on: Bell, run: (_, ctx) => ctx.setResource(Hour, ctx.resource(Hour) + 1) }),
    system({ name: 'seat', on: Seated, run: ({ player }, ctx) => void give(ctx, player) }),
  ],
  setup(ctx, players) {
    for (const player of [...players, ...players]) give(ctx, player);
    ctx.schedule({ time: 60, every: 60 }, Bell);
    start(ctx, night(players));
  },
  shares: [
    share(Lantern, { to: ({ viewer, value }) => value.isLit || value.owner === viewer }),
    share(Hour),
    share(Lit, { animate: true }),
    share(Undone),
  ],
  undo: true,
});
