import { createHash } from 'node:crypto';
import { chacha8 } from '@noble/ciphers/chacha.js';
import { expect, test } from 'vitest';
import { World, load, save } from 'knockon';
import { valueOf } from '../support';

const WORDS_PER_NONCE = 2 ** 35;

function expectedWord(seed: string, position: number): number {
  const nonce = Buffer.alloc(12);
  nonce.writeUInt32LE(Math.floor(position / WORDS_PER_NONCE));
  const key = Uint8Array.from(createHash('sha256').update(seed).digest());
  const counter = Math.floor((position % WORDS_PER_NONCE) / 16);
  const block = chacha8(key, Uint8Array.from(nonce), new Uint8Array(64), undefined, counter);
  return Buffer.from(block).readUInt32LE((position % 16) * 4);
}

function worldAt(seed: string, position: number): World {
  const world = new World({ seed });
  world.run((ctx) => Array.from({ length: 777 }, () => ctx.random.int(0, 1)));
  const text = save(world);
  expect(text.match(/\b777\b/g)).toHaveLength(1);
  load(world, text.replace(/\b777\b/, String(position)));
  return world;
}

test.each([0, 1000, 2 ** 32 - 20, WORDS_PER_NONCE - 20, 5 * WORDS_PER_NONCE - 20, 2 ** 52])(
  'from word %d on, the random numbers are those of an independent ChaCha8',
  (start) => {
    const drawn = worldAt('seed', start).run((ctx) =>
      Array.from({ length: 40 }, () => ctx.random.int(0, 2 ** 32 - 1)),
    );
    expect(valueOf(drawn)).toEqual(Array.from({ length: 40 }, (_, at) => expectedWord('seed', start + at)));
  },
);
