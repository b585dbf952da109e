// What a host stores of each transaction, for any rules. It is reached through the internal module, as the host does.
import { save } from 'knockon';
import { expect } from 'vitest';
import { applyCompactPatches, beforeCommit } from '../src/internal';
import { property } from './check';
import { arbitraries } from './programs/arbitraries';
import { Harness } from './programs/harness';
import { history, historyPlayer } from './programs/history';

const { program, call } = arbitraries({ setup: true, opaque: true });

property(
  'compact patches take the first save to each later one, and going back to each event changes nothing',
  [program, history(call)],
  (program, moves) => {
    const harness = new Harness(program);
    const world = harness.world();
    const first = save(world);
    const patches = [];
    const everyEvent = Object.assign(new Set(), { has: () => true });
    world.on('*', () => {});
    beforeCommit(world, everyEvent, ({ patch, timeline, atEach }) => {
      if (patch)
        patches.push({ number: patch.number, changes: JSON.parse(patch.text), length: patch.text.length });
      atEach(
        timeline.filter(({ kind }) => kind === 'event'),
        () => {},
      );
    });
    const make = historyPlayer(harness, world);
    for (const move of [...program.calls, ...moves]) {
      make(move);
      expect(applyCompactPatches(first, structuredClone(patches))).toBe(save(world));
    }
  },
  20,
);
