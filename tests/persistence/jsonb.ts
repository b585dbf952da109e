import { Name, type World, component, globalEvent, resource, system } from 'knockon';

const byLengthThenBytes = ([a]: [string, unknown], [b]: [string, unknown]) =>
  Buffer.byteLength(a) - Buffer.byteLength(b) || Buffer.compare(Buffer.from(a), Buffer.from(b));

/** Does to JSON text what PostgreSQL's jsonb does: it sorts keys, and refuses NUL and lone surrogates. */
export function throughJsonb(text: string): string {
  const sorted = JSON.parse(text, (key, value) => {
    for (const string of [key, value])
      if (typeof string === 'string' && /[\0\p{Surrogate}]/u.test(string))
        throw new Error('jsonb refuses this text.');
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(byLengthThenBytes));
  });
  return JSON.stringify(sorted, null, 1);
}

export const Scores = component<Record<string, unknown>>('Scores');
export const Order = resource<string[]>('Order', { default: [] });
export const Rank = globalEvent<Record<string, unknown>>('Rank');

/** A rule whose result depends on the order of keys. */
const rank = system({
  name: 'rank',
  on: Rank,
  run: (scores, ctx) => ctx.setResource(Order, Object.keys(scores)),
});
export const idle = system({ name: 'idle\0%0041', on: Rank, run() {} });
export const rules = { systems: [rank, idle], definitions: [Scores, Order], seed: 1 };

/** Values that a jsonb column would change or refuse. */
export const awkward: [string, Record<string, unknown>][] = [
  ['keys that are not sorted', { zoe: 1, al: 1, bob: { long: 2, b: 2 } }],
  ['the same keys in two orders', { x: { a: 1, b: 1 }, w: { b: 1, a: 1 }, v: { a: 1, b: 1 } }],
  [
    "the keys of a save's own objects",
    { held: 1, name: 2, 'name held': { counters: 0, elapsed: 0, seed: 0 } },
  ],
  ['numbers with exponents', { n: [1e21, 1.7976931348623157e308, 5e-324, 1e-7, -0, 0.1 + 0.2] }],
  ['NUL and lone surrogates', { 'b\0': '\0', '\udc00': ['\ud800😀', '%0000', '\\u0000', '\\\0', '100%'] }],
  ['text that looks like an escape', { b: '\\u0000', a: '%0041', c: '\uFFFD' }],
  ['no prototype', Object.assign(Object.create(null), { zoe: 1, constructor: 2 })],
];

/** Puts a value in each place where one is stored: a component, a payload, a timer and the changes of a `run`. */
export function play(world: World, value: Record<string, unknown>): void {
  world.spawn(Name('first'), Scores(value));
  world.send(Rank, value);
  world.schedule({ time: 5 }, Rank, value);
  world.run((ctx) => ctx.spawn(Scores(value)));
}
