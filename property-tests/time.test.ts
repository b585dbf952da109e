import fc from 'fast-check';
import { checksum, fork, load, onPatch, record, replay, save, undoHistory } from 'knockon';
import { describe, expect } from 'vitest';
import { property } from './check';
import { arbitraries } from './programs/arbitraries';
import { history, historyPlayer } from './programs/history';
import { Harness } from './programs/harness';
import { RESOURCES } from './programs/vocabulary';

const { program, call } = arbitraries();
const calls = fc.array(call, { maxLength: 8 });

/** A world that has been through a program's calls. */
function played(program, options = {}) {
  const harness = new Harness(program, options);
  const world = harness.world();
  for (const call of program.calls) harness.play(world, call);
  return { harness, world };
}

const future = (harness, world, calls) => [harness.transcript(world, calls), save(world)];

describe('a world goes on exactly as the original', () => {
  property(
    'when it is loaded, into a world with other definitions and a past of its own',
    [program, calls, calls, fc.boolean()],
    (program, past, later, packed) => {
      const { harness, world } = played(program, { packed });
      const other = new Harness(program, { packed });
      const loaded = other.world({ seed: 'another' });
      for (const call of past) other.play(loaded, call);

      load(loaded, save(world));
      expect(other.log).toEqual([]);
      expect([save(loaded), checksum(loaded)]).toEqual([save(world), checksum(world)]);
      expect(future(other, loaded, later)).toEqual(future(harness, world, later));
    },
  );

  const anyProgram = arbitraries({ setup: true, opaque: true }).program;
  property(
    'when it is forked, and neither touches the other',
    [anyProgram, calls, fc.boolean()],
    (program, later, forkFirst) => {
      const { harness, world } = played(program);
      const twin = fork(world);
      const [first, second] = forkFirst ? [twin, world] : [world, twin];
      expect(future(harness, first, later)).toEqual(future(harness, second, later));
    },
  );
});

const travels = arbitraries({ opaque: true });
const moves = history(travels.call, ['undo', 'redo']);

property(
  'undo and redo give back exactly the earlier states, and the world goes on as it would have',
  [travels.program, moves],
  (program, moves) => {
    const harness = new Harness(program);
    const world = harness.world();
    // Writing a resource's default is no move, yet it changes the save. So each is written before the history begins.
    for (const each of harness.build(RESOURCES))
      if (world.hasResource(each)) world.setResource(each, world.resource(each));
    const look = () => [save(world), ...harness.state(world)];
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
      if (!travelling) harness.play(world, move);
      expect(look()).toEqual(line[now].seen);
      for (let left = travelling ? move[1] : 0; left > 0; left--) {
        const next = move[0] === 'undo' ? now - 1 : now + 1;
        expect(undos[move[0]]()).toBe(next in line);
        if (next in line) now = next;
        expect(look()).toEqual(line[now].seen);
      }
    }
    const { twin } = line[now];
    expect(future(harness, world, program.calls)).toEqual(future(harness, twin, program.calls));
  },
  20,
);

property(
  'a replay agrees with its recording, wherever it seeks',
  [program, history(call), fc.array(fc.nat(), { maxLength: 3 })],
  (program, moves, stops) => {
    const harness = new Harness(program);
    const world = harness.world();
    const recorder = record(world);
    const saves = [save(world)];
    onPatch(world, () => (saves[recorder.length] = save(world)));
    [...program.calls, ...moves].forEach(historyPlayer(harness, world));

    const other = new Harness(program);
    const copy = other.emptyWorld({ seed: 'another' });
    const player = replay(copy, recorder.text());
    expect(save(copy)).toBe(save(world));
    for (const stop of [...stops.map((stop) => stop % player.length), player.length]) {
      player.seek(stop);
      // A transaction that wrote nothing gives no patch, and leaves the save before it.
      expect(save(copy)).toBe(saves.slice(0, stop + 1).findLast(Boolean));
    }
    other.log.length = 0;
    expect(future(other, copy, [])).toEqual(future(harness, world, []));
  },
  15,
);
