import fc from 'fast-check';
import { checksum, fork, load, onPatch, record, replay, save, undoHistory } from 'knockon';
import { describe, expect } from 'vitest';
import { property } from './check';
import { arbitraries } from './programs/arbitraries';
import { history, historian } from './programs/history';
import { Stage } from './programs/harness';
import { RESOURCES } from './programs/vocabulary';

const { program, call } = arbitraries();
const calls = fc.array(call, { maxLength: 8 });

/** A world that has been through a program's calls. */
function played(program, options = {}) {
  const stage = new Stage(program, options);
  const world = stage.world();
  for (const call of program.calls) stage.play(world, call);
  return { stage, world };
}

const future = (stage, world, calls) => [stage.transcript(world, calls), save(world)];

describe('a world goes on exactly as the original', () => {
  property(
    'when it is loaded, into a world with other definitions and a past of its own',
    [program, calls, calls, fc.boolean()],
    (program, past, later, packed) => {
      const { stage, world } = played(program, { packed });
      const other = new Stage(program, { packed });
      const loaded = other.world({ seed: 'another' });
      for (const call of past) other.play(loaded, call);

      load(loaded, save(world));
      expect(other.log).toEqual([]);
      expect([save(loaded), checksum(loaded)]).toEqual([save(world), checksum(world)]);
      expect(future(other, loaded, later)).toEqual(future(stage, world, later));
    },
  );

  const anyProgram = arbitraries({ setup: true, opaque: true }).program;
  property(
    'when it is forked, and neither touches the other',
    [anyProgram, calls, fc.boolean()],
    (program, later, forkFirst) => {
      const { stage, world } = played(program);
      const twin = fork(world);
      const [first, second] = forkFirst ? [twin, world] : [world, twin];
      expect(future(stage, first, later)).toEqual(future(stage, second, later));
    },
  );
});

const travels = arbitraries({ opaque: true });
const moves = history(travels.call, ['undo', 'redo']);

property(
  'undo and redo give back exactly the earlier states, and the world goes on as it would have',
  [travels.program, moves],
  (program, moves) => {
    const stage = new Stage(program);
    const world = stage.world();
    // Writing a resource's default is no move, yet it changes the save. So each is written before the history begins.
    for (const each of stage.build(RESOURCES))
      if (world.hasResource(each)) world.setResource(each, world.resource(each));
    const look = () => [save(world), ...stage.state(world)];
    const undos = undoHistory(world, { limit: 1000 });
    const line = [{ seen: look(), twin: fork(world) }];
    let now = 0;
    let travelling = false;
    // A second history tells which commits are moves. The others must have changed nothing.
    const latest = undoHistory(world);
    onPatch(world, () => {
      if (!travelling && latest.canUndo) line.splice(++now, Infinity, { seen: look(), twin: fork(world) });
      latest.clear();
    });

    for (const move of [...program.calls, ...moves]) {
      travelling = move[0] === 'undo' || move[0] === 'redo';
      if (!travelling) stage.play(world, move);
      expect(look()).toEqual(line[now].seen);
      for (let left = travelling ? move[1] : 0; left > 0; left--) {
        const next = move[0] === 'undo' ? now - 1 : now + 1;
        expect(undos[move[0]]()).toBe(next in line);
        if (next in line) now = next;
        expect(look()).toEqual(line[now].seen);
      }
    }
    const { twin } = line[now];
    expect(future(stage, world, program.calls)).toEqual(future(stage, twin, program.calls));
  },
  20,
);

property(
  'a replay agrees with its recording, wherever it seeks',
  [program, history(call), fc.array(fc.nat(), { maxLength: 3 })],
  (program, moves, stops) => {
    const stage = new Stage(program);
    const world = stage.world();
    const recorder = record(world);
    const saves = [save(world)];
    onPatch(world, () => (saves[recorder.length] = save(world)));
    [...program.calls, ...moves].forEach(historian(stage, world));

    const other = new Stage(program);
    const copy = other.emptyWorld({ seed: 'another' });
    const player = replay(copy, recorder.text());
    expect(save(copy)).toBe(save(world));
    for (const stop of [...stops.map((stop) => stop % player.length), player.length]) {
      player.seek(stop);
      // A transaction that wrote nothing gives no patch, and leaves the save before it.
      expect(save(copy)).toBe(saves.slice(0, stop + 1).findLast(Boolean));
    }
    other.log.length = 0;
    expect(future(other, copy, [])).toEqual(future(stage, world, []));
  },
  15,
);
