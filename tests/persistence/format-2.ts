// The game in tests/fixtures/format-2.
import { World, component, globalEvent, relation, resource, system } from 'knockon';

export const Words = component<Record<string, unknown>>('Words');
export const InDeck = relation('InDeck');
export const Rings = resource<number[]>('Rings', { default: [] });
export const Ring = globalEvent('Ring');

const ring = system({
  name: 'ring',
  on: Ring,
  run: (_, ctx) => void ctx.mutResource(Rings).push(ctx.elapsed),
});

export const empty = () => new World({ systems: [ring], definitions: [Words, InDeck, Rings], seed: 2 });
