import type { Context } from '../define/context';
import type { Outcome } from '../define/outcome';
import type { World } from '../define/world';
import { rewrite } from '../dispatch/transaction';
import { engineOf } from '../world/internals';

/**
 * Like `world.run`, but its whole cascade sees `time` as `elapsed`, and it always ends with the systems' `settle`.
 * No frame runs and the clock is put back afterwards, so the next frames still cover all of the time in between.
 */
export function runAt(
  world: World,
  time: number,
  body?: (ctx: Context) => void,
  name?: string,
): Outcome<unknown> {
  const engine = engineOf(world);
  const { elapsed } = engine.features.frames;
  const before = elapsed.value;
  const outcome = world.run(
    (ctx) => {
      elapsed.value = Math.max(before, time);
      return body?.(ctx);
    },
    { name },
  );
  if (elapsed.value !== before && engine.simulations === 0)
    rewrite(engine, 'call', () => (elapsed.value = before));
  return outcome;
}
