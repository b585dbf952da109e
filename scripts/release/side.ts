// One program, which is run on each release and on today's package. So it may use only what release 0.1.0 has.
import { Client } from '@colyseus/sdk';
import * as core from 'knockon';
import { type Connection, connect } from 'knockon/client';
import { colyseusConnection, serve } from 'knockon/colyseus';
import * as server from 'knockon/server';
import { z } from 'zod';

export { core, server };

const { component, entityEvent, globalEvent, packed, relation, resource, system, tag } = core;
const { command, share } = server;

export const Bag = component<{ owner: string; items: unknown[] }>('Bag');
export const Place = packed('Place', { x: 'f32' });
export const Token = tag('Token');
export const MadeBy = relation('MadeBy', { onTargetDespawn: 'despawn' });
export const Last = resource<{ item: unknown }>('Last');
export const Rings = resource('Rings', { default: 0 });
export const Put = entityEvent<{ player: string; item: unknown }>('Put');
export const Shown = globalEvent<{ item: unknown }>('Shown');
export const Clear = globalEvent<{ player: string }>('Clear');
const Ring = globalEvent('Ring');

const systems = [
  system({
    name: 'put',
    on: Put,
    run({ item }, ctx) {
      if (item === 'forbidden') return ctx.reject('not that');
      ctx.mut(ctx.entity, Bag).items.push(item);
      ctx.spawn(Token, MadeBy(ctx.entity), Place({ x: ctx.random.int(1, 1000) / 4 }));
      ctx.setResource(Last, { item });
      ctx.send(Shown, { item });
    },
  }),
  system({
    name: 'clear',
    on: Clear,
    fetch: { tokens: [Token] },
    run: (_, ctx) => [...ctx.fetch.tokens.entities()].forEach((token) => ctx.despawn(token)),
  }),
  system({ name: 'ring', on: Ring, run: (_, ctx) => ctx.setResource(Rings, ctx.resource(Rings) + 1) }),
];

/** Each player has a bag that only they see. All see the last item, and a token for each item. */
export const game = server.game({
  name: 'bags',
  systems,
  setup(ctx, players) {
    for (const owner of players) ctx.spawn(Bag({ owner, items: [] }));
    ctx.setResource(Rings, 0);
    ctx.schedule({ time: 60 }, Ring);
  },
  commands: [command(Put, z.object({ item: z.unknown() })), command(Clear, z.object({}))],
  shares: [
    share(Bag, { to: ({ viewer, value }) => value.owner === viewer }),
    share(Token),
    share(Place),
    share(MadeBy),
    share(Last),
    share(Rings),
    share(Shown),
  ],
});

export const emptyWorld = (seed: string) => new core.World({ systems, definitions: game.shared, seed });

export const join = (connection: Connection, timeout: number) =>
  connect(connection, { definitions: game.shared, timeout, retryDelay: () => 10 });

/** Serves on a free port of loopback. The token is the name of the player. */
export const listen = (host: server.Host) =>
  serve(host, {
    port: 0,
    authenticate: ({ token }) => ({ viewer: token ?? null }),
    colyseus: { gracefullyShutdown: false },
  });

export function connectionTo(
  url: string,
  match: string,
  viewer: string | null,
  name = game.name,
): Connection {
  const client = new Client(url);
  if (viewer !== null) client.auth.token = viewer;
  return colyseusConnection(client, { game: name, match });
}
