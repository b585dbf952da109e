// Taking one move back costs what the move changed, whatever the size of the world.
import assert from 'node:assert/strict';
import { FULL, damageTo, expectUnits, inTurns } from '../contenders/move/battle.js';
import { Damage, Health, create } from '../contenders/move/knockon.js';
import { atSizes } from '../harness/sizes.js';
import { BASELINE } from '../harness/variants.js';
import { system, undoHistory } from '../knockon.js';

/**
 * `attempt` plays a move, takes it back, and says whether it saw the move's effect. The moves go round the first
 * `cast` units.
 */
function takingBack(count, cast, read, attempt) {
  let seen = 0;
  return {
    run: inTurns(cast, (attacker, target) => {
      if (attempt(attacker, target)) seen++;
    }),
    check(operations) {
      assert.equal(seen, operations);
      expectUnits(count, 0, read);
    },
  };
}

function simulated(count, cast = count) {
  const { world, units, move, read } = create(count, BASELINE);
  return takingBack(count, cast, read, (attacker, target) =>
    world.simulate(() => {
      move(attacker, target);
      return world.get(units[target], Health).hp === FULL - damageTo(target);
    }),
  );
}

/** It runs last, so that the whole move has to be undone. */
const veto = system({
  name: 'veto',
  on: Damage,
  target: [Health],
  run(_, ctx, health) {
    if (health.hp < FULL) return ctx.reject('truce');
  },
});

function rejected(count, cast = count) {
  const { move, read } = create(count, BASELINE, [veto]);
  return takingBack(count, cast, read, (attacker, target) => move(attacker, target).reason === 'truce');
}

/** One operation is an undo and a redo of the same move. */
function undone(count) {
  const { world, move, read } = create(count, BASELINE);
  const history = undoHistory(world);
  inTurns(count, move)();
  let travelled = 0;
  return {
    run() {
      if (history.undo() && history.redo()) travelled++;
    },
    check(operations) {
      assert.equal(travelled, operations);
      expectUnits(count, 1, read);
      history.undo();
      assert.equal(read(0).energy, FULL);
      history.redo();
    },
  };
}

const workload = (name, open) => ({
  name,
  contenders: atSizes([1000, 1_000_000], open),
  rows: [{ of: 'knockon-1m', beside: 'knockon-1k' }],
});

export const rollbackWorkloads = [
  workload('simulated_move', simulated),
  workload('rejected_move', rejected),
  // Above, every move among a million misses the processor's caches. As a control, here the same 1,000 play.
  workload('simulated_same_units', (count) => simulated(count, Math.min(count, 1000))),
  workload('rejected_same_units', (count) => rejected(count, Math.min(count, 1000))),
  workload('undo_redo', undone),
];
