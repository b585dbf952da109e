import { World, globalEvent, system } from '../../knockon.js';

export function create(fanOut, heard, options) {
  const [A, B, C, D] = [...'ABCD'].map((name) => globalEvent(name));
  const relay = (level, on, next) =>
    system({
      name: `relay ${on.name}`,
      on,
      run(payload, ctx) {
        heard[level] += payload;
        for (let sent = 0; sent < fanOut; sent++) ctx.send(next, payload);
      },
    });
  const last = system({
    name: 'last',
    on: D,
    run(payload) {
      heard[3] += payload;
    },
  });
  const world = new World({ ...options, systems: [relay(0, A, B), relay(1, B, C), relay(2, C, D), last] });
  return () => world.send(A, 1);
}
