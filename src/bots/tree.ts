import { getOrCreate } from '../common/get-or-create';
import type { Prompt } from '../flow/index';
import { checkPicks } from '../flow/picks';
import { type Picks, findAnswer, keyOfPicks, listAnswers, sampleAnswer, varyAnswer } from './answers';
import type { Rng } from './rng';
import { type Proof, outranks, rankOf, scoreOf, valueOf } from './scores';

// What a search has learnt. Nothing here touches a world.

/** How much a seldom tried move is favoured, for scores from 0 to 1. */
const EXPLORATION = 0.7;

/** Names a prompt among those of one player, in a way that holds from one playout to the next. Ids do not. */
export function slotOf(open: readonly Prompt[], at: number): string {
  const { choice } = open[at];
  let earlier = 0;
  for (let other = 0; other < at; other++) if (open[other].choice === choice) earlier++;
  return `${choice.name}#${earlier}:`;
}

/** One answer at one turn. */
export class Move {
  visits = 0;
  /** The sums of its player's results, and of their squares. */
  #total = 0;
  #squares = 0;
  /** How often it was on offer. With secrets, that is not every time. */
  offers = 0;
  rejections = 0;
  /** In how many playouts it led straight to a `choose` with no options, and in how many it did so later. */
  deadEnds = 0;
  laterDeadEnds = 0;
  /** Whether the rules reject it every time. */
  illegal = false;
  proof: Proof | undefined = undefined;
  /** What has come straight after it: turns, an end with this lowest score for the deciding player, or the depth. */
  nextTurns: Set<Turn> | undefined = undefined;
  worstScore: number | undefined = undefined;
  wasCutShort = false;
  /** Whether even its worst case so far is as good as the best mean. It needs visits, to show if that is luck. */
  isPromising = false;
  /** The last visit of its turn in which it was on offer. */
  offeredIn = -1;

  constructor(
    readonly key: string,
    /** The index of its prompt among the player's, in the last playout that offered it. */
    public at: number,
    public picks: Picks,
  ) {}

  get mean(): number {
    return this.visits === 0 ? 0 : this.#total / this.visits;
  }

  get variance(): number {
    return Math.max(0, this.#squares / this.visits - this.mean ** 2);
  }

  get tries(): number {
    return this.visits + this.rejections;
  }

  get isDeadEnd(): boolean {
    return this.deadEnds > 0 || this.laterDeadEnds === this.visits;
  }

  addResult(value: number): void {
    this.visits++;
    this.#total += value;
    this.#squares += value * value;
  }
}

/** Tries an answer to the prompt with this index. */
export type Attempt = (
  at: number,
  picks: Picks,
) => {
  readonly accepted: boolean;
  readonly isDeadEnd: boolean;
  /** Whether no chance or secret had a part in it. */
  readonly isCertain: boolean;
};

/** All the situations in which one player must answer, and which that player cannot tell apart. */
export class Turn {
  readonly moves = new Map<string, Move>();
  proof: Proof | undefined = undefined;
  /** The best proof among its moves, while others may still be better. */
  bestProof: Proof | undefined = undefined;
  visits = 0;
  /** The moves so far of each prompt that has too many to list. */
  #sampled: Map<string, Move[]> | undefined = undefined;

  constructor(
    readonly player: string,
    private readonly isRoot = false,
  ) {}

  get isSampled(): boolean {
    return this.#sampled !== undefined;
  }

  /** Begins a visit. It gives the moves that are on offer, with the most promising one first. */
  offer(open: readonly Prompt[], rng: Rng): Move[] {
    this.visits++;
    return this.#promote(this.#offered(open, rng), rng);
  }

  /** Plays the most promising of the offered moves that the rules accept. */
  play(open: readonly Prompt[], offered: Move[], rng: Rng, attempt: Attempt): Move | undefined {
    for (let move = offered.shift(); move !== undefined; move = this.#promote(offered, rng).shift()) {
      const { accepted, isDeadEnd, isCertain } = attempt(move.at, move.picks);
      if (accepted) return move;
      move.rejections++;
      if (isDeadEnd) move.deadEnds++;
      move.illegal = isCertain;
    }
    if (this.#sampled === undefined) return undefined;
    const found = findAnswer(open, rng, (prompt, picks) => attempt(open.indexOf(prompt), picks).accepted);
    return found && this.#addSample(open, open.indexOf(found.prompt), found.picks);
  }

  /** Notes that a move is solved. The turn is too, if that move wins or if no other is left to solve. */
  prove(move: Move, proof: Proof): void {
    move.proof = proof;
    const { player, bestProof } = this;
    if (!bestProof || outranks(rankOf(proof, player), rankOf(bestProof, player))) this.bestProof = proof;
    if (scoreOf(proof.scores, player) < 1) {
      if (this.#sampled !== undefined) return;
      for (const other of this.moves.values()) if (other.proof === undefined && !other.illegal) return;
    }
    this.proof = this.bestProof;
  }

  #move(slot: string, at: number, picks: Picks): Move {
    const key = slot + keyOfPicks(picks);
    let move = this.moves.get(key);
    if (move === undefined) this.moves.set(key, (move = new Move(key, at, picks)));
    return move;
  }

  #offered(open: readonly Prompt[], rng: Rng): Move[] {
    const offered: Move[] = [];
    const offer = (move: Move, at: number): void => {
      if (move.illegal || move.offeredIn === this.visits) return;
      move.offeredIn = this.visits;
      move.offers++;
      move.at = at;
      offered.push(move);
    };
    for (let at = 0; at < open.length; at++) {
      const listed = listAnswers(open[at]);
      const slot = slotOf(open, at);
      if (listed === undefined) for (const move of this.#samples(open, at, rng)) offer(move, at);
      else for (const picks of listed) offer(this.#move(slot, at, picks), at);
    }
    return offered;
  }

  #samplesOf(slot: string): Move[] {
    this.#sampled ??= new Map();
    return getOrCreate(this.#sampled, slot, () => []);
  }

  #addSample(open: readonly Prompt[], at: number, picks: Picks): Move {
    const slot = slotOf(open, at);
    const move = this.#move(slot, at, picks);
    const samples = this.#samplesOf(slot);
    if (!samples.includes(move)) samples.push(move);
    return move;
  }

  /** Progressive widening: a prompt gets more samples as its turn gets more visits, many of them near the best. */
  #samples(open: readonly Prompt[], at: number, rng: Rng): Move[] {
    const prompt = open[at];
    const usable = this.#samplesOf(slotOf(open, at)).filter(
      ({ visits, picks }) => visits > 0 && checkPicks(prompt, picks).ok,
    );
    if (usable.length > 3 * Math.sqrt(this.visits)) return usable;
    const best = usable.length > 0 && usable.reduce((a, b) => (b.mean > a.mean ? b : a));
    const picks =
      best && rng.chance(0.6)
        ? varyAnswer(prompt, best.picks, rng)
        : sampleAnswer(prompt, rng, rng.chance(0.3));
    return [...usable, this.#addSample(open, at, picks)];
  }

  /** UCB1, which counts how often a move was on offer in place of the visits of its turn. */
  #priority({ proof, tries, offers, mean, isPromising }: Move): number {
    if (proof !== undefined) return valueOf(proof, this.player) || -1;
    if (tries === 0) return Infinity;
    // UCB1 alone gives up on a first move after two or three unlucky playouts.
    const share = offers / this.moves.size;
    if (this.isRoot && tries < Math.max(Math.sqrt(share), isPromising ? share / 2 : 0))
      return Number.MAX_VALUE / tries;
    return mean + EXPLORATION * Math.sqrt(Math.log(offers) / tries);
  }

  /** Puts the most promising move first. */
  #promote(offered: Move[], rng: Rng): Move[] {
    let best = 0;
    let highest = -Infinity;
    let ties = 0;
    for (let at = 0; at < offered.length; at++) {
      const priority = this.#priority(offered[at]);
      if (priority < highest) continue;
      ties = priority > highest ? 1 : ties + 1;
      highest = priority;
      if (ties === 1 || rng.word() % ties === 0) best = at;
    }
    if (best > 0) [offered[0], offered[best]] = [offered[best], offered[0]];
    return offered;
  }
}

/** A point in the game, as far as all players know it. */
export class Position {
  readonly #next = new Map<string, Position>();
  readonly #turns = new Map<string, Turn>();

  /** The position after something that all players see. */
  after(seen: string): Position {
    return getOrCreate(this.#next, seen, () => new Position());
  }

  /** The turn of a player who also knows something that the others may not. */
  turn(player: string, known: string): Turn {
    const key = `${player}\n${known}`;
    return getOrCreate(this.#turns, key, () => new Turn(player));
  }
}
