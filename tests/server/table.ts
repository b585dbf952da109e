import { component, entityEvent, globalEvent, resource, system } from 'knockon';
import { connect } from 'knockon/client';
import { command, createHost, game, manualClock, memoryStore, share } from 'knockon/server';
import { onTestFinished } from 'vitest';
import { z } from 'zod';

export const Score = resource('Score', { default: 0 });
export const Face = component('Face');
export const Owner = component('Owner');
export const Add = globalEvent('Add');
export const Touch = entityEvent('Touch');
const Act = globalEvent('Act');

export const add = system({
  name: 'add',
  on: Add,
  run({ amount }, ctx) {
    ctx.setResource(Score, ctx.resource(Score) + amount);
    if (amount === 13) throw new Error('secret detail');
    if (amount < 0) ctx.reject('negative', { hint: 'secret detail' });
  },
});

export const toOwner = ({ viewer, entity, world }) => world.get(entity, Owner) === viewer;

/** A connection whose traffic a test can read, lose and cut. */
export function tap(connection) {
  const wire = {
    received: [],
    opened: 0,
    down: false,
    lose: (_text) => false,
    cut() {},
    async open(client) {
      if (wire.down) throw new Error('The network is down');
      wire.opened++;
      const channel = await connection.open({
        send(text) {
          wire.received.push(text);
          if (!wire.lose(text)) client.send(text);
        },
        close: () => client.close(),
      });
      wire.cut = () => channel.close();
      return channel;
    },
  };
  return wire;
}

export function reaches(replica, wanted) {
  return new Promise((resolve) => {
    const stop = replica.onStatus((status, error) => status === wanted && (stop(), resolve(error)));
  });
}

/** Talks to a host without a replica. */
export async function rawClient(connection, session = 'raw') {
  const headers = [];
  const raw = { headers, closed: false };
  const channel = await connection.open({
    send: (text) => headers.push(JSON.parse(text.split('\n')[0])),
    close: () => (raw.closed = true),
  });
  const say = (header, body = '') => channel.send(`${JSON.stringify(header)}\n${body}`);
  if (session) say({ type: 'hello', protocol: 1, session });
  return Object.assign(raw, { say, send: channel.send });
}

export const settle = () => new Promise((resolve) => setTimeout(resolve));

/**
 * Hosts a match of a small game for ann and bob. `act` runs a function as the rules of a command from a third
 * seat, and `restart` puts a new host, with other rules if given, in the place of the old one.
 */
export async function table(rules = {}, { store = memoryStore(), seed, ...options } = {}) {
  const clock = manualClock();
  const errors = [];
  const replicas = [];
  let body;
  const act = system({ name: 'act', on: Act, run: (_, ctx) => body(ctx) });
  const hostOf = ({ systems = [add], commands = [], shares = [], definitions = [], ...rest }) => {
    const rules = game({
      name: 'test',
      setup() {},
      systems: [act, ...systems],
      definitions: [Face, Owner, ...definitions],
      commands: [command(Act, z.object({})), command(Add, z.object({ amount: z.number() })), ...commands],
      shares: [share(Score), ...shares],
      ...rest,
    });
    return createHost(rules, { store, clock, onError: (error) => errors.push(error), ...options });
  };
  const at = {
    store,
    clock,
    errors,
    host: hostOf(rules),
    async join(viewer, more = {}) {
      const wire = tap({ open: (client) => at.host.connection('m', viewer).open(client) });
      const replica = await connect(wire, { definitions: at.host.game.shared, retryDelay: () => 0, ...more });
      replicas.push(replica);
      return Object.assign(replica, { wire });
    },
    async act(fn) {
      body = fn;
      return (at.dealer ??= await at.join('dealer')).send(Act);
    },
    async restart(changed = rules) {
      const old = at.host;
      const back = replicas
        .filter(({ status }) => status === 'connected')
        .map((one) => reaches(one, 'connected'));
      at.host = hostOf(changed);
      await old.close();
      await Promise.all(back);
    },
    close: () => replicas.forEach((replica) => replica.close()),
  };
  onTestFinished(at.close);
  await at.host.create('m', { players: ['ann', 'bob', 'dealer'], seed });
  return at;
}
