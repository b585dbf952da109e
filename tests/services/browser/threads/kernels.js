export function move({ from, to, input: dt }, position, velocity) {
  for (let row = from; row < to; row++) position.x[row] += velocity.x[row] * dt;
}

export function fail({ from, to, input: how }, { x }) {
  x.fill(-1, from, to);
  if (how === 'throw' && to === x.length) throw new Error('the last row');
  while (how === 'hang' && from > 0) x.fill(-2);
}
