import { threadId } from 'node:worker_threads';

export function move({ from, to, input: dt }, position, velocity) {
  for (let row = from; row < to; row++) {
    position.x[row] += velocity.x[row] * dt;
    position.y[row] += velocity.y[row] * dt;
  }
}

/** Reads rows that other threads have been given. */
export function mirror({ from, to, input }, velocity, position) {
  const last = (input?.size ?? position.x.length) - 1;
  for (let row = from; row < to; row++) velocity.x[row] += position.x[last - row] / 7;
}

export function lookUp({ from, to, input: { table } }, { level }) {
  for (let row = from; row < to; row++) level[row] = table[(level[row] + row) % table.length];
}

export function sign({ from, to }, { x }) {
  globalThis.spendTime?.();
  x.fill(threadId, from, to);
}

/** Writes its rows, and then fails in the first share or in the others. */
export function fail({ from, to, input: how }, { x }) {
  x.fill(-1, from, to);
  if (how === 'caller' && from === 0) throw new RangeError('out of range');
  if (from === 0) return;
  if (how === 'throw') throw new Error('größer');
  if (how === 'exit') process.exit(3);
  while (how === 'hang') x.fill(-2);
}

export async function later() {}
