const ATTRACTORS = 32;

export function trivial({ from, to, input: dt }, { x, y }, { x: vx, y: vy }) {
  for (let row = from; row < to; row++) {
    x[row] += vx[row] * dt;
    y[row] += vy[row] * dt;
  }
}

/** Each row is also pulled towards a line of attractors. */
export function heavy({ from, to, input: dt }, { x, y }, { x: vx, y: vy }) {
  for (let row = from; row < to; row++) {
    let pullX = 0;
    let pullY = 0;
    for (let at = 0; at < ATTRACTORS; at++) {
      const dx = 3 * at - x[row];
      const dy = at - y[row];
      const distance = Math.sqrt(dx * dx + dy * dy + 1);
      pullX += dx / distance;
      pullY += dy / distance;
    }
    x[row] += (vx[row] + pullX) * dt;
    y[row] += (vy[row] + pullY) * dt;
  }
}
