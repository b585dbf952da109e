import { globalEvent, resource, system } from 'knockon';
import { act, choice, choose, flow, start } from 'knockon/flow';
import { Connected, Disconnected, command, game, share } from 'knockon/server';
import { z } from 'zod';

/** All that has happened in a match. Each line has a `token`, and may promise another line by the time `due`. */
export const Ledger = resource('Ledger', { default: [] });
export const Visits = resource('Visits', { default: [] });
export const Do = globalEvent('Do');
const Pick = choice('Pick');

const write = (ctx, line) => ctx.setResource(Ledger, [...ctx.resource(Ledger), line]);

const askBot = flow('askBot', function* (token) {
  yield* choose(Pick, { by: 'bot', options: [1] });
  yield* act((ctx) => write(ctx, { token }));
});

const doIt = system({
  name: 'doIt',
  on: Do,
  run({ token, deed, seconds }, ctx) {
    const promised = `${token} done`;
    if (deed === 'reject') return ctx.reject('no');
    if (deed === 'throw') throw new Error(token);
    if (deed === 'bot') {
      start(ctx, askBot(promised));
      return write(ctx, { token, promised, by: 'bots', due: ctx.elapsed });
    }
    if (deed === 'timer' || deed === 'endLater') {
      ctx.schedule({ time: seconds }, Do, { token: promised, deed: deed === 'timer' ? 'note' : 'end' });
      return write(ctx, { token, promised, by: 'wake', due: ctx.elapsed + seconds });
    }
    write(ctx, { token, deed });
  },
});

const visits = [Connected, Disconnected].map((event) =>
  system({
    name: event.name.slice('knockon/'.length),
    on: event,
    run: ({ player }, ctx) => void ctx.mutResource(Visits).push({ player, isHere: event === Connected }),
  }),
);

function canShare({ value }) {
  if (value.at(-1)?.deed === 'breakShare') throw new Error(value.at(-1).token);
  return true;
}

export const ledgerGame = (hasPresence) =>
  game({
    name: 'ledger',
    systems: hasPresence ? [doIt, ...visits] : [doIt],
    flows: [askBot, Pick],
    definitions: [Visits],
    setup: (ctx) => ctx.setResource(Ledger, []),
    commands: [command(Do, z.any())],
    shares: [share(Ledger, { to: canShare })],
    result: (world) => world.resource(Ledger).find(({ deed }) => deed === 'end')?.token,
  });
