import { Rng, combineSeeds } from '../../bots/rng';
import { type Scores, checkScores } from '../../bots/scores';
import { prompts } from '../../flow/prompts';
import { checksum } from '../../index';
import type { Game } from '../../server/index';
import { LATER, withOutside } from '../outside';
import { OUTSIDE } from '../play-game';
import { type Fact, difference, followChanges, valuesOf, viewsOf, waitsOf } from './differences';
import { Fault, faultOf } from './fault';
import { HostedMatch, type Probe } from './hosted-match';
import type { MatchMove, MatchStart } from './moves';
import { PossibleMoves } from './possible-moves';

/** What `Date.now()` gives in the first of the two matches. */
const FIRST_DATE = Date.UTC(2020, 0, 1);

const UNSAVED =
  'A rule or a flow keeps state that is not stored, such as an opaque value or a variable outside the world.';

/**
 * A match that is played twice side by side, with other dates and other results of `Math.random`. The two take turns,
 * so they also differ if the rules keep state in a module. Only the second is ever loaded by a new host. Each method
 * throws the first `Fault` that it finds.
 */
export class CheckedMatch {
  readonly first: HostedMatch;
  readonly possible: PossibleMoves;
  /** The moves so far, but for those that were refused and changed nothing. */
  readonly moves: MatchMove[] = [];
  readonly #second: HostedMatch;

  constructor(
    private readonly game: Game<unknown>,
    private readonly start: MatchStart,
    probe?: Probe,
  ) {
    this.first = new HostedMatch(game, start, probe);
    this.#second = new HostedMatch(game, start);
    this.possible = new PossibleMoves(game, start.players, this.first);
  }

  async open(): Promise<void> {
    await this.#inBoth(async (match) => {
      await match.open();
      return this.#wholeState(match);
    });
    this.#checkSeats();
  }

  /** Says whether the move was accepted. One that does not fit the match is not. */
  async play(move: MatchMove): Promise<boolean> {
    const { first, game } = this;
    // A new host has forgotten the moves, so the two could differ by no fault of the rules.
    if ('undo' in move && !this.canUndo(move.by)) return false;
    const { frame } = first.live.world;
    let isAccepted = false;
    this.moves.push(move);
    await this.#inBoth(async (match) => {
      const changes: Fact[] = [];
      const stop = followChanges(game, match.live.world, changes);
      isAccepted = await match.play(move, match === first).finally(stop);
      if ('reload' in move) return this.#wholeState(match);
      return [['whether the move was accepted', isAccepted], ...changes, ...waitsOf(match)];
    });
    if (!isAccepted && first.live.world.frame === frame) this.moves.pop();
    this.#checkSeats();
    return isAccepted;
  }

  canUndo(player: string): boolean {
    return [this.first, this.#second].every(({ replicas }) => replicas.get(player)?.canUndo);
  }

  /** The scores of a match that has ended. It throws if they are not scores. */
  scores(): Scores | undefined {
    const { ended, world } = this.first.live;
    const scores = ended ? this.game.score?.(world) : undefined;
    return scores === undefined ? undefined : checkScores('score', scores);
  }

  /** The checks that cost too much to make after each move. */
  async finish(): Promise<void> {
    await this.#inBoth(async (match) => {
      if (match === this.first) await match.checkStored();
      return this.#wholeState(match);
    });
    this.scores();
    const { live, nextWait } = this.first;
    // With no `result`, a game that is stuck looks like one that is over.
    if (!this.game.result || live.ended || nextWait !== undefined) return;
    if ((await this.findMove()) !== 'none') return;
    const asked = prompts(live.world).map(({ choice, by }) => `${choice.name} for ${by}`);
    const open =
      asked.length > 0 ? `Every answer to ${asked.join(' and ')} is rejected` : 'Nobody has a prompt';
    const commands = this.game.commands.length > 0 ? ', every command is rejected' : '';
    throw new Fault('stuck', `The game has no result. ${open}${commands}, and no timer is set.`);
  }

  findMove(): ReturnType<PossibleMoves['find']> {
    return this.#outside(0, () => this.possible.find(this.#randomFor('search')));
  }

  async close(): Promise<void> {
    await this.first.close();
    await this.#second.close();
  }

  /** It depends on the moves that count, and not on those that were refused. */
  #randomFor(use: string | number): Rng {
    return new Rng(combineSeeds(this.start.seed, this.moves.length, use));
  }

  #outside<R>(side: number, act: () => Promise<R>): Promise<R> {
    // It moves on at each reading, so that a loop which waits for it ends.
    let time = FIRST_DATE + side * LATER + this.moves.length * (1 + side) * 1000;
    return withOutside({ now: () => time++, random: this.#randomFor(side) }, act);
  }

  #wholeState(match: HostedMatch): Fact[] {
    const { world } = match.live;
    return [
      ...valuesOf(world),
      ...viewsOf(this.game, match),
      ['the checksum, which includes flows, timers and rolls', checksum(world)],
    ];
  }

  async #inBoth(act: (match: HostedMatch) => Promise<Fact[]>): Promise<void> {
    const one = await this.#outside(0, () => act(this.first)).catch(faultOf);
    const other = await this.#outside(1, () => act(this.#second)).catch(faultOf);
    if (one instanceof Fault && other instanceof Fault) throw one;
    if (one instanceof Fault || other instanceof Fault) {
      const fault = (one instanceof Fault ? one : other) as Fault;
      if (fault.kind === 'does-not-load') throw fault;
      this.#failAsDifferent(`Only one failed: ${fault.message}`, fault.cause);
    }
    const found = difference(one, other);
    if (found !== undefined) this.#failAsDifferent(found);
  }

  /** Both kinds have one key. So shortening drops a reload that is not needed, and the kind is then right. */
  #failAsDifferent(how: string, cause?: unknown): never {
    const [kind, what, why] = this.moves.some((move) => 'reload' in move)
      ? ([
          'does-not-load',
          'A match that was loaded again went differently from one that was not.',
          UNSAVED,
        ] as const)
      : ([
          'not-deterministic',
          'Two matches with the same seed and moves went differently.',
          OUTSIDE,
        ] as const);
    throw new Fault(kind, `${what}\n${how}\n${why}`, 'different', cause);
  }

  #checkSeats(): void {
    const { live } = this.first;
    const { players } = this.start;
    const stray = !live.ended && prompts(live.world).find(({ by }) => !players.includes(by));
    if (!stray) return;
    const { choice, by } = stray;
    const message = `The choice ${choice.name} asks "${by}", but the seats are ${players.join(', ')}. Ask one of the players that setup is given.`;
    throw new Fault('no-seat', message, `no-seat ${choice.name}`);
  }
}

/** A fault, and how to get there. */
export interface FailedMatch extends MatchStart {
  readonly moves: readonly MatchMove[];
  readonly fault: Fault;
}

/** Opens a match, has `play` make its moves, and checks its end. */
export async function playMatch(
  game: Game<unknown>,
  start: MatchStart,
  play: (match: CheckedMatch) => Promise<void>,
  probe?: Probe,
): Promise<FailedMatch | undefined> {
  const match = new CheckedMatch(game, start, probe);
  try {
    await match.open();
    await play(match);
    await match.finish();
    return undefined;
  } catch (error) {
    return { ...start, moves: match.moves, fault: faultOf(error) };
  } finally {
    await match.close();
  }
}

export function playMoves(
  game: Game<unknown>,
  { players, seed, options }: MatchStart,
  moves: readonly MatchMove[],
): Promise<FailedMatch | undefined> {
  return playMatch(game, { players, seed, options }, async (match) => {
    for (const move of moves) await match.play(move);
  });
}
