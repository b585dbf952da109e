import { checkArgument } from '../common/checks';
import { KnockonError, type Roll, type World, equalValues, formatValue, interceptRandom } from '../index';
import { ROLLS, engineOf } from '../internal';

/** A script of rolls that a world is following. */
export interface ForcedRolls {
  /** How many of its values are still to come. */
  readonly remaining: number;
  /** Makes the world use its own random numbers again. */
  stop(): void;
}

const IMPOSSIBLE = Symbol('impossible');

/** The script that each world follows, so that a new one can take its place. */
const scripts = new WeakMap<World, ForcedRolls>();

/** The items of `list` in the order of `wanted`, if that holds the same items. */
function reorder(list: readonly unknown[], wanted: unknown): unknown {
  if (!Array.isArray(wanted) || wanted.length !== list.length) return IMPOSSIBLE;
  const left = [...list];
  const ordered = wanted.map((item) => take(left, item));
  return ordered.includes(IMPOSSIBLE) ? IMPOSSIBLE : ordered;
}

/** Removes and gives the list's own item, since a rule may compare it by identity. */
function take(list: unknown[], wanted: unknown): unknown {
  const at = list.includes(wanted)
    ? list.indexOf(wanted)
    : list.findIndex((item) => equalValues(item, wanted));
  return at < 0 ? IMPOSSIBLE : list.splice(at, 1)[0];
}

/** What the roll returns for a scripted value, if a real draw could have given that. */
function resultOf({ method, args }: Roll, value: unknown): unknown {
  const [first, second] = args as number[];
  const only = (possible: boolean): unknown => (possible ? value : IMPOSSIBLE);
  switch (method) {
    case 'float':
      return only(typeof value === 'number' && value >= 0 && value < 1);
    case 'int':
      return only(typeof value === 'number' && Number.isInteger(value) && value >= first && value <= second);
    case 'chance':
      return only((value === true && first > 0) || (value === false && first < 1));
    case 'pick':
      return take([...(args[0] as unknown[])], value);
    case 'shuffle':
      return reorder(args[0] as unknown[], value);
  }
}

/**
 * Decides what the next calls on `ctx.random` return: a number for `int` and `float`, a boolean for `chance`,
 * the item for `pick`, the whole list for `shuffle`. A roll that is rolled back or undone gives its value back
 * to the script. After the last value the world's own random numbers are used. It replaces the world's earlier script.
 *
 * @example
 * forceRolls(world, [20, true]); // int(1, 20) gives 20, and then chance(0.1) comes up
 */
export function forceRolls(world: World, values: readonly unknown[]): ForcedRolls {
  checkArgument(Array.isArray(values), `The rolls to force must be an array, not ${formatValue(values)}.`);
  const script = [...values];
  /** The roll that used each value. Those at or past the present position in the random stream were undone. */
  const used: Roll[] = [];
  const usedBefore = (end: number): number => used.filter(({ position }) => position < end).length;
  let active = true;

  scripts.get(world)?.stop();
  const release = interceptRandom(world, (roll) => {
    const next = usedBefore(roll.position);
    if (next === script.length) return roll.value;
    const result = resultOf(roll, script[next]);
    if (result === IMPOSSIBLE) {
      const call = `random.${roll.method}(${roll.args.map((arg) => formatValue(arg)).join(', ')})`;
      throw new KnockonError(
        'testing/impossible-roll',
        `Forced roll ${next + 1} is ${formatValue(script[next])}, which ${call} cannot give. ` +
          'List what each roll returns, in the order that the rules roll.',
      );
    }
    // The later rolls stay if this one is as before, since a redo may bring them back.
    const asBefore = used[next]?.position === roll.position && used[next].method === roll.method;
    if (!asBefore) used.splice(next, Infinity, roll);
    return result;
  });

  const forced: ForcedRolls = {
    get remaining() {
      return active ? script.length - usedBefore(engineOf(world).store.counters[ROLLS]) : 0;
    },
    stop() {
      active = false;
      release();
    },
  };
  scripts.set(world, forced);
  return forced;
}
