import { type Context, type System, World, type WorldOptions, resource } from 'knockon';
import type { Bot, Scores } from 'knockon/bots';
import { type FlowBody, act, answer, choice, choose, flow, flows, prompts, start } from 'knockon/flow';

export const Result = resource<Scores | null>('Result', { default: null });
export const Pick = choice<string>('Pick');
export const Count = choice<number>('Count');

export const score = (world: World) => world.resource(Result) ?? undefined;

/** A step that ends the game. */
export const end = (scores: Scores | ((ctx: Context) => Scores)) =>
  act((ctx) => ctx.setResource(Result, typeof scores === 'function' ? scores(ctx) : scores));

export const pick = (by: string, ...options: string[]) => choose(Pick, { by, options });

/** A world in which this body has started. */
export function begin(
  body: () => FlowBody<unknown>,
  { listed = [], rules = [], waitsFor, definitions = [], ...options }: Extras = {},
): World {
  const main = flow('main', body, { waitsFor });
  const world = new World({
    systems: [...rules, ...flows([main, Pick, Count, ...listed])],
    definitions: [Result, ...definitions],
    seed: 1,
    ...options,
  });
  world.run((ctx) => start(ctx, main()));
  return world;
}

interface Extras extends WorldOptions {
  listed?: Parameters<typeof flows>[0];
  rules?: readonly System[];
  waitsFor?: any[];
}

/** Answers a player's first prompt. */
export function give(world: World, player: string, ...picks: unknown[]): World {
  const outcome = answer(world, prompts(world, player)[0], ...picks);
  if (!outcome.ok) throw new Error(outcome.reason);
  return world;
}

export async function picksOf(bot: Bot, world: World, player = 'ann'): Promise<readonly unknown[]> {
  return (await bot.decide(world, player))!.picks;
}

/** Players take 1 to 3 sticks in turn, and whoever takes the last one wins. */
export function nim(sticks: number, players = ['ann', 'bob']): World {
  return begin(
    function* () {
      let left = yield* act(() => sticks);
      for (let turn = 0; ; turn++) {
        const by = players[turn % players.length];
        left -= yield* choose(Count, {
          by,
          options: [1, 2, 3].filter((count) => count <= left),
          effect() {},
        });
        if (left === 0) return yield* end({ [by]: 1 });
      }
    },
    { strict: false },
  );
}

export const range = (length: number) => Array.from({ length }, (_, at) => at);
