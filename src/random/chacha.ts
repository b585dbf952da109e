// The block function of ChaCha (RFC 8439, section 2.3), with 8 rounds. A cipher library would add encryption and
// its argument checks to every bundle. The tests compare this with one.

export const BLOCK_WORDS = 16;
const ROUNDS = 8;
/** The text "expand 32-byte k". */
const CONSTANTS = [0x61707865, 0x3320646e, 0x79622d32, 0x6b206574];
const COUNTER_AT = 12;
const NONCE_AT = 13;

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

function quarterRound(state: Int32Array, a: number, b: number, c: number, d: number): void {
  state[d] = rotate(state[d] ^ (state[a] += state[b]), 16);
  state[b] = rotate(state[b] ^ (state[c] += state[d]), 12);
  state[d] = rotate(state[d] ^ (state[a] += state[b]), 8);
  state[b] = rotate(state[b] ^ (state[c] += state[d]), 7);
}

/** The key stream of one 32-byte key. Its blocks can be read in any order. */
export class ChaCha8 {
  readonly #input = new Int32Array(BLOCK_WORDS);

  constructor(key: Uint8Array) {
    const view = new DataView(key.buffer, key.byteOffset);
    this.#input.set(CONSTANTS);
    for (let at = 0; at < 8; at++) this.#input[CONSTANTS.length + at] = view.getInt32(4 * at, true);
  }

  /** Writes one block into `block`. Only the first word of the nonce is used; the other two are 0. */
  fill(block: Int32Array, nonce: number, counter: number): void {
    const input = this.#input;
    input[COUNTER_AT] = counter;
    input[NONCE_AT] = nonce;
    block.set(input);
    for (let round = 0; round < ROUNDS; round += 2) {
      // The columns of the 4 by 4 state, then its diagonals.
      quarterRound(block, 0, 4, 8, 12);
      quarterRound(block, 1, 5, 9, 13);
      quarterRound(block, 2, 6, 10, 14);
      quarterRound(block, 3, 7, 11, 15);
      quarterRound(block, 0, 5, 10, 15);
      quarterRound(block, 1, 6, 11, 12);
      quarterRound(block, 2, 7, 8, 13);
      quarterRound(block, 3, 4, 9, 14);
    }
    for (let at = 0; at < BLOCK_WORDS; at++) block[at] += input[at];
  }
}
