import { type System, World, type WorldOptions, load, resource, save } from 'knockon';
import { type FlowCall, act, answer, choice, flows, prompts, start } from 'knockon/flow';

export const Pick = choice<string>('Pick');
export const Pass = choice<true>('Pass');
export const Notes = resource<unknown[]>('Notes', { default: [] });

/** A step that adds to the world's notes. */
export const note = (what: unknown) => act((ctx) => void ctx.mutResource(Notes).push(what));

export const MODES = ['strict', 'not strict', 'reloaded at every call'] as const;

/** A world for these flows. In the last mode, each use gets a fresh world that is loaded from the one before. */
export function table(
  mode: (typeof MODES)[number],
  listed: Parameters<typeof flows>[0],
  rules: readonly System[] = [],
  options: WorldOptions = {},
) {
  const make = () =>
    new World({
      systems: [...rules, ...flows([...listed, Pick, Pass])],
      definitions: [Notes, ...(options.definitions ?? [])],
      seed: options.seed ?? 1,
      strict: mode === 'strict',
    });
  let current = make();
  const game = {
    get world() {
      if (mode !== 'reloaded at every call') return current;
      const text = save(current);
      load((current = make()), text);
      return current;
    },
    get notes() {
      return current.resource(Notes);
    },
    start(call: FlowCall, startOptions?: Parameters<typeof start>[2]) {
      const outcome = game.world.run((ctx) => start(ctx, call, startOptions));
      if (!outcome.ok) throw new Error(outcome.reason);
      return outcome.value;
    },
    /** Answers a player's first prompt. */
    pick(player: string, ...picks: unknown[]) {
      const { world } = game;
      return answer(world, prompts(world, player)[0], ...picks);
    },
    pass(player: string) {
      const { world } = game;
      return answer(world, prompts(world, player).find(Pass.is)!, true);
    },
    offers: () => prompts(game.world).map(({ by, choice, options }) => `${by} ${choice.name} ${options}`),
    /** What the world holds, for a test that flows left nothing. */
    held: () => ({ entities: current.size, timers: current.timers().length }),
  };
  return game;
}

export const NOTHING = { entities: 0, timers: 0 };

export function thrown(fn: () => unknown): { code: string; message: string } {
  try {
    fn();
  } catch (error) {
    return error as { code: string; message: string };
  }
  throw new Error('Nothing was thrown.');
}
