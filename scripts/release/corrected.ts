/**
 * The release's tests that expect a wrong result, each with the reason that it is wrong. A key is the name that
 * `npm run check:release` prints. Any other change of behaviour is a broken promise, and does not belong here.
 */
export const corrected: Record<string, string> = {
  'tests/persistence/patches.test.ts > a patch that is damaged, newer or asks for rows that it does not give is refused':
    'It takes format 3 for one that does not exist yet.',
};
