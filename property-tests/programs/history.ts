import fc from 'fast-check';
import { load, save, undoHistory } from 'knockon';

/** Calls mixed with moves through time, such as `['undo', 2]`. */
export function history(call, travels = ['undo', 'undo', 'redo', 'keep', 'load']) {
  const travel = fc.tuple(fc.constantFrom(...travels), fc.integer({ min: 1, max: 6 }));
  return fc.array(fc.oneof(call, travel), { maxLength: 16, size: 'max' });
}

/** Gives the function that makes one move of a history on a world. */
export function historyPlayer(harness, world) {
  const undos = undoHistory(world);
  const kept = [save(world)];
  return (move) => {
    const [name, n] = move;
    if (name === 'keep') kept.push(save(world));
    else if (name === 'load') load(world, kept[n % kept.length]);
    else if (name === 'undo' || name === 'redo') for (let left = n; left > 0; left--) undos[name]();
    else harness.play(world, move);
    if (harness.faults.length > 0) throw harness.faults[0];
  };
}
