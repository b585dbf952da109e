// Like side.ts, for the releases that have flows. It may use only what release 0.2.0 has.
import * as core from 'knockon';
import { type Connection, connect } from 'knockon/client';
import * as flows from 'knockon/flow';
import * as server from 'knockon/server';

export { connectionTo, listen } from './side';
export { core, flows, server };

const { component, globalEvent, resource } = core;
const { acquire, all, autoAnswer, choice, choose, chooseNumber, flow, pool, sleep, start } = flows;
const { share } = server;

export const Lot = component<string>('Lot');
export const Sales = resource<string[]>('Sales', { default: [] });
export const Sold = globalEvent<string>('Sold');
export const Bid = choice<number, core.Entity>('Bid', { aboutEntities: true });
export const Take = choice<core.Entity>('Take', { entities: true });
const Desk = pool('Desk', { capacity: 1 });

const sale = flow('sale', function* (players: readonly string[], lot: core.Entity) {
  yield* acquire(Desk);
  const sealed = all(players.map((by) => chooseNumber(Bid, { by, min: 1, max: 9, about: lot })));
  const bids = yield* autoAnswer({ time: 30 }, sealed);
  const by = players[bids.indexOf(Math.max(...bids))];
  yield* sleep({ time: 1 });
  yield* choose(Take, {
    by,
    options: (world) => world.query(Lot).entities(),
    effect(ctx, taken) {
      if (taken !== lot) return ctx.reject('not on sale');
      const line = `${by} takes the ${ctx.get(lot, Lot)} after ${bids.join(' and ')}`;
      ctx.mutResource(Sales).push(line);
      ctx.send(Sold, line);
    },
  });
});

/** Two lots are sold by sealed bids. The second sale waits in a pool's queue. */
export const game = server.game({
  name: 'auction',
  flows: [sale, Bid, Take, Desk],
  setup(ctx, players) {
    for (const name of ['lamp', 'rug']) start(ctx, sale(players, ctx.spawn(Lot(name))));
  },
  shares: [share(Lot), share(Sales), share(Sold)],
  history: 5,
  result: (world) => (world.resource(Sales).length === 2 ? world.resource(Sales) : undefined),
});

export const emptyWorld = () => new core.World({ systems: game.systems, definitions: game.shared, seed: 1 });

export const join = (connection: Connection) =>
  connect(connection, { definitions: game.shared, timeout: 60_000, retryDelay: () => 10 });
