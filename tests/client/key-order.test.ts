import fc from 'fast-check';
import { component, encodeValue, resource } from 'knockon';
import { share } from 'knockon/server';
import { expect, test } from 'vitest';
import { reaches, table } from '../server/table';

const Seats = resource('Seats', { default: null });
const Bids = component('Bids');
const rules = { shares: [share(Seats), share(Bids)], setup: (ctx) => ctx.spawn(Bids(null)) };

const WRITES = {
  set: (ctx, value) => [ctx.setResource(Seats, value), ctx.set(1, Bids, value)],
  insert: (ctx, value) => [ctx.setResource(Seats, value), ctx.insert(1, Bids(value))],
};

/** Unlike `toEqual`, the text shows the order of keys. */
const textOf = (reader) => encodeValue([reader.resource(Seats), reader.get(1, Bids)]);

test.each([
  ['at the top', (value) => value],
  ['in a field', (value) => ({ round: { value } })],
  ['in an array', (value) => [1, value]],
  ['in a Set', (value) => new Set([value])],
  ['in a Map', (value) => new Map([[value, value]])],
])('a replica follows a change in the order of keys %s', async (_, wrap) => {
  const at = await table(rules);
  const ann = await at.join('ann');
  for (const value of [wrap({ ann: 1, bob: 2 }), wrap({ bob: 2, ann: 1 })]) {
    await at.act((ctx) => WRITES.set(ctx, value));
    expect(textOf(ann)).toBe(encodeValue([value, value]));
  }
});

test('an object with no prototype keeps that in a replica, also where it holds entities', async () => {
  const at = await table({ ...rules, shares: [share(Bids), share(Seats, { entities: { '*': true } })] });
  const ann = await at.join('ann');
  for (const prototype of [Object.prototype, null]) {
    await at.act((ctx) => WRITES.set(ctx, Object.assign(Object.create(prototype), { ann: 1 })));
    for (const value of [ann.resource(Seats), ann.get(1, Bids)])
      expect(Object.getPrototypeOf(value)).toBe(prototype);
  }
});

test('a replica equals a fresh joiner and the server, key order included', { tags: 'long' }, async () => {
  const objectOf = (part) =>
    fc
      .tuple(fc.shuffledSubarray(['ann', 'bob'], { minLength: 2 }), part)
      .map(([keys, item]) => Object.fromEntries(keys.map((key) => [key, key === 'ann' ? item : 0])));
  const flat = objectOf(fc.constant(1));
  const value = objectOf(
    fc.oneof(
      flat,
      fc.tuple(flat),
      flat.map((one) => new Map([['k', one]])),
    ),
  );
  const step = fc.tuple(value, fc.constantFrom('set', 'insert'), fc.constantFrom('here', 'away', 'restart'));
  const property = fc.asyncProperty(fc.array(step, { minLength: 3 }), async (steps) => {
    const at = await table(rules);
    const ann = await at.join('ann');
    for (const [value, write, where] of steps) {
      const back = where === 'away' && reaches(ann, 'connected');
      if ((ann.wire.down = where === 'away')) ann.wire.cut();
      await at.act((ctx) => WRITES[write](ctx, value));
      ann.wire.down = false;
      await (where === 'restart' ? at.restart() : back);
      const fresh = await at.join('ann');
      const texts = [ann, fresh, await at.host.read('m')].map(textOf);
      expect(texts).toEqual(Array(3).fill(encodeValue([value, value])));
      fresh.close();
    }
    at.close();
  });
  await fc.assert(property, { seed: 11, numRuns: 25 });
});
