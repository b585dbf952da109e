import { type AnyEvent, KnockonError } from '../index';
import type { Mirror } from './mirror';
import type { Replica } from './replica';

/** The readers and listeners of a replica or a display, which are those of its mirror but for what was never sent. */
export function readersOf(mirror: Mirror) {
  const { world } = mirror;

  function on(event: AnyEvent, listener: () => void): () => void {
    if (typeof listener !== 'function')
      throw new KnockonError('bad-argument', 'on takes an event, and then a listener that is a function.');
    return world.on(event, listener);
  }

  return {
    get: world.get.bind(world),
    has: world.has.bind(world),
    isAlive: world.isAlive.bind(world),
    componentsOf: world.componentsOf.bind(world),
    query: world.query.bind(world),
    related: world.related.bind(world),
    lookup: world.lookup.bind(world),
    find: world.find.bind(world),
    named: world.named.bind(world),
    next: world.next.bind(world),
    onCommit: world.onCommit.bind(world),
    on: on as Replica['on'],
    hasResource: (resource) => mirror.hasResource(resource),
    resource(resource) {
      if (mirror.hasResource(resource)) return world.resource(resource);
      const message = `${resource.name} is not shared with this viewer just now. Check hasResource first.`;
      throw new KnockonError('missing', message);
    },
  } satisfies Partial<Replica>;
}
