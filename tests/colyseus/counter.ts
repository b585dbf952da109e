import { Client } from '@colyseus/sdk';
import { component, entityEvent, system } from 'knockon';
import { connect } from 'knockon/client';
import { colyseusConnection } from 'knockon/colyseus';
import { command, game, share } from 'knockon/server';
import { z } from 'zod';

/** Each player has a list that only they see. Commands name it by alias, and add to it whatever it holds. */
export const List = component('List');
export const Push = entityEvent('Push');

export const counter = game({
  name: 'counter',
  systems: [
    system({
      name: 'push',
      on: Push,
      run({ item }, ctx) {
        if (item === 'throw') throw new Error('secret detail');
        ctx.mut(ctx.entity, List).items.push(item);
      },
    }),
  ],
  setup: (ctx, players) => players.forEach((player) => ctx.spawn(List({ player, items: [] }))),
  commands: [command(Push, z.object({ item: z.unknown() }))],
  shares: [share(List, { to: ({ viewer, value }) => value.player === viewer })],
});

export const push = (replica, item) => replica.sendTo(replica.query(List).single()[0], Push, { item });

export const itemsOf = (reader, player) =>
  [...reader.query(List)].find(([, list]) => list.player === player)[1].items;

/** For tests alone: the token of a seat is the match and the player. */
export function authenticate({ token, match }) {
  if (token === 'throw') throw new Error('secret detail');
  if (token === 'name') return 'ann';
  const [id, player] = token?.split('.') ?? [];
  return id === match ? { viewer: player === 'fan' ? null : player } : undefined;
}

export function clientOf(url, token) {
  const client = new Client(url);
  if (token) client.auth.token = token;
  return client;
}

export function join(
  urls,
  match,
  player,
  { rules = counter, token = `${match}.${player}`, ...options } = {},
) {
  const clients = [urls].flat().map((url) => clientOf(url, token));
  return connect(colyseusConnection(clients, { game: rules.name, match }), {
    definitions: rules.shared,
    ...options,
  });
}

/** Asks for a seat, without taking it, and gives the status of the answer. */
export async function matchmake(url, match, token = `${match}.ann`) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  const body = JSON.stringify({ match });
  return (await fetch(`${url}/matchmake/joinOrCreate/counter`, { method: 'POST', headers, body })).status;
}

/** A logger for Colyseus. */
export const quiet = { debug() {}, error() {}, info() {}, trace() {}, warn() {} };
