/**
 * The release's tests that expect a wrong result, each with the reason that it is wrong. A key is the name that
 * `npm run check:release` prints. Any other change of behaviour is a broken promise, and does not belong here.
 */
export const corrected: Record<string, string> = {
  'tests/flow/stored.test.ts > a flow in a newer format is refused':
    'It takes format 2 for one that does not exist yet.',
  'tests/history/replay.test.ts > a recording that has a newer format is refused before the world is touched':
    'It takes format 3 for one that does not exist yet.',
  'tests/indexes/indexes.test.ts > a key that is an object is refused, since it could never be found':
    'Its object is an array, which is now a valid key.',
  'tests/types/definitions.test-d.ts > an index takes keys of the type that its function gives':
    'It expects a type error for an array, which is now a valid key.',
  'tests/persistence/patches.test.ts > a patch that is damaged, newer or asks for rows that it does not give is refused':
    'It takes format 3 for one that does not exist yet.',
  'tests/server/host/flows.test.ts > offering an unseen entity is an error that names it, and a share can reveal what is on offer':
    'It relies on every replica reconnecting after an answer that cannot be shared. Only that answer should fail.',
  'tests/server/host/timers.test.ts > a timer whose result makes a share throw blocks its match, and fires once the game is fixed':
    'It expects every replica to be cut off when a share throws. Only the frame should fail.',
  'tests/server/host/timers.test.ts > a timer whose result cannot be stored blocks its match, and fires once the game is fixed':
    'It expects every replica to be cut off when a frame cannot be stored. Only the frame should fail.',
};
