import { component, entityEvent, globalEvent, resource, system } from 'knockon';
import { connect } from 'knockon/client';
import {
  Connected,
  Disconnected,
  Seated,
  Unseated,
  command,
  createHost,
  game,
  manualClock,
  memoryStore,
  share,
} from 'knockon/server';
import { expect, onTestFinished } from 'vitest';
import { z } from 'zod';
import { Add, Score, add, tap } from '../table';

export const Log = resource('Log', { default: [] });
export const Hand = component('Hand');
export const Later = globalEvent('Later');
export const Burn = entityEvent('Burn');

const log = (ctx, line) => void ctx.mutResource(Log).push(line);
const handOf = (ctx, player) => [...ctx.query(Hand)].find(([, hand]) => hand.player === player)?.[0];

const systems = [
  add,
  system({
    name: 'later',
    on: Later,
    run: ({ time, amount }, ctx) => void ctx.schedule({ time }, Add, { amount }),
  }),
  system({ name: 'burn', on: Burn, run: (_, ctx) => ctx.despawn(ctx.entity) }),
  system({
    name: 'seated',
    on: Seated,
    run: ({ player }, ctx) =>
      ctx.query(Hand).size === 3 ? ctx.reject('full') : void ctx.spawn(Hand({ player })),
  }),
  system({
    name: 'unseated',
    on: Unseated,
    run: ({ player }, ctx) => (player === 'ann' ? ctx.reject('ann stays') : ctx.despawn(handOf(ctx, player))),
  }),
];

export const presence = {
  systems: [
    ...systems,
    system({ name: 'in', on: Connected, run: ({ player }, ctx) => log(ctx, `+${player}`) }),
    system({ name: 'out', on: Disconnected, run: ({ player }, ctx) => log(ctx, `-${player}`) }),
  ],
};

/** A game that ends at a score of 100, with a secret hand for each of up to three players. */
export const clubOf = (rules = {}) =>
  game({
    name: 'club',
    systems,
    definitions: [Score, Hand, Log],
    setup: (ctx, players) => players.forEach((player) => ctx.spawn(Hand({ player }))),
    commands: [command(Add, z.object({ amount: z.number() }))],
    shares: [
      share(Score),
      share(Log),
      share(Add),
      share(Hand, { to: ({ viewer, value }) => value.player === viewer }),
    ],
    result: (world) =>
      world.resource(Score) >= 100 ? new Map([['score', world.resource(Score)]]) : undefined,
    ...rules,
  });

export const until = (holds) => expect.poll(holds, { timeout: 10_000, interval: 2 }).toBeTruthy();

/** A host with a clock of its own, as in a process of its own. After `crash`, it reaches neither store nor clients. */
export function startHost(rules, { store = memoryStore(), now = 0, ...options } = {}) {
  const [clock, errors, replicas] = [manualClock(now), [], []];
  let alive = true;
  const reachable = Object.fromEntries(
    Object.entries(store).map(([name, method]) => [
      name,
      (...args) => (alive ? method(...args) : Promise.reject(new Error('crashed'))),
    ]),
  );
  const host = createHost(rules, {
    store: reachable,
    clock,
    onError: (error) => errors.push(error),
    ...options,
  });
  const leave = () => replicas.forEach((replica) => replica.close());
  onTestFinished(() => (leave(), host.close()));
  return {
    ...host,
    store,
    clock,
    errors,
    async join(viewer, id = 'm') {
      const wire = tap(host.connection(id, viewer));
      const replica = await connect(wire, { definitions: rules.shared, retryDelay: () => 0 });
      replicas.push(replica);
      return Object.assign(replica, { wire });
    },
    stored: async (what, id = 'm') => (await host.read(id)).resource(what),
    idle: () => until(() => host.stats().matches === 0),
    crash() {
      alive = false;
      leave();
    },
  };
}

/** A host with the match "m" of ann and bob. */
export async function startMatch(rules = {}, options = {}) {
  const host = startHost(clubOf(rules), options);
  await host.create('m', { players: ['ann', 'bob'] });
  return host;
}

/** Another process, on the same store and at the same time. */
export const beside = ({ game: rules, store, clock }, options) =>
  startHost(rules, { store, now: clock.now(), ...options });
