import { globalEvent, resource, system } from 'knockon';
import { game } from 'knockon/server';

const Burnt = resource('Burnt', { default: false });
const Burn = globalEvent('Burn');

/** A match that ends by itself, after the seconds in its options. */
export const fuse = game({
  name: 'fuse',
  systems: [system({ name: 'burn', on: Burn, run: (_, ctx) => ctx.setResource(Burnt, true) })],
  definitions: [Burnt],
  setup: (ctx, _, time) => void ctx.schedule({ time }, Burn),
  commands: [],
  shares: [],
  result: (world) => (world.resource(Burnt) ? 'burnt' : undefined),
});
