import type { Move, Turn } from './tree';

// With dice or secrets nothing can be proven, and where every move wins in the end, mean results do not show which
// one makes progress. The worst case of all that a search has seen does.

/** It looks no further ahead than this, which also keeps it within the call stack. */
const MAX_LENGTH = 64;

/** How a game ends for the deciding player. */
export interface Case {
  readonly score: number;
  readonly length: number;
  /** The fewest visits of any move that it relies on. With few, it may be luck. */
  readonly visits: number;
}

const isBetter = (one: Case, other: Case): boolean =>
  (one.score - other.score || other.length - one.length) > 0;

/** The worst of some cases, or `undefined` if one of them is not known. */
function worstOf(cases: Iterable<() => Case | undefined>): Case | undefined {
  let worst: Case | undefined;
  let visits = Infinity;
  for (const find of cases) {
    const found = find();
    if (found === undefined) return undefined;
    if (worst === undefined || isBetter(worst, found)) worst = found;
    visits = Math.min(visits, found.visits);
  }
  return worst && { ...worst, visits };
}

/** Finds what a player gets for a move whatever the others answer, with the worst rolls and secrets that were seen. */
export class WorstCases {
  /** Sealed answers let several moves lead to one turn. */
  readonly #ofTurns = new Map<Turn, Case | undefined>();

  constructor(private readonly player: string) {}

  /** It gives `undefined` unless the tree has all of those games up to their end. */
  ofMove({ worstScore, nextTurns, wasCutShort, visits }: Move, depth = 1): Case | undefined {
    if (wasCutShort || depth > MAX_LENGTH) return undefined;
    const cases = [...(nextTurns ?? [])].map((turn) => () => this.#ofTurn(turn, depth + 1));
    if (worstScore !== undefined) cases.push(() => ({ score: worstScore, length: 0, visits }));
    const worst = worstOf(cases);
    return worst && { ...worst, length: worst.length + 1 };
  }

  #ofTurn(turn: Turn, depth: number): Case | undefined {
    if (!this.#ofTurns.has(turn)) {
      const isOwn = turn.player === this.player;
      this.#ofTurns.set(turn, isOwn ? this.#ofOwnTurn(turn, depth) : this.#ofOtherTurn(turn, depth));
    }
    return this.#ofTurns.get(turn);
  }

  #ofOwnTurn({ moves, visits }: Turn, depth: number): Case | undefined {
    let best: Case | undefined;
    for (const move of moves.values()) {
      const found = move.offers === visits && move.rejections === 0 ? this.ofMove(move, depth) : undefined;
      if (found !== undefined && (best === undefined || isBetter(found, best))) best = found;
    }
    return best;
  }

  #ofOtherTurn({ moves, isSampled }: Turn, depth: number): Case | undefined {
    const possible = [...moves.values()].filter(({ visits, rejections }) => visits > 0 || rejections === 0);
    return isSampled ? undefined : worstOf(possible.map((move) => () => this.ofMove(move, depth)));
  }
}
