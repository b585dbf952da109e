import { decodeValue, encodeValue, formatValue } from 'knockon';
import { expect, test } from 'vitest';
import { failure } from './failure';
import { Damage, Health, hurt, oddities } from './game';

const nested = (depth: number): unknown => (depth === 0 ? 0 : [nested(depth - 1)]);

test.each<[unknown]>([
  [undefined],
  [null],
  [NaN],
  [-0],
  [''],
  [5n],
  [new Date(NaN)],
  [new BigInt64Array([-1n])],
  [new Uint8ClampedArray([1])],
  [new Float32Array([1, 2, 3]).subarray(1)],
  [{ toJSON: 1, then: 2 }],
  [['Map', 'Date']],
  [nested(200)],
  [oddities()],
])('an encoded value (case %#) comes back exactly', (value) => {
  expect(decodeValue(encodeValue(value), { definitions: [hurt] })).toStrictEqual(value);
});

test('an object that appears twice comes back as two', () => {
  const shared = { n: 1 };
  const [a, b] = decodeValue(encodeValue([shared, shared])) as unknown[];
  expect([a, b, a === b]).toEqual([shared, shared, false]);
});

test('text may name only the definitions that are given', () => {
  expect(decodeValue(encodeValue(Damage), { definitions: [Damage] })).toBe(Damage);
  expect(failure(() => decodeValue(encodeValue(Health), { definitions: [Damage] })).code).toBe(
    'unknown-definition',
  );
});

test('what could not be read back is refused at the write', () => {
  for (const value of [() => 1, Symbol(), /a/, nested(201)])
    expect(failure(() => encodeValue({ value })).code).toBe('bad-value');
  expect(failure(() => encodeValue(10n ** 10_000n)).code).toBe('too-large');
});

test('the limits on length and depth are exact', () => {
  const text = encodeValue(nested(3));
  expect(decodeValue(text, { maxNesting: 3, maxLength: text.length })).toEqual(nested(3));
  for (const options of [{ maxNesting: 2 }, { maxLength: text.length - 1 }])
    expect(failure(() => decodeValue(text, options)).code).toBe('too-large');
});

test('a limit that is no number is refused, not ignored', () => {
  for (const options of [{ maxNesting: NaN }, { maxLength: NaN }])
    expect(failure(() => decodeValue('[1]', options)).code).toBe('bad-argument');
});

test.each<[unknown, string]>([
  [{ a: [1, -0, 2n], 'b c': undefined }, "{ a: [1, -0, 2n], 'b c': undefined }"],
  [new Map([['k', new Set([Health])]]), "Map('k' => Set(Health))"],
  [new Uint8Array(10), 'Uint8Array[0, 0, 0, 0, 0, 0, 0, 0, … 2 more]'],
  [
    [new Date(0), new Date(NaN), () => 1, new AbortController()],
    '[1970-01-01T00:00:00.000Z, Invalid Date, [function], [AbortController]]',
  ],
  ["it's\n\u001b[2J", "'it\\'s\\n\\u001b[2J'"],
  ['x'.repeat(99), `'${'x'.repeat(80)}…'`],
  [nested(9), '[[[[…]]]]'],
])('formatValue shows a value (case %#) on one short line', (value, text) => {
  expect(formatValue(value)).toBe(text);
});

test('an object with no prototype is written as a Record, which 0.1.0 reads as an ordinary object', () => {
  const bare = (fields: object) => Object.setPrototypeOf(fields, null);
  expect(encodeValue(bare({ a: 7 }))).toBe('[["Record",1],["Map",2,3],"a",7]');
  expect(encodeValue(bare({ ['__proto__']: 7 }))).toBe('[["Record",1],["Map",2,4],[3],"__proto__",7]');
  const decoded = decodeValue(encodeValue(bare({ ['__proto__']: 7 })), { maxNesting: 1 }) as object;
  expect([Object.getPrototypeOf(decoded), Object.entries(decoded)]).toEqual([null, [['__proto__', 7]]]);
});

test('a definition under the key "then" is not taken for a promise', () => {
  expect(decodeValue(encodeValue({ then: Health }), { definitions: [Health] })).toEqual({ then: Health });
});

test('text that could end a script tag or a line is escaped, in keys and in values', () => {
  const value = { '</a>': '\u2028<\u2029' };
  expect(encodeValue(value)).toBe('[{"\\u003C/a>":1},"\\u2028\\u003C\\u2029"]');
  expect(decodeValue(encodeValue(value))).toEqual(value);
});
