import { expectThat } from '../common/checks';
import { fail } from '../common/errors';
import { sha256, toHex } from '../common/hash';
import type { Random, Roll } from '../define/context';
import type { Engine } from '../dispatch/engine';
import { JournaledValue } from '../store/journaled-map';
import { ROLLS } from '../store/store';
import { BLOCK_WORDS, ChaCha8 } from './chacha';

const WORD = 2 ** 32;
/** After this many blocks the block counter starts again, with the next nonce. */
const BLOCKS_PER_NONCE = 2 ** 31;

export function isSeed(value: unknown): boolean {
  return typeof value === 'string' || Number.isFinite(value);
}

function checkSeed(seed: unknown): string | number {
  expectThat(isSeed(seed), 'A seed', 'a string or a number', seed);
  return seed as string | number;
}

function drawSeed(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(16)));
}

/** One stream of random numbers. Its key is derived when it is first needed. */
interface SeedSource {
  readonly seed: string | number;
  readonly real: boolean;
  stream?: ChaCha8;
}

/** Some hosts forbid `crypto` while a module loads, so the seed is drawn at its first read. No rollback undoes that. */
function lazySource(): SeedSource {
  let seed: string | undefined;
  return {
    get seed() {
      return (seed ??= drawSeed());
    },
    real: true,
  };
}

/** The ChaCha8 stream of a seed, read as little-endian words. Its whole state is the `ROLLS` counter. */
export class Rng {
  readonly source: JournaledValue<SeedSource>;
  readonly random: Random;
  intercept: ((roll: Roll) => unknown) | undefined = undefined;
  #block: Int32Array | undefined = undefined;
  /** Which block of the stream `#block` holds, or -1. */
  #blockNumber = -1;

  constructor(
    private readonly engine: Engine,
    seed: unknown,
  ) {
    this.source = new JournaledValue(
      engine.store.journal,
      seed === undefined ? lazySource() : { seed: checkSeed(seed), real: true },
      () => (this.#blockNumber = -1),
    );
    const float = (): number => this.#float();
    this.random = {
      float: () => this.#roll('float', [], float),
      int: (min, max) => this.#roll('int', [min, max], () => this.#int(min, max)),
      chance: (p) => {
        expectThat(typeof p === 'number' && !Number.isNaN(p), 'A chance', 'a number', p);
        return this.#roll('chance', [p], () => this.#float() < p);
      },
      pick: (list) => {
        expectThat(Array.isArray(list) && list.length > 0, 'What to pick from', 'an array with items', list);
        return this.#roll('pick', [list], () => list[this.#below(list.length)]);
      },
      shuffle: (list) => {
        expectThat(Array.isArray(list), 'What to shuffle', 'an array', list);
        return list.length < 2 ? [...list] : this.#roll('shuffle', [list], () => this.#shuffle([...list]));
      },
    };
  }

  /** Starts another stream from its beginning. */
  reseed(seed: unknown, real = false): void {
    this.source.value = { seed: checkSeed(seed), real };
    this.engine.store.count(ROLLS, 0);
  }

  #roll<T>(method: keyof Random, args: readonly unknown[], draw: () => T): T {
    if (this.engine.store.drafts.step === 0)
      fail('stale-context', 'ctx.random works only while a system runs. Use world.run.');
    const position = this.engine.store.counters[ROLLS];
    const roll = { method, args, value: draw(), position };
    if (this.intercept && this.source.value.real) roll.value = this.intercept({ ...roll }) as T;
    this.engine.tracer?.rolled(roll);
    return roll.value;
  }

  #word(): number {
    const position = this.engine.store.next(ROLLS) - 1;
    const blockNumber = Math.floor(position / BLOCK_WORDS);
    const block = (this.#block ??= new Int32Array(BLOCK_WORDS));
    if (blockNumber !== this.#blockNumber) {
      const source = this.source.value;
      source.stream ??= new ChaCha8(sha256(String(source.seed)));
      source.stream.fill(block, Math.floor(blockNumber / BLOCKS_PER_NONCE), blockNumber % BLOCKS_PER_NONCE);
      this.#blockNumber = blockNumber;
    }
    return block[position % BLOCK_WORDS] >>> 0;
  }

  /** 53 bits: the top 21 of one word, then all of the next. */
  #wide(): number {
    return (this.#word() >>> 11) * WORD + this.#word();
  }

  #float(): number {
    return this.#wide() / 2 ** 53;
  }

  /** Draws again past the last whole multiple of `count`, since keeping those would favour low results. */
  #below(count: number): number {
    const span = count <= WORD ? WORD : 2 ** 53;
    for (;;) {
      const drawn = span === WORD ? this.#word() : this.#wide();
      if (drawn < span - (span % count)) return drawn % count;
    }
  }

  #int(min: number, max: number): number {
    if (![min, max, max - min].every(Number.isSafeInteger) || min > max) {
      fail('bad-argument', `random.int takes two integers, the lower first, but got ${min} and ${max}.`);
    }
    return min + this.#below(max - min + 1);
  }

  #shuffle<T>(items: T[]): T[] {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.#below(last + 1);
      [items[last], items[other]] = [items[other], items[last]];
    }
    return items;
  }
}
