/**
 * The release's tests that expect a wrong result, each with the reason that it is wrong. A key is the name that
 * `npm run check:release` prints. Any other change of behaviour is a broken promise, and does not belong here.
 */
export const corrected: Record<string, string> = {
  'property-tests/model.test.ts > a world and the model > agree on every run of a system, every outcome and every state':
    'Inserting a link to a dead entity was reported as done, though no link was made. It is now cancelled.',
  'property-tests/model.test.ts > a world and the model > agree on what listeners hear, and in what order, when listeners make calls too':
    'The same link to a dead entity.',
  'property-tests/server.test.ts > after any history, each replica equals a view computed afresh from the store':
    'It expects a reference to follow its entity through forgetOn, which told which face-down card was shuffled away.',
  'tests/time/damaged-saves.test.ts > a save that has a newer format is refused, and the world is untouched':
    'Its example of a format from the future is 2, which now exists.',
  'tests/time/replay.test.ts > a recording that has a newer format is refused before the world is touched':
    'Its example of a format from the future is 2, which now exists.',
  'tests/time/patches.test.ts > a patch that is damaged, newer or asks for rows that it does not give is refused':
    'Its example of a format from the future is 2, which now exists.',
  'tests/core/randomness.test.ts > a seed > is drawn from crypto.getRandomValues when none is given, and world.seed tells it':
    'The constructor drew the seed, which throws at module scope on Cloudflare Workers. It is now drawn at first use.',
  'tests/server/timers.test.ts > a timer that throws is reported and dropped, and the others fire':
    'It expects no report of a timer whose event is rejected, though the manual promises one.',
};
