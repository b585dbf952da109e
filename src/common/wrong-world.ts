import { describe } from './checks';
import { fail } from './errors';

/** What is often given for a world: a member that marks it, and its name with what to use. The first that fits counts. */
const MISTAKES: readonly (readonly [member: string, text: string])[] = [
  ['then', 'a promise. Use await to get its value.'],
  ['connection', 'a host. For a copy of the world of one match, use await host.read(id).'],
  [
    'onStatus',
    'a replica. Use its readers, on, onCommit or watch. On the server, await host.read(id) gives a world.',
  ],
  ['reject', 'a ctx. Use its own methods, or defer(ctx, (world) => …).'],
  ['tick', 'a world from another copy of Knockon. Install one version, and use either import or require.'],
  ['isAlive', 'a reader. Use the world that it reads.'],
  ['commands', 'a game. Use createHost to run it, and await host.read(id) for the world of one match.'],
];

/** Ends a message about something that is not a world: what it is, and what to use. `name` is for anything unusual. */
export function describeWrongWorld(got: unknown, name = describe(got)): string {
  if (typeof got === 'string')
    return 'a string. Use a world from new World. To open a save, load it into one.';
  const found = typeof got === 'object' && got !== null && MISTAKES.find(([member]) => member in got);
  return found ? found[1] : `${name}. Use a world from new World.`;
}

/** Like `expectThat`, for an argument that may be a world. */
export function expectWorld(holds: unknown, what: string, wanted: string, got: unknown): asserts holds {
  if (!holds) fail('bad-argument', `${what} must be ${wanted}, but is ${describeWrongWorld(got)}`);
}
