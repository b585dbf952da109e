import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { sha256, toHex } from '../../src/common/hash';

test("the hash of seeds and checksums is Node's SHA-256, at every length of padding and for any text", () => {
  const texts = Array.from({ length: 200 }, (_, length) => 'x'.repeat(length));
  for (const text of [...texts, 'é😀\0', '\ud800', 'abc'.repeat(100_000)])
    expect(toHex(sha256(text))).toBe(createHash('sha256').update(text).digest('hex'));
});
