import { unlessDeadEnd } from '../flow/dead-end';
import type { Prompt } from '../flow/index';
import { promptsWhere } from '../flow/prompts';
import { untilRejected } from '../flow/rejection';
import { schedulerOf } from '../flow/scheduler';
import { reopenSealed, sealedAnswers } from '../flow/sealed';
import { Answer, AskedBy, FlowState, type SealedAnswer, hasPicks, isOffered } from '../flow/state';
import { type Context, type Entity, KnockonError, type World, defer, equalValues } from '../index';
import { type Picks, findAnswer, keyOfPicks, promptsForBots, tryAnswer } from './answers';
import { MAX_FRAMES, passTime } from './pass-time';
import { Rng } from './rng';

/** An answer in a playout that the other players may not have seen yet. */
export interface GivenAnswer {
  readonly flow: Entity;
  readonly by: string;
  readonly key: string;
}

export type Imagine = (ctx: Context, player: string) => unknown;

const offerOf = ({ options, min, max, about }: Prompt): unknown => [options, min, max, about];

/** Gives an answer that was sealed, as `tryAnswer` does. A value has been through its schema already. */
function answerAgain(world: World, prompt: Prompt, value: unknown): boolean | undefined {
  if (!prompt.anyValue)
    return tryAnswer(world, prompt, prompt.kind === 'chooseMany' ? (value as Picks) : [value]);
  const given = { player: prompt.by, prompt: prompt.id as Entity, picks: [value], isChecked: true } as const;
  return unlessDeadEnd(() => world.send(Answer, given).ok);
}

/** Turns a copy of the real world into worlds that one player cannot tell from it. */
export class Guesses {
  /** The player's real prompts. */
  readonly asked: readonly Prompt[];
  /** Whether a guess must lead to prompts with the same options and `about`, and not only the same choices. */
  exact = true;
  /** The prompts that were open in the real world. */
  readonly #real: ReadonlySet<number>;
  /** The player's own answers that were taken back, since they came after another's. */
  readonly #own: SealedAnswer[] = [];
  #reopened = false;
  #usable = true;

  /** It takes the sealed answers of the others out of `world` for good, so no guess can depend on them. */
  constructor(
    private readonly world: World,
    private readonly player: string,
    private readonly imagine: Imagine | undefined,
  ) {
    this.asked = promptsForBots(world, player);
    this.#real = new Set(promptsWhere(isOffered, world).map(({ id }) => id));
    const flows = world.query(FlowState).entities();
    for (const flow of flows.sort((a, b) => a - b))
      if (sealedAnswers(world, flow).some(({ by }) => by !== player)) this.#reopen(flow);
  }

  /** Makes one guess. It gives the answers that it drew, or `undefined` if they do not fit what the player knows. */
  make(seed: number): GivenAnswer[] | undefined {
    const { world, imagine, player } = this;
    if (!this.#usable) return undefined;
    if (imagine !== undefined) {
      const outcome = world.run((ctx) => imagine(ctx, player), { name: 'imagine' });
      if (!outcome.ok) {
        const message = `The rules rejected what imagine did: ${outcome.reason}. Make changes that they accept.`;
        throw new KnockonError('rejected', message, { cause: outcome, system: outcome.system });
      }
    }
    return this.#reopened ? this.#redraw(new Rng(seed)) : [];
  }

  /** The prompt of the present guess that represents each real one. */
  find(open: readonly Prompt[]): (Prompt | undefined)[] {
    const left = open.filter(({ id, by }) => by === this.player && !this.#real.has(id));
    return this.asked.map((real) => {
      if (this.world.isAlive(real.id as Entity)) return real;
      const at = left.findIndex(
        (prompt) =>
          prompt.choice === real.choice && (!this.exact || equalValues(offerOf(prompt), offerOf(real))),
      );
      return at < 0 ? undefined : left.splice(at, 1)[0];
    });
  }

  #reopen(flow: Entity): void {
    const reopen = (world: World): void =>
      untilRejected(() =>
        schedulerOf(world).advance(flow, (run) => this.#own.push(...reopenSealed(run, this.player))),
      );
    this.#usable &&= this.world.run((ctx) => defer(ctx, reopen, { name: 'reopen sealed answers' })).ok;
    this.#reopened = true;
  }

  /** Answers the reopened prompts until the player's own are open again: theirs as before, the others at random. */
  #redraw(rng: Rng): GivenAnswer[] | undefined {
    const { world, player } = this;
    const own = [...this.#own];
    const drawn: GivenAnswer[] = [];
    for (let steps = 0; steps < MAX_FRAMES; steps++) {
      const reopened = promptsWhere(isOffered, world).filter(({ id }) => !this.#real.has(id));
      // The player's own value needs no samples, since it is known.
      const mine = reopened.filter(({ by }) => by === player);
      const open = reopened.filter(hasPicks);
      const others = open.filter(({ by }) => by !== player);
      const at = own.findIndex((given) => mine.some(({ choice }) => choice.name === given.choice));
      if (at >= 0) {
        const [{ choice: name, value }] = own.splice(at, 1);
        const prompt = mine.find(({ choice }) => choice.name === name)!;
        if (!this.#underSeal(() => answerAgain(world, prompt, value))) break;
      } else if ((own.length === 0 || !this.exact) && !this.find(open).includes(undefined)) {
        return drawn;
      } else if (others.length > 0) {
        let flow!: Entity;
        const given = findAnswer(others, rng, (prompt, picks) => {
          flow = world.get(prompt.id as Entity, AskedBy)!;
          return this.#underSeal(() => tryAnswer(world, prompt, picks));
        });
        if (given === undefined) break;
        drawn.push({ flow, by: given.prompt.by, key: given.prompt.choice.name + keyOfPicks(given.picks) });
      } else if (mine.length > 0 || !passTime(world)) {
        break;
      }
    }
    return undefined;
  }

  /** Gives an answer only if no act follows from it, since none did in the real world. */
  #underSeal(giveAnswer: () => boolean | undefined): boolean {
    const { world } = this;
    const scheduler = schedulerOf(world);
    const { acts } = scheduler;
    const give = (): boolean => giveAnswer() === true;
    return world.simulate(give) && scheduler.acts === acts && give();
  }
}
