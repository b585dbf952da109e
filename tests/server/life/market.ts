// The game of tests/fixtures/match-store-3.sql. Its changes use every part of a compact patch.
import { component, globalEvent, packed, relation, resource, system, tag } from 'knockon';
import { act, choice, choose, flow, start } from 'knockon/flow';
import { game, share } from 'knockon/server';

export const Ledger = resource('Ledger');
export const Stall = component('Stall');
const Place = packed('Place', { x: 'f32', row: 'u8' });
const Open = tag('Open');
const Beside = relation('Beside');
const Notice = resource('Notice');
const Sold = globalEvent('Sold');
const Close = globalEvent('Close');
const Trade = choice('Trade');

function sell(ctx, by) {
  const ledger = ctx.mutResource(Ledger);
  const count = ledger.sales.push(by[0]);
  ctx.send(Sold, count);
  const stalls = ctx.query(Stall).entities();
  if (count === 35) ctx.spawn(Stall({ owner: 'bob' }), Place({ x: 1.5, row: 2 }), Open, Beside(stalls[0]));
  if (count === 36) ctx.setResource(Notice, 'soon');
  if (count === 37) ctx.schedule({ time: 30 }, Close);
  if (count === 38) Object.assign(ledger, { rare: [new Map([[1n, NaN]]), null, undefined, 'a\0'], of: Open });
  if (count === 39) ctx.removeResource(Notice);
  if (count === 40) ctx.despawn(stalls.find((stall) => !ctx.has(stall, Open)));
}

const trade = flow('trade', function* () {
  for (let turn = 0; ; turn++) {
    const by = turn % 2 === 0 ? 'bob' : 'ann';
    yield* choose(Trade, { by, options: ['sell'] });
    yield* act((ctx) => sell(ctx, by));
  }
});

const close = system({
  name: 'close',
  on: Close,
  run: (_, ctx) => void (ctx.mutResource(Ledger).closed = true),
});

export const marketOf = () =>
  game({
    name: 'market',
    systems: [close],
    flows: [trade, Trade],
    definitions: [Place, Open, Beside, Notice],
    setup(ctx) {
      ctx.setResource(Ledger, { sales: [], closed: false, rare: 0, of: 0 });
      ctx.spawn(Stall({ owner: 'ann' }));
      start(ctx, trade());
    },
    shares: [share(Ledger, { redact: ({ value }) => ({ ...value, of: 0 }) }), share(Stall), share(Sold)],
    history: 2,
  });

/** Of the world after 40 sales. */
export const CHECKSUM = 'ae7be1bd3e86dc1f0eb4dc0e34a3554b';

export const LEDGER = {
  sales: [...'ba'.repeat(20)],
  closed: false,
  rare: [new Map([[1n, NaN]]), null, undefined, 'a\0'],
  of: Open,
};
