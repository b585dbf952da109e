import { type Prompt, answer, prompts } from '../flow/index';
import { sealedAnswers } from '../flow/sealed';
import { AskedBy } from '../flow/state';
import type { Entity, World } from '../index';
import { type Picks, findAnswer, keyOf } from './answers';
import type { Chance } from './chance';
import type { GivenAnswer } from './guesses';
import { MAX_FRAMES, passTime } from './pass-time';
import type { Rng } from './rng';
import { type Scores, checkScores, scoreOf } from './scores';
import type { Move, Position, Proof, Turn } from './tree';

/** What each player gets for a game that was cut short, if there is no `evaluate`. */
const UNFINISHED = 0.5;

/** What all the playouts of one search share. */
export interface Setting {
  readonly world: World;
  readonly rng: Rng;
  readonly chance: Chance;
  readonly depth: number;
  /** Whether the game has secrets other than sealed answers. Any roll may then be one. */
  readonly hasSecrets: boolean;
  readonly score: (world: World) => Scores | undefined;
  readonly evaluate: ((world: World) => Scores) | undefined;
}

/** One game from a guess to its end: by the tree as far as that goes, and then at random. */
export class Playout {
  readonly #path: { readonly turn: Turn; readonly move: Move }[] = [];
  /** Where it is in the tree, until it leaves. */
  #position: Position | undefined;
  /** The answers that have yet to lead to another position. */
  #unseen: GivenAnswer[];
  /** Whether the same moves always lead here: no chance, secret or choice of who answers has had a part. */
  #certain: boolean;
  /** The known result of the turn that it came to. */
  #proof: Proof | undefined = undefined;

  constructor(
    private readonly setting: Setting,
    start: Position,
    drawn: GivenAnswer[],
  ) {
    this.#position = start;
    this.#unseen = drawn;
    this.#certain = !setting.hasSecrets && drawn.length === 0;
  }

  /** Plays, and adds the result to the tree. `targets` are the prompts of this world that represent `asked`. */
  run(root: Turn, asked: readonly Prompt[], targets: readonly Prompt[]): void {
    const { world, score, evaluate, depth, chance } = this.setting;
    if (!this.#playInTree(root, asked, targets)) return;
    for (let answers = 1, frames = 0; this.#proof === undefined;) {
      const scores = score(world);
      if (scores !== undefined) {
        const result = checkScores('score', scores);
        const solved = this.#certain && !chance.rolled && answers === this.#path.length;
        return this.#record(result, solved ? { scores: result, length: 0 } : undefined);
      }
      if (answers < depth && this.#answerNext()) answers++;
      else if (answers >= depth || ++frames > MAX_FRAMES || !passTime(world))
        return this.#record(evaluate && checkScores('evaluate', evaluate(world)), undefined);
    }
    this.#record(this.#proof.scores, this.#proof);
  }

  /** Has one player answer, and says whether any could. */
  #answerNext(): boolean {
    const open = prompts(this.setting.world);
    if (open.length === 0) return false;
    if (open.every(({ by }) => by === open[0].by)) return this.#answerFor(open);
    this.#certain = false;
    // By name, since the order of the prompts shows who has answered under seal.
    const players = [...new Set(open.map(({ by }) => by))].sort();
    return this.setting.rng
      .shuffle(players)
      .some((player) => this.#answerFor(open.filter(({ by }) => by === player)));
  }

  #answerFor(open: readonly Prompt[]): boolean {
    // A playout adds one move to the tree.
    if (this.#path[this.#path.length - 1].move.visits === 0) this.#position = undefined;
    if (this.#position === undefined) return findAnswer(open, this.setting.rng, this.#give) !== undefined;
    const turn = this.#turnFor(open);
    if (this.#certain) this.#proof = turn.proof;
    return this.#proof !== undefined || this.#playInTree(turn, open, open);
  }

  readonly #give = (prompt: Prompt, picks: Picks): boolean => answer(this.setting.world, prompt, ...picks).ok;

  /** Follows the tree by what has become known since the last answer. A sealed answer is known only to its player. */
  #turnFor(open: readonly Prompt[]): Turn {
    const { world, chance, hasSecrets } = this.setting;
    const player = open[0].by;
    const sealed = this.#unseen.filter(({ flow, by }) =>
      sealedAnswers(world, flow).some((note) => note.by === by),
    );
    const shown = this.#unseen.filter((given) => !sealed.includes(given));
    if (shown.length > 1) shown.sort((a, b) => (a.by < b.by ? -1 : a.by > b.by ? 1 : 0));
    let seen = hasSecrets ? '' : chance.results;
    for (const { by, key } of shown) seen += `${by}\n${key}\n`;
    if (seen !== '') this.#position = this.#position!.after(seen);
    this.#unseen = sealed;
    this.#certain &&= !chance.rolled && sealed.every(({ by }) => by === player);
    chance.clear();

    let known = '';
    for (const { by, key } of sealed) if (by === player) known += `${key}\n`;
    for (const { about } of open) if (about !== undefined) known += keyOf(about);
    return this.#position!.turn(player, known);
  }

  #playInTree(turn: Turn, open: readonly Prompt[], targets: readonly Prompt[]): boolean {
    const { world, rng, chance } = this.setting;
    let flow!: Entity;
    const move = turn.play(open, rng, (at, picks) => {
      flow = world.get(targets[at].id as Entity, AskedBy)!;
      if (this.#give(targets[at], picks)) return 'accepted';
      this.#certain &&= !chance.rolled;
      chance.clear();
      return this.#certain ? 'illegal' : 'rejected';
    });
    if (move === undefined) return (this.#certain = false);
    this.#path.push({ turn, move });
    this.#unseen.push({ flow, by: turn.player, key: move.key });
    return true;
  }

  #record(scores: Scores | undefined, proof: Proof | undefined): void {
    for (const { turn, move } of this.#path.reverse()) {
      move.visits++;
      move.total += scores === undefined ? UNFINISHED : scoreOf(scores, turn.player);
      if (proof === undefined) continue;
      turn.prove(move, { scores: proof.scores, length: proof.length + 1 });
      proof = turn.proof;
    }
  }
}
