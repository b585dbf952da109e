import { World, globalEvent, resource, system } from 'knockon';
import * as library from 'knockon/flow';
import { CAPACITIES, MAX_TOTAL, answerFor, bodyFor, perform } from './programs';

// Runs programs on Knockon.

const { answer, choice, flow, flows, followUp, pool, poolState, prompts, start, stop } = library;

const Total = resource('Total', { default: 3 });
const Notes = resource('Notes', { default: [] });
const Signals = resource('Signals', { default: 0 });
const Started = resource('Started', { default: [] });
const Owner = resource('Owner');
export const Add = globalEvent('Add');
const Signal = globalEvent('Signal');
const Trigger = globalEvent('Trigger');
const Amount = choice('Amount');
const pools = CAPACITIES.map((capacity) => pool(`Pool of ${capacity}`, { capacity }));

const game = (ctx) => ({
  note: (text) => void ctx.mutResource(Notes).push(text),
  add: (amount) => ctx.send(Add, amount),
  signal(channel) {
    ctx.setResource(Signals, ctx.resource(Signals) + 1);
    ctx.send(Signal, { channel, number: ctx.resource(Signals) });
  },
  followUps: (calls) => ctx.send(Trigger, calls),
  start(what, owned) {
    ctx.mutResource(Started).push(start(ctx, call(what), owned ? { owner: ctx.resource(Owner) } : {}));
  },
  stop(which) {
    const started = ctx.resource(Started);
    if (started.length > 0) stop(ctx, started[which % started.length]);
  },
  replaceOwner() {
    const old = ctx.resource(Owner);
    ctx.setResource(Owner, ctx.spawn());
    ctx.despawn(old);
  },
});

const total = (world) => world.resource(Total);
const steps = { ...library, Amount, Signal, pools, game, total, call: (what) => call(what) };
const call = flow('call', bodyFor(steps), { waitsFor: [Signal] });

const systems = [
  system({
    name: 'add',
    on: Add,
    run(amount, ctx) {
      const next = total(ctx) + amount;
      if (next < 0 || next > MAX_TOTAL) ctx.reject('out of range');
      else ctx.setResource(Total, next);
    },
  }),
  system({
    name: 'trigger',
    on: Trigger,
    run: (calls, ctx) => calls.forEach((one) => followUp(ctx, call(one))),
  }),
  ...flows([call, Amount, ...pools]),
];

export function createWorld({ strict = false, more = [] } = {}) {
  const definitions = [Total, Notes, Signals, Started, Owner];
  const world = new World({ seed: 1, strict, systems: [...systems, ...more], definitions });
  world.setResource(Owner, world.spawn());
  return world;
}

/** It leaves out a prompt that has only refused options. */
const offered = (world) => prompts(world).filter(({ refused, options }) => !refused || options.length > 0);

function send(world, move) {
  if (move.op === 'tick') return world.tick(1);
  if (move.op !== 'answer' && move.op !== 'guess') return world.run((ctx) => perform(game(ctx), move));
  const open = offered(world);
  const given = answerFor(move, open);
  return given ? answer(world, open[given.at], ...given.picks) : { ok: true };
}

/** Makes a move. Gives `ok`, the reason of its rejection, or the code of its error. */
export function play(world, move) {
  try {
    const outcome = send(world, move);
    return outcome.ok ? 'ok' : outcome.reason;
  } catch (error) {
    if (error.code === 'flow/failed' || error.code === 'flow/no-options') return error.code;
    throw error;
  }
}

/** All that the model predicts. */
export function observe(world) {
  return {
    total: total(world),
    notes: world.resource(Notes),
    prompts: offered(world).map(({ kind, by, options, min, max, deadline }) => {
      return { kind, by, options, min, max, deadline };
    }),
    pools: pools.map((one) => poolState(world, one)),
    timers: world.timers().length,
    entities: world.size,
  };
}
