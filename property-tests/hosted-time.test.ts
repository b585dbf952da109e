import fc from 'fast-check';
import { Tick, component, globalEvent, resource, save, system } from 'knockon';
import { connect } from 'knockon/client';
import { command, createHost, game, manualClock, memoryStore, share } from 'knockon/server';
import { expect } from 'vitest';
import { z } from 'zod';
import { property } from './check';

const Move = globalEvent('Move');
const History = resource('History', { default: [] });
const Token = component('Token');

const note = (ctx, ...what) =>
  ctx.setResource(History, [
    ...ctx.resource(History),
    [...what, ctx.elapsed, ctx.frame, ctx.random.float()].join(),
  ]);

const move = system({
  name: 'move',
  on: Move,
  run({ effect, cancel, timers }, ctx) {
    note(ctx, effect);
    ctx.unschedule(cancel);
    for (const [delay, next] of timers) ctx.schedule(delay, Move, next);
    if (effect === 'spawn') ctx.spawn(Token(ctx.elapsed));
    if (effect === 'clear') for (const entity of ctx.query(Token).entities()) ctx.despawn(entity);
    if (effect === 'reject') ctx.reject('no');
    if (effect === 'throw') throw new Error('broken');
  },
});
const tick = system({ name: 'tick', on: Tick, run: ({ dt }, ctx) => note(ctx, dt) });

const rules = game({
  name: 'timers',
  systems: [move, tick],
  definitions: [History],
  setup: (ctx, _, first) => ctx.send(Move, { ...first, effect: 'spawn' }),
  commands: [command(Move, z.any())],
  shares: [share(Token)],
});

// Tenths often coincide, and their sums are not exact. The others fall between milliseconds.
const seconds = fc.oneof(
  fc.nat(20).map((tenths) => tenths / 10),
  fc.nat(20_000).map((count) => count / 7001),
);
const once = fc.oneof(fc.record({ time: seconds }), fc.record({ frames: fc.nat(3) }));
const repeating = fc.record({ time: seconds, every: fc.constantFrom(0.3, 0.7, 1) });
const moveWith = (timers) =>
  fc.record({
    effect: fc.constantFrom('spawn', 'spawn', 'clear', 'none', 'none', 'reject', 'throw'),
    cancel: fc.integer({ min: 1, max: 12 }),
    timers,
  });
const timersOf = (delay, next) => fc.array(fc.tuple(delay, next), { maxLength: 3 });
const leaf = moveWith(fc.constant([]));
const moves = moveWith(timersOf(fc.oneof(once, once, repeating), moveWith(timersOf(once, leaf))));

/** A wait in milliseconds, perhaps a command, and what the viewers and the host do meanwhile. */
const turns = fc.array(
  fc.record({
    wait: fc.oneof(
      fc.nat(15).map((tenths) => tenths * 100),
      fc.nat(1500),
      fc.nat(3000).map((half) => half / 2),
    ),
    sent: fc.option(moves, { freq: 2 }),
    visit: fc.constantFrom('bob', null, 'leave', 'restart'),
  }),
  { maxLength: 8 },
);

/** Plays the commands. Ann is connected only to send each one, and unless it is `watched`, nobody else ever is. */
async function play(first, turns, watched, lateness = 0) {
  const time = manualClock(1_700_000_000_000.25);
  const clock = { now: time.now, at: (when, wake) => time.at(when + lateness, wake) };
  const store = memoryStore();
  const errors = [];
  const onError = ({ code }) => errors.push(code);
  const start = () => createHost(rules, { store, clock, onError, limits: { maxLength: 10_000 } });
  const join = (viewer) => connect(host.connection('m', viewer), { definitions: rules.shared });
  let host = start();
  await host.create('m', { players: ['ann', 'bob'], seed: 1, options: first });

  const viewers = [];
  const outcomes = [];
  const leave = () => viewers.splice(0).forEach((viewer) => viewer.close());
  for (const { wait, sent, visit } of turns) {
    if (watched && (visit === 'bob' || visit === null)) viewers.push(await join(visit));
    else leave();
    if (watched && visit === 'restart') host = (await host.close(), start());
    await time.advance(wait);
    if (sent === null) continue;
    const ann = await join('ann');
    outcomes.push(await ann.send(Move, sent));
    ann.close();
  }
  const ann = await join('ann');
  const seen = [...ann.query(Token)];
  ann.close();
  leave();
  await host.close();
  return { world: save(await host.read('m')), seen, outcomes, errors };
}

property(
  'a hosted match ends the same whoever was connected, and whenever',
  [moves, turns, fc.constantFrom(0, 0, 1, 700)],
  async (first, turns, lateness) => {
    expect(await play(first, turns, true, lateness)).toEqual(await play(first, turns, false));
  },
);
