import fc from 'fast-check';
import { Tick, resource, system } from 'knockon';
import {
  again,
  all,
  answer,
  autoAnswer,
  choice,
  choose,
  chooseMany,
  flow,
  prompts,
  race,
  sleep,
  start,
} from 'knockon/flow';
import { expect } from 'vitest';
import { table } from '../tests/server/table';
import { property } from './check';

const PLAYERS = ['ann', 'bob'];
const Pick = choice('Pick');
const Stock = resource('Stock', { default: 0 });
const Ticks = resource('Ticks', { default: 0 });
const count = system({
  name: 'count',
  on: Tick,
  run: (_, ctx) => ctx.setResource(Ticks, ctx.resource(Ticks) + 1),
});

/** What an offer may depend on. `edits` counts the changes to the rules. */
const sources = {
  nothing: () => 0,
  time: (world) => Math.floor(world.elapsed / 10),
  frame: (world) => Math.floor(world.frame / 3),
  ticks: (world) => Math.floor(world.resource(Ticks) / 2),
  stock: (world) => world.resource(Stock),
  rules: (_, edits) => edits,
};

const question = fc.record({
  by: fc.constantFrom(...PLAYERS),
  source: fc.constantFrom(...Object.keys(sources)),
  form: fc.constantFrom('listed', 'tried', 'many', 'sometimes'),
});
const clock = fc.constantFrom(null, null, { time: 20 }, { frames: 1 }, { frames: 3 });
const step = fc.record({
  questions: fc.array(question, { minLength: 1, maxLength: 2 }),
  join: fc.constantFrom('all', 'race'),
  clock,
  rests: fc.constantFrom(false, false, true),
});
const program = fc.array(step, { minLength: 1, maxLength: 3 });

function ask({ by, source, form }, edits) {
  const valueIn = (world) => sources[source](world, edits);
  const options = (world) => [valueIn(world)];
  const restock = (ctx) => ctx.setResource(Stock, ctx.resource(Stock) + 1);
  if (form === 'listed') return choose(Pick, { by, options });
  if (form === 'many') return chooseMany(Pick, { by, options, min: 1, effect: restock });
  const effect = (ctx, pick) => (pick === valueIn(ctx) % 3 ? restock(ctx) : ctx.reject('not now'));
  if (form === 'tried') return choose(Pick, { by, options: [0, 1, 2], effect });
  return race({
    even: choose(Pick, { by, options: (world) => options(world).filter((value) => value % 2 === 0) }),
    pass: choose(Pick, { by, options: ['pass'] }),
  });
}

function rulesOf(steps, edits, version) {
  const main = flow('main', function* () {
    for (const { questions, join, clock, rests } of steps) {
      const asked = questions.map((one) => ask(one, edits));
      const joined = join === 'all' ? all(asked) : race({ ...asked });
      yield* clock ? autoAnswer(clock, joined) : joined;
      if (rests) yield* sleep({ time: 5 });
    }
    return yield* again();
  });
  const late = flow('late', function* () {
    yield* autoAnswer({ time: 1000 }, choose(Pick, { by: 'ann', options: ['late'], about: version }));
  });
  const restock = (old) => old.resource('Stock').reshape((stock) => stock + 1);
  return {
    systems: [count],
    flows: [main, late, Pick],
    definitions: [Stock, Ticks],
    setup: (ctx) => [ctx.setResource(Stock, 0), start(ctx, main())],
    migrations: Object.fromEntries(Array.from({ length: version - 1 }, (_, at) => [at + 2, restock])),
    afterMigration: (ctx) => void start(ctx, late()),
  };
}

const turn = fc.record({
  wait: fc.constantFrom(0, 0, 4, 15, 50),
  change: fc.constantFrom('none', 'none', 'none', 'restart', 'edit', 'migrate'),
  player: fc.nat(1),
  which: fc.nat(3),
});

property(
  'an option that a player is offered is accepted, or the player gets a new offer',
  [program, fc.array(turn, { minLength: 4, maxLength: 10 })],
  async (steps, turns) => {
    let [edits, version] = [0, 1];
    const at = await table(rulesOf(steps, edits, version));
    const players = await Promise.all(PLAYERS.map((name) => at.join(name)));
    for (const { wait, change, player, which } of turns) {
      await at.clock.advance(wait * 1000);
      if (change === 'edit') edits++;
      if (change === 'migrate') version++;
      if (change !== 'none') await at.restart(rulesOf(steps, edits, version));
      if (change === 'migrate') {
        const { deadline } = prompts(players[0]).find(({ about }) => about === version);
        expect(deadline - players[0].elapsed).toBe(1000);
      }
      const replica = players[player];
      const offer = prompts(replica);
      if (offer.length === 0) continue;
      const prompt = offer[which % offer.length];
      const outcome = await answer(replica, prompt, prompt.options[0]);
      if (!outcome.ok) expect(prompts(replica)).not.toContainEqual(prompt);
    }
    at.close();
    expect(at.errors).toEqual([]);
  },
  30,
);
