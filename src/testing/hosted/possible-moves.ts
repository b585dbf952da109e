import { promptsForBots } from '../../bots/answers';
import { mapEntities } from '../../common/entity-shape';
import { everyAnswer } from '../../flow/picks';
import { answer, prompts } from '../../flow/prompts';
import {
  type Entity,
  type EntityEvent,
  type GlobalEvent,
  type Random,
  type World,
  advance,
  fork,
} from '../../index';
import type { CommandSpec } from '../../server/game/command';
import type { Game } from '../../server/index';
import { toMove } from '../answer-move';
import type { HostedMatch } from './hosted-match';
import type { CommandMove, MatchMove } from './moves';
import { type Values, payloadsOf } from './payloads';

/** A prompt or a command with up to this many moves for a player is tried in full. */
const MAX_LISTED = 5000;

/** Of a command with more, this many are drawn. */
const SAMPLES = 200;

/** A rule may accept a move only once some time has passed, and set no timer for that. */
const WAITS = [0, 10, 3600, 365 * 86_400];

interface Sendable {
  readonly command: CommandSpec;
  readonly payloads: Values;
}

/** A move that is accepted, or `none` if every move was tried, or `unknown` if only some could be. */
type Finding = MatchMove | 'none' | 'unknown';

/** Whether a call does anything but get rejected. One that throws is worth playing. */
function isTaken(world: World, call: () => { readonly ok: boolean }): boolean {
  try {
    return world.simulate(() => call().ok);
  } catch {
    return true;
  }
}

/** Finds what the players of a match can do. */
export class PossibleMoves {
  readonly #commands: readonly Sendable[];

  constructor(
    game: Game<unknown>,
    private readonly players: readonly string[],
    private readonly match: HostedMatch,
  ) {
    const commands = game.commands as readonly CommandSpec[];
    this.#commands = commands.map((command) => ({ command, payloads: payloadsOf(command.schema, players) }));
  }

  /** Any command by any player, which may well be rejected. */
  drawCommand(random: Random): CommandMove | undefined {
    return this.#commands.length > 0
      ? this.#draw(random.pick(this.#commands), random.pick(this.players), random)
      : undefined;
  }

  /** Looks for a move that the rules accept, in a copy of the world. It leaves out timers and undo. */
  async find(random: Random): Promise<Finding> {
    const world = fork(this.match.live.world);
    let isComplete = true;
    for (const wait of WAITS) {
      // A timer that is due in that time is a move of its own.
      if (wait > (this.match.nextWait ?? Infinity)) break;
      const to = this.match.elapsed + wait;
      try {
        advance(world, { to, singleFrame: true });
      } catch {
        // The host runs this frame before any command, and will report it.
        return 'unknown';
      }
      for (const search of [() => this.#findAnswer(world), () => this.#findCommand(world, random)]) {
        const found = await search();
        if (typeof found === 'object') return wait === 0 ? found : { wait };
        isComplete &&= found === 'none';
      }
    }
    return isComplete ? 'none' : 'unknown';
  }

  #findAnswer(world: World): Finding {
    let isComplete = !prompts(world).some(({ anyValue }) => anyValue);
    for (const prompt of promptsForBots(world)) {
      let tries = 0;
      for (const picks of everyAnswer(prompt)) {
        if (isTaken(world, () => answer(world, prompt, ...picks))) return toMove(world, { prompt, picks });
        if (++tries < MAX_LISTED) continue;
        isComplete = false;
        break;
      }
    }
    return isComplete ? 'none' : 'unknown';
  }

  async #findCommand(world: World, random: Random): Promise<Finding> {
    let isComplete = true;
    const senders = this.#commands.flatMap((sendable) => this.players.map((by) => ({ sendable, by })));
    for (const { sendable, by } of random.shuffle(senders)) {
      const all = this.#list(sendable, by);
      isComplete &&= all !== undefined;
      const moves = all
        ? random.shuffle(all)
        : Array.from({ length: SAMPLES }, () => this.#draw(sendable, by, random));
      for (const move of moves) if (await this.#isTaken(world, sendable.command, move)) return move;
    }
    return isComplete ? 'none' : 'unknown';
  }

  async #isTaken(
    world: World,
    { event, schema }: CommandSpec,
    { by, to, payload }: CommandMove,
  ): Promise<boolean> {
    const checked = await (async () => schema['~standard'].validate(payload))().catch(() => undefined);
    // A schema that throws is an error to show.
    if (checked === undefined) return true;
    if (checked.issues || (event.targeted && to === undefined)) return false;
    const stamped = { ...(checked.value as object), player: by };
    return isTaken(world, () =>
      to === undefined
        ? world.send(event as GlobalEvent<unknown>, stamped)
        : world.sendTo(to as Entity, event as EntityEvent<unknown>, stamped),
    );
  }

  #visibleTo(player: string): Entity[] {
    return [...this.match.live.viewOf(player).aliases.keys()].sort((a, b) => a - b);
  }

  #list({ command: { event, entities }, payloads }: Sendable, by: string): CommandMove[] | undefined {
    const targets = event.targeted ? this.#visibleTo(by).map((to) => ({ to })) : [{}];
    if (entities !== undefined || !(payloads.count * targets.length <= MAX_LISTED)) return undefined;
    return targets.flatMap((target) =>
      Array.from({ length: payloads.count }, (_, at) => ({
        by,
        send: event.name,
        ...target,
        payload: payloads.at(at),
      })),
    );
  }

  #draw({ command: { event, entities }, payloads }: Sendable, by: string, random: Random): CommandMove {
    const visible = event.targeted || entities ? this.#visibleTo(by) : [];
    const payload = mapEntities(payloads.draw(random), entities, () => random.pick(visible));
    return { by, send: event.name, ...(event.targeted && { to: random.pick(visible) }), payload };
  }
}
