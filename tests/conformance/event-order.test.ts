// event-order.jsonl holds 100 random programs, each with what the Rust crate evenio 0.6.0 did when it ran them.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  Despawn,
  Insert,
  Remove,
  Spawn,
  World,
  anyOf,
  component,
  entityEvent,
  globalEvent,
  having,
  mut,
  oneOf,
  packed,
  system,
  without,
} from 'knockon';

const programs = readFileSync(new URL('event-order.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

/** How many events and changes the systems of one step may queue, so that every program ends. */
const BUDGET = 12;

function play(program, defineComponent) {
  const [C0, C1, C2] = ['C0', 'C1', 'C2'].map((name) => defineComponent(name));
  const named = { C0, C1, C2, Spawn, Despawn };
  for (const at of [0, 1, 2]) {
    named[`G${at}`] = globalEvent(`G${at}`);
    named[`T${at}`] = entityEvent(`T${at}`);
    named[`Insert C${at}`] = Insert(named[`C${at}`]);
    named[`Remove C${at}`] = Remove(named[`C${at}`]);
  }
  const filters = {
    any: [],
    'with C0': [having(C0)],
    'without C0': [without(C0)],
    'with C1 without C2': [having(C1), without(C2)],
    'C0 or C1': [anyOf(C0, C1)],
    'C1 xor C2': [oneOf(C1, C2)],
  };
  const labelled = [];
  const trace = [];
  let budget = 0;

  /** A world and a ctx take the same calls. */
  function perform(caller, { op, what }, entity, n) {
    if (op === 'send') caller.send(named[what], { n });
    else if (op === 'sendTo') caller.sendTo(entity, named[what], { n });
    else if (op === 'insert') caller.insert(entity, named[what]({ n }));
    else if (op === 'remove') caller.remove(entity, named[what]);
    else if (op === 'despawn') caller.despawn(entity);
    else return caller.spawn();
  }

  const sum = (ctx, C) => [...ctx.query(C)].reduce((total, [, { n }]) => total + n, 0);
  const rules = program.systems.map(({ on, priority, filter, do: operations }, position) =>
    system({
      name: `system ${position}`,
      on: named[on],
      priority,
      target: named[on].targeted ? filters[filter] : [],
      run(payload, ctx) {
        const label = labelled.indexOf(ctx.entity);
        let n = payload?.n ?? label;
        let newest;
        trace.push([position, label, n, sum(ctx, C0), sum(ctx, C1), sum(ctx, C2)]);
        for (const operation of operations) {
          const { op, who, what, k } = operation;
          if (op === 'replace') ctx.replace({ n: (n = (n + k) % 97) });
          else if (op === 'addAll') ctx.query(mut(named[what])).each((_, value) => (value.n += k));
          else if (op === 'cancelIfEven') {
            if (n % 2 === 0) ctx.cancel();
          } else if (budget > 0) {
            budget--;
            const entity =
              who === 'self' ? ctx.entity : who === 'new' ? newest : labelled[who % labelled.length];
            newest = perform(ctx, operation, entity, (n + k) % 97) ?? newest;
          }
        }
      },
    }),
  );
  const label = system({ name: 'label', on: Spawn, priority: 1, run: (_, ctx) => labelled.push(ctx.entity) });

  const world = new World({ systems: [label, ...rules] });
  for (const step of program.steps) {
    budget = BUDGET;
    perform(world, step, labelled[step.who % labelled.length], step.k);
  }
  const entities = labelled.map((entity) =>
    world.isAlive(entity) ? [C0, C1, C2].map((C) => world.get(entity, C)?.n ?? null) : null,
  );
  return { trace, entities };
}

describe.each([
  ['plain', (name) => component(name)],
  ['packed', (name) => packed(name, { n: 'i32' })],
])('with %s components', (_, defineComponent) => {
  test.each(programs.map((program, at) => [at + 1, program]))(
    "program %i gives evenio's trace",
    (_, program) => {
      expect(play(program, defineComponent)).toEqual({ trace: program.trace, entities: program.entities });
    },
  );
});
