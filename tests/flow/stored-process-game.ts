// The game in tests/fixtures/flows-3. It was made with these flows: keep them as they are.
import { type Entity, World, advance, resource } from 'knockon';
import { acquire, flow, flows, pool, preempted, setCapacity, sleep, start, waitFor } from 'knockon/flow';
import { Notes, note } from './support';

export const Crew = pool('Crew', { capacity: 1 });
const Open = resource('Open', { default: false });
const site = 1 as Entity;

const work = flow(
  'work',
  function* (name: string, options: { of?: Entity; priority?: number; preempt?: boolean }, first: number) {
    yield* acquire(Crew, options);
    yield* note(name);
    yield* sleep({ time: first });
    yield* preempted(Crew, options.of ? { of: options.of } : {});
    yield* note(`${name} lost`);
  },
);

const door = flow('door', function* () {
  yield* waitFor((world) => world.resource(Open));
  yield* note('open');
  yield* work('waiting', {}, 9);
});

export function emptyWorld(strict = true) {
  return new World({ seed: 1, strict, systems: flows([work, door, Crew]), definitions: [Notes, Open] });
}

/** The world as it was saved. */
export function storedWorld() {
  const world = emptyWorld();
  world.spawn();
  world.run((ctx) => {
    setCapacity(ctx, Crew, 2);
    setCapacity(ctx, Crew, 2, site);
    start(ctx, work('low', { of: site, priority: 2 }, 0));
    start(ctx, work('lower', { of: site, priority: 1 }, 2));
    start(ctx, work('urgent', { of: site, priority: 2, preempt: true }, 9));
    start(ctx, work('plain', {}, 9));
    start(ctx, door());
  });
  advance(world, 1);
  return world;
}

export function playOn(world: World) {
  advance(world, 1);
  world.setResource(Open, true);
}
