// Worker threads load this file as it is, so it is JavaScript. Its types are in kernels.d.ts.

/** How strongly a particle is drawn to its neighbours, matches their velocity, and keeps away from them. */
const COHESION = 4;
const ALIGNMENT = 2;
const SEPARATION = 300;

/** Turns each particle to fly with its neighbours, at the speed that it had. */
export function steer({ from, to, input: { dt, grid } }, velocity, position) {
  const { radius, columns, rows, starts, particles } = grid;
  for (let row = from; row < to; row++) {
    const x = position.x[row];
    const y = position.y[row];
    const vx = velocity.x[row];
    const vy = velocity.y[row];
    const left = Math.max(0, Math.floor(x / radius) - 1);
    const right = Math.min(columns, Math.floor(x / radius) + 2);
    const top = Math.max(0, Math.floor(y / radius) - 1);
    const bottom = Math.min(rows, Math.floor(y / radius) + 2);
    let neighbours = 0;
    let pullX = 0;
    let pullY = 0;
    for (let line = top; line < bottom && left < right; line++) {
      for (let at = starts[line * columns + left]; at < starts[line * columns + right]; at++) {
        const dx = particles[4 * at] - x;
        const dy = particles[4 * at + 1] - y;
        const squared = dx * dx + dy * dy;
        if (squared === 0 || squared > radius * radius) continue;
        const attraction = COHESION - SEPARATION / (squared + 1);
        pullX += attraction * dx + ALIGNMENT * (particles[4 * at + 2] - vx);
        pullY += attraction * dy + ALIGNMENT * (particles[4 * at + 3] - vy);
        neighbours++;
      }
    }
    if (neighbours === 0) continue;
    const newX = vx + (pullX / neighbours) * dt;
    const newY = vy + (pullY / neighbours) * dt;
    const scale = Math.sqrt((vx * vx + vy * vy) / (newX * newX + newY * newY));
    if (!Number.isFinite(scale)) continue;
    velocity.x[row] = newX * scale;
    velocity.y[row] = newY * scale;
  }
}
