// Every world hashes its seed, so this is in every bundle. A library's SHA-256 is a kilobyte larger, gzipped.

const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits));

/** The first 32 bits of the fractions of a root of each of the first primes, as FIPS 180-4 defines its constants. */
function constants(count: number, root: (prime: number) => number): Int32Array {
  const primes: number[] = [];
  for (let next = 2; primes.length < count; next++)
    if (primes.every((prime) => next % prime > 0)) primes.push(next);
  return Int32Array.from(primes, (prime) => root(prime) * 2 ** 32);
}

const FIRST_STATE = /* @__PURE__ */ constants(8, Math.sqrt);
const ROUNDS = /* @__PURE__ */ constants(64, Math.cbrt);
const words = /* @__PURE__ */ new Int32Array(64);

/** The eight words are variables, and not an array, since a checksum hashes a whole world. */
function addBlocks(state: Int32Array, data: Uint8Array): void {
  const bytes = new DataView(data.buffer, data.byteOffset);
  for (let start = 0; start + 64 <= data.length; start += 64) {
    for (let at = 0; at < 16; at++) words[at] = bytes.getInt32(start + 4 * at);
    for (let at = 16; at < 64; at++) {
      const x = words[at - 15];
      const y = words[at - 2];
      const mixed = (rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3)) + (rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10));
      words[at] = (words[at - 16] + words[at - 7] + mixed) | 0;
    }
    let { 0: a, 1: b, 2: c, 3: d, 4: e, 5: f, 6: g, 7: h } = state;
    for (let at = 0; at < 64; at++) {
      const sum =
        (h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + ROUNDS[at] + words[at]) |
        0;
      h = g;
      g = f;
      f = e;
      e = (d + sum) | 0;
      d = c;
      c = b;
      b = a;
      a = (sum + (rotate(b, 2) ^ rotate(b, 13) ^ rotate(b, 22)) + ((b & c) ^ (b & d) ^ (c & d))) | 0;
    }
    const sums = [a, b, c, d, e, f, g, h];
    for (let at = 0; at < 8; at++) state[at] += sums[at];
  }
}

/** The SHA-256 of some text, encoded as UTF-8. */
export function sha256(text: string): Uint8Array {
  const data = new TextEncoder().encode(text);
  const left = data.length % 64;
  const tail = new Uint8Array(left < 56 ? 64 : 128);
  const bytes = new DataView(tail.buffer);
  tail.set(data.subarray(data.length - left));
  tail[left] = 0x80;
  bytes.setBigUint64(tail.length - 8, BigInt(data.length * 8));
  const state = FIRST_STATE.slice();
  addBlocks(state, data);
  addBlocks(state, tail);
  state.forEach((word, at) => bytes.setInt32(4 * at, word));
  return tail.subarray(0, 32);
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}
