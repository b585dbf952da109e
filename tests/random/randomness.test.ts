import { createHash } from 'node:crypto';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { type Random, World, fork } from 'knockon';
import { failure, valueOf } from '../support';

afterEach(() => vi.restoreAllMocks());

/** ChaCha8 with a nonce of zeros, written independently of the one in src/. */
function* chacha8(key: Buffer): Generator<number, never> {
  const words = (bytes: Buffer) =>
    Array.from({ length: bytes.length / 4 }, (_, at) => bytes.readUInt32LE(at * 4));
  for (let block = 0; ; block++) {
    const start = Uint32Array.from([
      ...words(Buffer.from('expand 32-byte k')),
      ...words(key),
      block,
      0,
      0,
      0,
    ]);
    const state = start.slice();
    const mix = (sum: number, addend: number, turned: number, bits: number) => {
      state[sum] += state[addend];
      const word = state[turned] ^ state[sum];
      state[turned] = (word << bits) | (word >>> (32 - bits));
    };
    for (let round = 0; round < 8; round++) {
      for (let a = 0; a < 4; a++) {
        // Even rounds mix the columns, and odd rounds the diagonals.
        const [b, c, d] = [1, 2, 3].map((row) => row * 4 + ((a + row * (round % 2)) % 4));
        mix(a, b, d, 16);
        mix(c, d, b, 12);
        mix(a, b, d, 8);
        mix(c, d, b, 7);
      }
    }
    yield* state.map((word, at) => word + start[at]);
  }
}

function streamOf(seed: string | number) {
  const stream = chacha8(createHash('sha256').update(String(seed)).digest());
  return () => stream.next().value;
}

const times = <T>(count: number, make: () => T) => Array.from({ length: count }, make);
const roll = <T>(world: World, use: (random: Random) => T) => valueOf(world.run((ctx) => use(ctx.random)));
const seeded = <T>(seed: string | number, use: (random: Random) => T) => roll(new World({ seed }), use);
const word = (random: Random) => random.int(0, 2 ** 32 - 1);

describe('the stream', () => {
  test("this file's ChaCha8 gives the published answer for a key of zeros", () => {
    const stream = chacha8(Buffer.alloc(32));
    const bytes = Buffer.alloc(16);
    for (let at = 0; at < 16; at += 4) bytes.writeUInt32LE(stream.next().value, at);
    expect(bytes.toString('hex')).toBe('3e00ef2f895f40d67f5bb8e81f09a5a1');
  });

  test.each(['knockon', '', 'dé 🎲', 7, -1.5])('of the seed %o is ChaCha8, keyed by its SHA-256', (seed) => {
    expect(seeded(seed, (random) => times(300, () => word(random)))).toEqual(times(300, streamOf(seed)));
  });

  test('gives a float from 53 bits of two words', () => {
    const next = streamOf('floats');
    const expected = times(100, () => (Math.floor(next() / 2 ** 11) * 2 ** 32 + next()) / 2 ** 53);
    expect(seeded('floats', (random) => times(100, random.float))).toEqual(expected);
  });

  test('gives an int by drawing again past the last whole multiple of its range', () => {
    const count = 3 * 2 ** 30;
    const expected = times(200, streamOf('ints')).filter((drawn) => drawn < count);
    expect(seeded('ints', (random) => times(expected.length, () => random.int(0, count - 1)))).toEqual(
      expected,
    );
  });

  test('is pinned, since saves depend on it', () => {
    const rolls = seeded('knockon', (random) => ({
      words: times(2, () => word(random)),
      float: random.float(),
      dice: times(6, () => random.int(1, 6)),
      wide: random.int(0, 2 ** 40 - 1),
      chances: times(4, () => random.chance(0.5)),
      pick: random.pick([...'abcde']),
      shuffle: random.shuffle([...'abcdefgh']).join(''),
    }));
    expect(rolls).toEqual({
      words: [1883421617, 601292077],
      float: 0.6102333389633982,
      dice: [4, 6, 2, 1, 3, 6],
      wide: 763817419827,
      chances: [true, false, false, false],
      pick: 'd',
      shuffle: 'feahbdgc',
    });
  });

  test('goes on from one transaction to the next', () => {
    const world = new World({ seed: 1 });
    expect(times(70, () => roll(world, word))).toEqual(times(70, streamOf(1)));
  });

  test('goes back, however far it went, when a call is undone', () => {
    const world = new World({ seed: 1 });
    const first = roll(world, word);
    world.run((ctx) => [times(1000, ctx.random.float), ctx.reject('no')]);
    expect([first, roll(world, word)]).toEqual(times(2, streamOf(1)));
  });
});

describe('a seed', () => {
  test('is drawn from crypto.getRandomValues when none is given, and world.seed tells it', () => {
    const draw = vi.spyOn(crypto, 'getRandomValues');
    const [a, b] = [new World(), new World()];
    expect(a.seed).not.toBe(b.seed);
    expect(draw).toHaveBeenCalledTimes(2);
    expect(roll(a, word)).toBe(seeded(a.seed, word));
  });

  test('may be 0', () => {
    expect([new World({ seed: 0 }).seed, seeded(0, word)]).toEqual([0, streamOf(0)()]);
  });

  test('given to simulate hides the real random numbers, which go on where they were', () => {
    const world = new World({ seed: 'real' });
    const real = times(2, streamOf('real'));
    roll(world, word);
    expect(world.simulate(() => roll(world, word))).toBe(real[1]);
    expect(world.simulate(() => [roll(world, word), world.seed], { seed: 0 })).toEqual([streamOf(0)(), 0]);
    const inside = world.run((ctx) => [
      ctx.simulate((trial) => roll(trial, word), { seed: 'bot' }),
      word(ctx.random),
    ]);
    expect([valueOf(inside), world.seed]).toEqual([[streamOf('bot')(), real[1]], 'real']);
  });
});

describe('the random numbers', () => {
  test('int includes both ends and nothing else', () => {
    expect(new Set(seeded(1, (random) => times(200, () => random.int(-2, 1))))).toEqual(
      new Set([-2, -1, 0, 1]),
    );
    expect(seeded(1, (random) => random.int(5, 5))).toBe(5);
  });

  test('int has no bias over a range of more than 32 bits', () => {
    const rolls = seeded(1, (random) => times(3000, () => random.int(0, 3 * 2 ** 51 - 1)));
    expect(rolls.filter((each) => each < 2 ** 51).length / 3000).toBeCloseTo(1 / 3, 1);
  });

  test('chance is never for 0, always for 1, and in proportion between', () => {
    const share = (p: number) =>
      seeded(1, (random) => times(2000, () => random.chance(p))).filter(Boolean).length / 2000;
    expect([share(0), share(1), share(0.2)]).toEqual([0, 1, expect.closeTo(0.2, 1)]);
  });

  test('pick reaches every item', () => {
    expect(new Set(seeded(1, (random) => times(50, () => random.pick([...'abc']))))).toEqual(new Set('abc'));
  });

  test('shuffle gives a new array, in each order as often as any other', () => {
    const list = Object.freeze([...'abc']);
    const counts = new Map<string, number>();
    for (const order of seeded(1, (random) => times(24_000, () => random.shuffle(list).join(''))))
      counts.set(order, (counts.get(order) ?? 0) + 1);
    expect(counts.size).toBe(6);
    // The usual faulty shuffle is 444 out.
    for (const count of counts.values()) expect(Math.abs(count - 4000)).toBeLessThan(250);
    for (const short of [[], [1]]) expect(seeded(1, (random) => random.shuffle(short))).not.toBe(short);
  });

  test.each<(random: any) => unknown>([
    (random) => random.int(2, 1),
    (random) => random.int(0, 1.5),
    (random) => random.int(6),
    (random) => random.int(0, Infinity),
    (random) => random.chance(NaN),
    (random) => random.pick([]),
    (random) => random.shuffle('abc'),
  ])('refuse %s', (misuse) => {
    failure('bad-argument', () => seeded(1, misuse));
  });

  test('cannot be rolled outside a system', () => {
    const world = new World({ seed: 1 });
    const kept = roll(world, (random) => random);
    failure('stale-context', kept.float);
    expect(roll(world, word)).toBe(streamOf(1)());
  });
});

describe('a seed that is not given', () => {
  test('is drawn only when it is first needed, and only once', () => {
    const draw = vi.spyOn(crypto, 'getRandomValues');
    const world = new World();
    world.spawn();
    world.tick(1);
    world.simulate(() => world.run((ctx) => ctx.random.float()), { seed: 1 });
    const twin = fork(world);
    expect(draw).not.toHaveBeenCalled();
    world.run((ctx) => ctx.random.float());
    expect([twin.seed, draw.mock.calls.length]).toEqual([world.seed, 1]);
  });

  test.each<[string, (world: World, see: (world: World) => unknown) => unknown]>([
    ['a simulation', (world, see) => world.simulate(see)],
    [
      'a rejected transaction',
      (world, see) => world.transaction(() => [see(world), world.run((ctx) => ctx.reject('no'))]),
    ],
    ['a fork', (world, see) => see(fork(world))],
  ])('stays the same after it was first seen in %s', (_, look) => {
    const world = new World();
    const see = (at: World) => [valueOf(at.run((ctx) => ctx.random.float())), at.seed];
    let seen: unknown;
    look(world, (at) => (seen = see(at)));
    expect(see(world)).toEqual(seen);
  });
});
