import fc from 'fast-check';
import { checksum, fork, load, record, replay, save, system, undoHistory } from 'knockon';
import { expect } from 'vitest';
import { property } from './check';
import { Model } from './flows/model';
import { programs } from './flows/programs';
import { Add, createWorld, observe, play } from './flows/real';

property(
  'flows do what generators that stay alive would do',
  [programs, fc.boolean()],
  (moves, strict) => {
    const [world, model] = [createWorld({ strict }), new Model()];
    for (const move of moves) {
      const outcome = play(world, move);
      expect({ outcome, ...observe(world) }).toEqual({ outcome: model.play(move), ...model.observe() });
    }
  },
  100,
);

const withExtra = (moves, extra) =>
  JSON.parse(
    JSON.stringify(moves).replaceAll('"op":"choose"', `"op":"choose","extra":${JSON.stringify(extra)}`),
  );

property(
  'showRefused changes only the reason that a refused answer gets',
  [programs],
  (moves) => {
    const [world, plain] = [createWorld(), createWorld()];
    const anyRefusal = (outcome) => (/range|wrong|closed/.test(outcome) ? 'refused' : outcome);
    withExtra(moves, { showRefused: true }).forEach((move, at) => {
      expect(anyRefusal(play(world, move))).toBe(anyRefusal(play(plain, moves[at])));
      expect(observe(world)).toEqual(observe(plain));
    });
  },
  20,
);

/** Plays a program in a plain world, and in one that `disturb` gets before each move. It may return another. */
function expectSame(moves, world, disturb) {
  const plain = createWorld();
  moves.forEach((move, at) => {
    world = disturb(world, at) ?? world;
    expect([play(world, move), observe(world)]).toEqual([play(plain, move), observe(plain)]);
  });
  expect(checksum(world)).toBe(checksum(plain));
}

property(
  'saving and loading, or forking, at every wait changes nothing',
  [programs, fc.boolean()],
  (moves, strict) => {
    expectSame(moves, createWorld({ strict }), (world, at) => {
      if (at % 4 === 3) return fork(world);
      const loaded = createWorld({ strict });
      load(loaded, save(world));
      return loaded;
    });
  },
  20,
);

property(
  'with lookAhead and chooseValue too, a save, a fork or a simulation changes nothing',
  [programs, fc.boolean()],
  (given, strict) => {
    const text = JSON.stringify(given).replaceAll('"chooseNumber"', '"chooseValue"');
    const moves = withExtra(JSON.parse(text), { showRefused: true, lookAhead: true });
    expectSame(moves, createWorld({ strict }), (world, at) => {
      if (at % 3 === 0) return void world.simulate(() => play(world, moves.at(-at)));
      if (at % 3 === 1) return fork(world);
      const loaded = createWorld({ strict });
      load(loaded, save(world));
      return loaded;
    });
  },
  20,
);

property(
  'simulated and rejected moves change nothing',
  [programs, fc.boolean()],
  (moves, strict) => {
    expectSame(moves, createWorld({ strict }), (world, at) => {
      const others = moves.slice(at + 1, at + 3);
      world.simulate(() => others.forEach((move) => play(world, move)));
      try {
        const outcome = world.transaction(() => {
          play(world, moves.at(-at));
          world.run((ctx) => ctx.reject('no'));
        });
        expect(outcome.ok).toBe(false);
      } catch (error) {
        if (!error.code?.startsWith('flow/')) throw error;
      }
    });
  },
  20,
);

property(
  'a rule that simulates moves in the middle of an act changes nothing',
  [programs],
  (moves) => {
    let looking = false;
    const lookAhead = system({
      name: 'look ahead',
      on: Add,
      run(_, ctx) {
        if (looking) return;
        looking = true;
        ctx.simulate((world) => moves.slice(-3).forEach((move) => play(world, move)));
        looking = false;
      },
    });
    expectSame(moves, createWorld({ more: [lookAhead] }), () => {});
  },
  20,
);

property(
  'undo and redo change nothing, and a replay ends the same',
  [programs, fc.boolean()],
  (moves, strict) => {
    const world = createWorld({ strict });
    const history = undoHistory(world);
    expectSame(moves, world, (_, at) => {
      let undone = 0;
      while (undone < at % 4 && history.undo()) undone++;
      world.simulate(() => play(world, moves[at]));
      while (undone-- > 0) history.redo();
    });

    const [recorded, replayed] = [createWorld({ strict }), createWorld({ strict: !strict })];
    const recorder = record(recorded);
    for (const move of moves) play(recorded, move);
    replay(replayed, recorder.text());
    expect(checksum(replayed)).toBe(checksum(world));
  },
  20,
);

property(
  'flows that have finished or stopped leave no entity, timer, prompt or place',
  [programs],
  (moves) => {
    const world = createWorld();
    // Only what `start` began has an entity that the rules know, so all of it is given the owner.
    const owned = JSON.parse(JSON.stringify(moves).replaceAll('"owned":false', '"owned":true'));
    for (const move of owned) if (move.op !== 'followUps') play(world, move);
    // A flow that is stopping may wake another, which may start more.
    for (let round = 0; round < 5; round++) fc.pre(play(world, { op: 'replaceOwner' }) === 'ok');
    const empty = { held: 0, waiting: 0 };
    expect(observe(world)).toMatchObject({ entities: 1, timers: 0, prompts: [], pools: [empty, empty] });
  },
  20,
);
