import assert from 'node:assert/strict';
import { inspect } from 'node:util';

const withoutPrototype = (fields: object): object => Object.assign(Object.create(null), fields);

/** Values that JSON cannot hold, and that the release can send and store. */
export const richValues = (): unknown[] => [
  new Map<unknown, unknown>([[{ key: 1 }, new Set([2, 'two'])]]),
  [NaN, -0, Infinity, -Infinity, 0.1, 2n ** 70n, undefined, null],
  { made: new Date(86_400_000), bytes: new Uint8Array([0, 255]), floats: new Float64Array([0.5]) },
  withoutPrototype({ b: 1, a: withoutPrototype({ deep: [new Set([1])] }) }),
  { z: 1, a: undefined, constructor: 'text' },
  'é😀\n"\u2028\ud800</script>',
];

/** The release drops a null prototype in some places, so this ignores that. The order of keys counts. */
export function assertSame(actual: unknown, expected: unknown): void {
  const show = (value: unknown): string =>
    inspect(value, { depth: null, breakLength: Infinity, compact: true }).replaceAll(
      '[Object: null prototype] ',
      '',
    );
  assert.equal(show(actual), show(expected));
}
